/** Prints the monomorphic program: its statements, the user's functions, and then the library's. */
import { constantText, tupleText } from "../../ir/print.ts";
import { typeText } from "../../ir/syntax.ts";
import { braced, from, join, type Line, type Listing } from "../../source/listing.ts";
import type { Operation } from "../primitives.ts";
import { UNIT } from "./ir.ts";
import type { Expr, Fn, Layout, Pattern, Program, Statement, Variable } from "./ir.ts";
import { functionsOf, partsOf } from "./traverse.ts";

/** As in the later dumps, so that a line and its citation fit in 100 columns. */
const LONGEST_INLINE = 64;

export function printMono(program: Program): Listing[] {
  const functions = functionsOf(program).sort((a, b) => Number(!a.span) - Number(!b.span));
  const [functionNames, globalNames] = [new UniqueNames<Fn>(), new UniqueNames<Variable>()];
  const printer = (): Printer => new Printer(functionNames, globalNames);
  const statements = partsOf(program).flat();
  return [
    ...statements.map((statement) => printer().statement(statement)),
    ...functions.map((fn) => printer().function(fn)),
  ];
}

/** `x`, then `x.2`; and `t1`, `t2` for what has no name. */
class UniqueNames<Named extends { readonly name: string }> {
  private readonly texts = new Map<Named, string>();
  private readonly counts = new Map<string, number>();

  of(named: Named): string {
    const known = this.texts.get(named);
    if (known) return known;
    const name = named.name.replaceAll(" ", "_");
    const count = (this.counts.get(name) ?? 0) + 1;
    const isPlain = count === 1 && !/^t\d+$/.test(name);
    const text = name === "" ? `t${count}` : isPlain ? name : `${name}.${count}`;
    this.counts.set(name, count);
    this.texts.set(named, text);
    return text;
  }
}

class Printer {
  private readonly locals = new UniqueNames<Variable>();

  constructor(
    private readonly functions: UniqueNames<Fn>,
    private readonly globals: UniqueNames<Variable>,
  ) {}

  statement({ pattern, value, display, span }: Statement): Listing {
    const head = `${display ? "echo " : ""}${this.pattern(pattern)} = `;
    return { name: `line_${span.line}`, lines: from(span, join(head, this.expr(value))) };
  }

  function(fn: Fn): Listing {
    const name = this.functions.of(fn);
    const { pattern, value } = fn.code;
    const parameter =
      pattern.kind === "tuple" ? this.pattern(pattern) : `(${this.pattern(pattern)})`;
    const head = `function ${name} ${parameter} -> ${layoutText(fn.result)} {`;
    return { name, lines: from(fn.span, braced(head, this.lines(value))) };
  }

  private variable(variable: Variable): string {
    return variable.isGlobal ? `@${this.globals.of(variable)}` : this.locals.of(variable);
  }

  private pattern(pattern: Pattern): string {
    if (pattern === UNIT) return "_";
    if (pattern.kind === "tuple") return tupleText(pattern.items.map((item) => this.pattern(item)));
    return `${this.variable(pattern)} : ${layoutText(pattern.layout)}`;
  }

  /** The inside of a block: any bindings, and then the result. */
  private lines(expr: Expr): Line[] {
    if (expr.kind !== "let") return this.expr(expr);
    const bindings = expr.bindings.flatMap(({ pattern, value }) =>
      join(`let ${this.pattern(pattern)} = `, this.expr(value)),
    );
    return [...bindings, ...this.lines(expr.body)];
  }

  private block(expr: Expr): Line[] {
    const lines = this.lines(expr);
    const fits = lines.length === 1 && lines[0].text.length <= LONGEST_INLINE;
    return fits ? join("{ ", lines, " }") : braced("{", lines);
  }

  private list(open: string, exprs: readonly Expr[], close: string): Line[] {
    const items = exprs.map((expr) => this.expr(expr));
    if (items.every(({ length }) => length === 1)) {
      const text = items.map(([line]) => line.text).join(", ");
      if (text.length <= LONGEST_INLINE || exprs.every(({ kind }) => kind === "constant"))
        return [{ text: open + text + close }];
    }
    const body = items.flatMap((item) => join(item, ","));
    return [...braced(open, body).slice(0, -1), { text: close }];
  }

  private expr(expr: Expr): Line[] {
    return from("site" in expr ? expr.site?.span : undefined, this.unplaced(expr));
  }

  private unplaced(expr: Expr): Line[] {
    switch (expr.kind) {
      case "variable":
        return join(this.variable(expr));
      case "constant":
        return join(constantText(expr));
      case "property":
        return join(String(expr.effects[expr.name]));
      case "tuple":
        return this.list("(", expr.items, ")");
      case "sequence":
        return this.list("[", expr.elements, "]");
      case "primitive": {
        const { operation, args, operator } = expr;
        const call = this.list(`$${operationName(operation)} (`, args, ")");
        return operator
          ? join(call, ` ${this.pattern(operator.pattern)} => `, this.block(operator.value))
          : call;
      }
      case "guard":
        return this.list("$guard (", expr.args, `) else ${JSON.stringify(expr.message)}`);
      case "call": {
        const { callee, argument } = expr;
        const args = argument.kind === "tuple" ? argument.items : [argument];
        return this.list(`${this.functions.of(callee)} (`, args, ")");
      }
      case "if": {
        const condition = this.expr(expr.condition);
        return join(
          "if ",
          condition,
          " then ",
          this.block(expr.yes),
          " else ",
          this.block(expr.no),
        );
      }
      case "let":
        return this.block(expr);
      case "each": {
        const sources = expr.bindings.map(({ pattern, value }, k) =>
          join(k > 0 ? "; " : "", `${this.pattern(pattern)} in `, this.expr(value)),
        );
        const sieve = expr.sieve ? join(" where ", this.block(expr.sieve.value)) : "";
        return join("each (", ...sources, ")", sieve, " ", this.block(expr.body.value));
      }
    }
  }
}

function layoutText(layout: Layout): string {
  return tupleText(layout.map(typeText));
}

function operationName(operation: Operation): string {
  if (operation.kind === "scalar") return operation.op;
  if (operation.kind === "with_operator") return operation.op.kind;
  if ("port" in operation) return `${operation.kind}_${operation.port}`;
  return "operator" in operation ? `${operation.operator}_${operation.kind}` : operation.kind;
}
