/**
 * Prints imp as JavaScript: an object with the program's tables and a function that links it to a
 * runtime. Bools are 0 and 1, and several results are an array.
 *
 * JavaScript's stack is shallow, so a function that may recurse also has a generator version, whose
 * recursive calls are yielded to a driver with a stack of its own. The plain version runs until the
 * calls nest deeply. With a device, all host code is generators, since it must wait for read-backs.
 */
import type { ScalarType } from "../../ir/scalar-types.ts";
import type { ScalarOp } from "../../ir/scalars.ts";
import { isVar, scalarTypeOf, type Constant, type Var } from "../../ir/syntax.ts";
import { lookup } from "../../ir/traverse.ts";
import { scalarOf, type Expr, type ImpFn, type ImpProgram, type RuntimeCall } from "../imp/ir.ts";
import { ImpPrinter, siteTexts, type TargetStmt } from "../imp/printer.ts";
import {
  accessedVectors,
  allExprs,
  allStmts,
  declaredIn,
  writtenVectors,
} from "../imp/traverse.ts";
import { jsOperation, stringLiteral } from "./spelling.ts";

/**
 * How many recursive calls may nest on JavaScript's own stack. A frame counts once for each so many variables:
 * at 8 bytes each, the product is a third of V8's stack of 1 MB.
 */
const PLAIN_DEPTH = 200;
const VARIABLES_PER_FRAME = 200;

/** These are also told whether the elements are floats. */
const ALLOCATING = new Set(["allocate", "reserve", "take_part"]);

const MAY_WAIT = new Set(["download", "fetch", "print", "error", "system", "clock"]);

/** `printShader` gives the JavaScript value of a device function, for a program that has a device. */
export function printJs(program: ImpProgram, printShader?: (fn: ImpFn) => string): string {
  return new JsPrinter(program, printShader).text();
}

/** The main function is a generator, which waits after each `system`, for a host that cannot block. */
export function printWaitingJs(program: ImpProgram): string {
  return new JsPrinter(program, undefined, true).text();
}

class JsPrinter extends ImpPrinter {
  private readonly functions = new Map(this.program.functions.map((fn) => [fn.name, fn]));
  private readonly generators: ReadonlySet<string>;
  /** Those that have no plain version. */
  private readonly waiting: ReadonlySet<string>;
  private readonly constants = new Map<Var, string>();
  private current: { fn: ImpFn; isGenerator: boolean } | undefined;
  private results = 0;
  private frames = 1;

  constructor(
    program: ImpProgram,
    private readonly printShader: ((fn: ImpFn) => string) | undefined,
    private readonly pauses = false,
  ) {
    super(program);
    const waits = ({ name, role, body }: ImpFn): boolean =>
      printShader
        ? role === "host"
        : pauses &&
          (name === program.main ||
            allExprs(body).some((e) => e.kind === "runtime" && e.name === "system"));
    const callees = program.functions.map((fn) =>
      allStmts(fn.body).flatMap((s) => ("callee" in s ? [s.callee] : [])),
    );
    const withCallers = (test: (fn: ImpFn) => boolean): Set<string> => {
      const found = new Set(program.functions.filter(test).map(({ name }) => name));
      for (let size = 0; size !== found.size;) {
        size = found.size;
        program.functions.forEach(({ name }, k) => {
          if (callees[k].some((callee) => found.has(callee))) found.add(name);
        });
      }
      return found;
    };
    this.waiting = withCallers(waits);
    this.generators = withCallers(
      (fn) => fn.recursionSite !== undefined || this.waiting.has(fn.name),
    );
  }

  text(): string {
    const { functions, sites, messages, main } = this.program;
    const list = (name: string, items: readonly string[]): string =>
      `    ${name}: [\n${items.map((item) => `      ${item},\n`).join("")}    ],`;
    return this.capture(() =>
      this.braces("", () => {
        const tables = [
          list(
            "sites",
            sites.map((site) => `[${siteTexts(site).map(stringLiteral).join(", ")}]`),
          ),
          list("messages", messages.map(stringLiteral)),
        ];
        this.line(["tables: {", ...tables, "  },"].join("\n"));
        this.braces(
          "link(rt)",
          () => {
            functions.forEach((fn) => this.definition(fn));
            const shaders = functions.flatMap(({ role, name }) =>
              role === "device" ? this.functionName(name) : [],
            );
            if (shaders.length > 0) this.line(`rt.expect([${shaders.join(", ")}]);`);
            this.line(`return ${this.functionName(main)};`);
          },
          ",",
        );
      }),
    );
  }

  private definition(fn: ImpFn): void {
    if (fn.role === "device")
      return this.line(`const ${this.functionName(fn.name)} = ${this.printShader?.(fn)};\n`);
    for (const stmt of allStmts(fn.body)) {
      if (stmt.kind !== "literal" || stmt.values.some(isVar)) continue;
      const name = `literal${this.constants.size + 1}`;
      this.constants.set(stmt.variable, name);
      this.line(`const ${name} = ${this.literal(stmt.variable, stmt.values)};`);
    }
    const suspends = this.generators.has(fn.name);
    if (!suspends || !(this.printShader || this.waiting.has(fn.name))) this.version(fn, false);
    if (suspends) this.version(fn, true);
  }

  private versionName(name: string, isGenerator: boolean): string {
    return (
      this.functionName(name) +
      (isGenerator && !this.printShader && !this.waiting.has(name) ? "_deep" : "")
    );
  }

