/** Prints the functions of imp as C. */
import { isInt, MIN_INT, MIN_LONG, type ScalarType } from "../../ir/scalar-types.ts";
import type { ScalarOp } from "../../ir/scalars.ts";
import { int, isConstant, isScalar, isVar, laneBitsOf, valueOfConstant } from "../../ir/syntax.ts";
import type { Atom, Constant, Type, Var } from "../../ir/syntax.ts";
import {
  typeOf,
  type Expr,
  type For,
  type Gather,
  type ImpFn,
  type ImpProgram,
  type ImpStmt,
  type LaneCall,
  type RuntimeCall,
} from "../imp/ir.ts";
import { ImpPrinter, OPERATORS, siteTexts, type TargetStmt } from "../imp/printer.ts";
import { callText, printFork } from "./calls.ts";
import { laneCall, laneOperation, printGather } from "./lanes.ts";
import {
  declare,
  elementsIn,
  primitiveCall,
  STORED,
  storedIn,
  stringLiteral,
  struct,
} from "./spelling.ts";

/** Runtime functions whose names the C library has taken. */
const RENAMED: Partial<Record<RuntimeCall["name"], string>> = {
  truncate: "truncate_vector",
  clock: "clock_seconds",
  system: "system_call",
};

/** Only loops over the bits of a lane's number are unrolled, and no machine has 256 lanes. */
const MOST_UNROLLED = 8;

const STORAGE: Partial<Record<ImpFn["role"], string>> = {
  hot: "INLINE",
  rare: "static __attribute__((noinline))",
  inner: "static inline",
};

export class CPrinter extends ImpPrinter {
  /** Types and functions that must stand before the function being printed. */
  private readonly forks: string[] = [];
  private forkCount = 0;
  protected current: ImpFn | undefined;

  /** In a program of several units, `external` has the functions that another unit may call. */
  constructor(
    program: ImpProgram,
    private readonly external?: ReadonlySet<ImpFn>,
  ) {
    super(program);
  }

  /** Everything but `main`. */
  definitions(): string {
    const { functions } = this.program;
    const prototypes = this.prototypesText(functions);
    const definitions = functions.map((fn) => this.definitionText(fn));
    return [prototypes, "", ...definitions, this.tablesText(), ""].join("\n");
  }

  prototypesText(functions: readonly ImpFn[]): string {
    return this.capture(() => functions.forEach((fn) => this.prototype(fn)));
  }

  definitionText(fn: ImpFn): string {
    const text = this.capture(() => this.definition(fn));
    return [...this.forks.splice(0), text].join("\n");
  }

  /** The last definition is `whole`, which describes the program. */
  tablesText(): string {
    const { sites, messages, main } = this.program;
    const table = (head: string, rows: readonly string[]): void =>
      this.braces(
        `static const ${head}[] =`,
        () => rows.forEach((row) => this.line(`${row},`)),
        ";\n",
      );
    return this.capture(() => {
      const places = [...sites.map(siteTexts), ["", ""]];
      table(
        "Site sites",
        places.map((texts) => `{${texts.map(stringLiteral).join(", ")}}`),
      );
      table("char *const messages", [...messages, ""].map(stringLiteral));
      const storage = this.external ? "" : "static ";
      this.line(`${storage}const Program whole = {${this.functionName(main)}, sites, messages};\n`);
    });
  }

  /** One result is returned; several go through pointers. */
  private signature(fn: ImpFn, use: "prototype" | "definition"): string {
    const isDefinition = use === "definition";
    const { name, role, params, results } = fn;
    const nameOf = (param: Var): string => (isDefinition ? this.name(param) : "");
    const hint = role === "inner" && isDefinition ? " inline" : "";
    const storage = this.external?.has(fn) ? `extern${hint}` : (STORAGE[role] ?? "static");
    const outputs =
      results.length > 1 ? results.map((type, k) => declare(type, `*result${k}`)) : [];
    const list =
      role === "block"
        ? ["void *environment", `int32_t ${nameOf(params[0])}`]
        : params.map((p) => declare(p.type, nameOf(p)));
    const head = `${this.functionName(name)}(${[...list, ...outputs].map((p) => p.trim()).join(", ") || "void"})`;
    return `${storage} ${results.length === 1 ? declare(results[0], head) : `void ${head}`}`;
  }

  protected prototype(fn: ImpFn): void {
    if (fn.role === "block")
      this.line(struct(`${this.functionName(fn.name)}_args`, fn.params.slice(1).map(typeOf)));
    this.line(`${this.signature(fn, "prototype")};`);
  }

  protected definition(fn: ImpFn): void {
    this.current = fn;
    this.begin(fn);
    const fill = (): void => {
      this.prologue(fn);
      if (fn.recursionSite !== undefined) this.line(`enter_recursion(${fn.recursionSite});`);
      this.body(fn.body);
      if (fn.recursionSite !== undefined && fn.results.length === 0)
        this.line("leave_recursion();");
    };
    this.braces(this.signature(fn, "definition"), fill, "\n");
  }

  protected prologue({ name, role, params }: ImpFn): void {
    if (role !== "block") return;
    this.line(`const ${this.functionName(name)}_args *args = environment;`);
    params.slice(1).forEach((p, k) => this.line(`${this.declaration(p)} = args->field${k};`));
  }

  protected declaration(v: Var): string {
    return declare(v.type, this.name(v));
  }

