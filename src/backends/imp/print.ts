/** Prints imp for people to read. */
import { constantText } from "../../ir/print.ts";
import type { ScalarOp } from "../../ir/scalars.ts";
import { typeText, type Constant, type Var } from "../../ir/syntax.ts";
import type { Listing } from "../../source/listing.ts";
import type { Expr, ImpFn, ImpProgram, RuntimeCall } from "./ir.ts";
import { ImpPrinter, OPERATORS, type TargetStmt } from "./printer.ts";
import { operandsOf } from "./traverse.ts";

export function printImp(program: ImpProgram): Listing[] {
  const printer = new DumpPrinter(program);
  return program.functions.map((fn) => {
    const lines = printer.definition(fn).split("\n");
    return { name: fn.name, lines: lines.map((text) => ({ text })) };
  });
}

class DumpPrinter extends ImpPrinter {
  protected override readonly forever = "loop";

  definition(fn: ImpFn): string {
    return this.capture(() => {
      this.begin(fn);
      const params = fn.params.map((param) => this.declaration(param)).join(", ");
      const wide = fn.inFours?.length ? ` in fours ${this.list(fn.inFours)}` : "";
      this.braces(`${fn.role} ${this.functionName(fn.name)}(${params})${wide}`, () =>
        this.body(fn.body),
      );
    });
  }

  protected declaration(v: Var): string {
    return `${typeText(v.type)} ${this.name(v)}`;
  }

  protected constant(atom: Constant): string {
    return constantText(atom);
  }

  protected operation(op: ScalarOp, _: string, args: readonly string[]): string {
    return op in OPERATORS ? `(${args.join(` ${OPERATORS[op]} `)})` : `${op}(${args.join(", ")})`;
  }

  protected load(vector: Var, index: Expr): string {
    return `${this.name(vector)}[${this.bare(index)}]`;
  }

  protected runtime({ name, args }: RuntimeCall): string {
    return `${name}(${this.list(args)})`;
  }

  protected special(stmt: TargetStmt): void {
    switch (stmt.kind) {
      case "store":
        return this.line(
          `${this.load(stmt.vector, stmt.index)} ${stmt.atomic ? `atomic ${stmt.atomic}` : ""}= ${this.bare(stmt.value)};`,
        );
      case "call": {
        const results = stmt.results.map((result) => this.declaration(result)).join(", ");
        return this.line(
          `${results && `${results} = `}${this.functionName(stmt.callee)}(${this.list(stmt.args)});`,
        );
      }
      case "fork":
        return this.braces("fork", () => this.body(stmt.calls));
      case "launch":
        return this.line(
          `launch ${this.functionName(stmt.callee)}<${this.bare(stmt.count)}>(${this.list(stmt.args)});`,
        );
      case "literal":
        return this.line(`${this.declaration(stmt.variable)} = [${this.list(stmt.values)}];`);
      default:
        return this.line(`${stmt.kind} ${this.list(operandsOf(stmt))};`);
    }
  }
}