  private version(fn: ImpFn, isGenerator: boolean): void {
    this.current = { fn, isGenerator };
    this.frames = Math.floor(declaredIn(fn.body).length / VARIABLES_PER_FRAME) + 1;
    this.begin(fn);
    const params = fn.params.map((param) => this.name(param)).join(", ");
    this.braces(
      `function${isGenerator ? "*" : ""} ${this.versionName(fn.name, isGenerator)}(${params})`,
      () => {
        if (this.countsDepth()) {
          const deep = `rt.drive(${this.versionName(fn.name, true)}(${params}))`;
          this.line(`if (rt.depth >= ${PLAIN_DEPTH}) return ${deep};`);
          this.line(`rt.depth += ${this.frames};`);
        }
        const written = writtenVectors(fn.body);
        const accessed = accessedVectors(fn.body);
        for (const vector of fn.params.filter((param) => accessed.has(param))) {
          const name = this.name(vector);
          this.line(
            `const ${name}data = ${this.printShader ? `rt.elements(${name}, ${written.has(vector)})` : `${name}.data`};`,
          );
        }
        this.body(fn.body);
        if (this.countsDepth() && fn.results.length === 0) this.line(`rt.depth -= ${this.frames};`);
      },
      "\n",
    );
  }

  private countsDepth(): boolean {
    return this.current?.fn.recursionSite !== undefined && !this.current.isGenerator;
  }

  protected declaration(v: Var): string {
    return `let ${this.name(v)}`;
  }

  protected constant({ value }: Constant): string {
    return value < 0 || Object.is(value, -0) ? `(-${-value})` : String(value);
  }

  protected operation(op: ScalarOp, type: ScalarType, args: readonly string[]): string {
    return jsOperation(op, type, args);
  }

  protected load(vector: Var, index: Expr): string {
    const isParameter = this.current?.fn.params.includes(vector);
    return `${this.name(vector)}${isParameter ? "" : "."}data[${this.bare(index)}]`;
  }

  protected runtime(call: RuntimeCall): string {
    const { name, args } = call;
    // With one thread, nothing is shared.
    if (name === "pin" || name === "unpin") return "0";
    if (name === "system" && this.pauses) return `(yield rt.system_then_pause(${this.list(args)}))`;
    const text = `rt.${name}(${this.list(args)}${ALLOCATING.has(name) ? `, "${scalarOf(call)}"` : ""})`;
    return this.printShader && MAY_WAIT.has(name) ? `(yield ${text})` : text;
  }

  protected special(stmt: TargetStmt): void {
    switch (stmt.kind) {
      case "store":
        return this.line(`${this.load(stmt.vector, stmt.index)} = ${this.bare(stmt.value)};`);

      case "call": {
        const call = this.invoke(stmt.callee, this.list(stmt.args));
        const [first, ...rest] = stmt.results.map((result) => this.declaration(result));
        if (rest.length === 0) return this.line(first ? `${first} = ${call};` : `${call};`);
        // Indexing is faster than destructuring, which goes through an iterator.
        const all = `results${++this.results}`;
        this.line(`const ${all} = ${call};`);
        return [first, ...rest].forEach((result, k) => this.line(`${result} = ${all}[${k}];`));
      }
      case "fork":
        return this.body(stmt.calls);
      case "launch": {
        const { callee, count, args } = stmt;
        if (this.printShader)
          return this.line(
            `yield rt.launch(${this.functionName(callee)}, ${this.bare(count)}, [${this.list(args)}]);`,
          );
        // Backwards, so that tests notice a block that relies on an earlier one.
        const call = this.invoke(callee, `block, ${this.list(args)}`);
        return this.line(`for (let block = ${this.expr(count)} - 1; block >= 0; block--) ${call};`);
      }
      case "return":
        if (this.countsDepth()) this.line(`rt.depth -= ${this.frames};`);
        return this.line(
          `return ${stmt.values.length === 1 ? this.list(stmt.values) : `[${this.list(stmt.values)}]`};`,
        );
      case "fail":
        return this.line(`rt.fail(${this.failure(stmt)});`);
      case "literal": {
        const constant = this.constants.get(stmt.variable);
        const value = constant
          ? `rt.retain(${constant})`
          : this.literal(stmt.variable, stmt.values);
        return this.line(`${this.declaration(stmt.variable)} = ${value};`);
      }
      case "echo":
        return this.line(
          `${this.printShader ? "yield " : ""}rt.echo(${stringLiteral(stmt.format)}, [${this.list(stmt.leaves)}]);`,
        );
    }
  }

  private literal(vector: Var, values: readonly Expr[]): string {
    return `rt.literal([${this.list(values)}], "${scalarTypeOf(vector)}")`;
  }

  private invoke(callee: string, args: string): string {
    // A function that is a generator only to wait may call the plain versions of the others.
    const isPausing = this.pauses && this.waiting.has(this.current?.fn.name ?? "");
    const suspends =
      this.current?.isGenerator === true &&
      (isPausing ? this.waiting : this.generators).has(callee);
    const call = `${this.versionName(callee, suspends)}(${args})`;
    if (!suspends) return call;
    const { recursionSite } = lookup(this.functions, callee);
    return recursionSite === undefined
      ? `yield* ${call}`
      : `yield rt.recurse(${recursionSite}, ${call})`;
  }
}