  protected constant(atom: Constant): string {
    const { type, value } = atom;
    if (type === "i64")
      return isConstant(atom, Number(MIN_LONG))
        ? "INT64_MIN"
        : `(INT64_C(${valueOfConstant(atom)}))`;
    if (type === "bool") return value ? "true" : "false";
    if (isInt(type))
      return value === MIN_INT ? "INT32_MIN" : value < 0 ? `(${value})` : String(value);
    if (Number.isNaN(value)) return `(${STORED[type]})NAN`;
    const size = Math.abs(value);
    const digits = String(size).replace(/^\d+$/, "$&.0") + (type === "f32" ? "f" : "");
    const text = size === Infinity ? `(${STORED[type]})INFINITY` : digits;
    return value < 0 || Object.is(value, -0) ? `(-${text})` : text;
  }

  protected operation(op: ScalarOp, type: ScalarType, args: readonly string[]): string {
    if (op === "select") return `(${args[0]} ? ${args[1]} : ${args[2]})`;
    const wraps = isInt(type) && ["add", "sub", "mul", "div"].includes(op);
    return op in OPERATORS && !wraps
      ? `(${args.join(` ${OPERATORS[op]} `)})`
      : primitiveCall(op, type, args);
  }

  protected load(vector: Var, index: Expr): string {
    return `${elementsIn(vector.type, this.name(vector))}[${this.bare(index)}]`;
  }

  protected runtime(call: RuntimeCall): string {
    const { name, args } = call;
    if (name === "allocate" || name === "reserve" || name === "take_part")
      return `${name}(${this.list(args)}, sizeof(${storedIn(typeOf(call))}))`;
    if (name === "prefetch")
      return `prefetch(${this.list(args.slice(0, -1))}, sizeof(${storedIn(typeOf(args[0]))}), ${this.list(args.slice(-1))})`;
    if (name === "interleave") {
      const [readers, ...columns] = args;
      return `interleave(${this.bare(readers)}, ${columns.length}, (Vector *[]){${this.list(columns)}})`;
    }
    if (name === "import") return `import_${portKind(typeOf(call))}(${this.list(args)})`;
    if (name === "export") return `export_${portKind(typeOf(args[1]))}(${this.list(args)})`;
    return `${RENAMED[name] ?? name}(${this.list(args)})`;
  }

  protected override for(loop: For): void {
    if (loop.unrolled) this.unroll();
    super.for(loop);
  }

  protected unroll(): void {
    this.line(`#pragma GCC unroll ${MOST_UNROLLED}`);
  }

  protected override test(stmt: Extract<ImpStmt, { kind: "if" }>): string {
    return stmt.isLikely ? `LIKELY(${super.test(stmt)})` : super.test(stmt);
  }

  protected override stmt(stmt: ImpStmt): void {
    const isBlank = stmt.kind === "let" && !stmt.value && laneBitsOf(stmt.variable.type);
    if (isBlank) this.line(`${this.declaration(stmt.variable)} = {0};`);
    else super.stmt(stmt);
  }

  protected override apply(expr: Extract<Expr, { kind: "apply" }>): string {
    const laneBits = laneBitsOf(typeOf(expr));
    return laneBits ? laneOperation(this, expr, laneBits) : super.apply(expr);
  }

  protected override lanes(call: LaneCall): string {
    return laneCall(this, call);
  }

  protected override gather(stmt: Gather): void {
    printGather(this, stmt);
  }

  protected special(stmt: TargetStmt): void {
    switch (stmt.kind) {
      case "store":
        return this.line(`${this.load(stmt.vector, stmt.index)} = ${this.bare(stmt.value)};`);

      case "call":
        if (stmt.results.length === 1)
          return this.line(
            `${this.declaration(stmt.results[0])} = ${this.functionName(stmt.callee)}(${this.list(stmt.args)});`,
          );
        stmt.results.forEach((result) => this.line(`${this.declaration(result)};`));
        return this.line(callText(this, stmt));
      case "fork":
        return void this.forks.push(printFork(this, stmt, `fork${++this.forkCount}`));
      case "launch": {
        const callee = this.functionName(stmt.callee);
        return this.line(
          `launch(${callee}, &(${callee}_args){${this.list(stmt.args)}}, ${this.bare(stmt.count)});`,
        );
      }
      case "return":
        if (this.current?.recursionSite !== undefined) this.line("leave_recursion();");
        if (stmt.values.length === 1) return this.line(`return ${this.list(stmt.values)};`);
        stmt.values.forEach((value, k) => this.line(`*result${k} = ${this.bare(value)};`));
        return this.line("return;");
      case "fail":
        return this.line(`fail(${this.failure(stmt)});`);
      case "literal":
        return this.literal(stmt.variable, stmt.values);
      case "echo":
        return this.line(
          `echo(${stringLiteral(stmt.format)}, (Leaf[]){${this.leaves(stmt.leaves)}});`,
        );
    }
  }

  protected leaves(leaves: readonly Atom[]): string {
    const field = ({ type }: Atom): string => (isScalar(type) ? portKind(type) : "v");
    return leaves.map((leaf) => `{.${field(leaf)} = ${this.bare(leaf)}}`).join(", ") || "{0}";
  }

  private literal(vector: Var, values: readonly Atom[]): void {
    const type = storedIn(vector.type);
    if (!values.some(isVar)) {
      return this.line(
        `CONSTANT_VECTOR(${this.name(vector)}, ${type}, ${values.length}, ${this.list(values) || "0"});`,
      );
    }
    this.line(`${this.declaration(vector)} = allocate(${values.length}, sizeof(${type}));`);
    values.forEach((value, k) => this.special({ kind: "store", vector, index: int(k), value }));
  }
}

function portKind(type: Type): string {
  return !isScalar(type) ? "vector" : type === "bool" ? "i32" : type;
}
