/** Prints one device function of imp as a WGSL shader. */
import { LOOPS_CUT_SHORT, type Shader } from "../../../runtime/webgpu/pipelines.ts";
import prelude from "../../../runtime/webgpu/prelude.wgsl?raw";
import { isFloat, isInt, MIN_INT, type ScalarType } from "../../ir/scalar-types.ts";
import { SCALAR_PRIMITIVES, type ScalarOp } from "../../ir/scalars.ts";
import { int, isScalar, scalarTypeOf, type Constant, type Var } from "../../ir/syntax.ts";
import { scalarOf, WORKGROUP_SIZE } from "../imp/ir.ts";
import type { Expr, ImpFn, ImpProgram, ImpStmt, RuntimeCall } from "../imp/ir.ts";
import { atomicName, ImpPrinter, OPERATORS, type TargetStmt } from "../imp/printer.ts";
import { allExprs, allStmts, writtenVectors } from "../imp/traverse.ts";

type Failure = Extract<ImpStmt, { kind: "fail" }>;

/** Operators that WGSL lacks, or that must not meet a constant: see the prelude. */
const CALLED = new Set(["div_i32", "div_f32", "xor_bool", "ne_f32"]);

/** The number of no message. */
export const NO_FAULT = LOOPS_CUT_SHORT - 1;

const COLLECTIVES = ["shuffle", "broadcast", "sum_lanes", "first_vote", "votes_before", "barrier"];

const DEFINITIONS = new Map(
  prelude.split("\n\n").flatMap((text) => {
    const name = /^fn (\w+)/m.exec(text)?.[1];
    return name ? [[name, text.trim()] as const] : [];
  }),
);

/** The prelude's functions that the code mentions, and those that they do. */
function definitionsFor(code: string): string[] {
  const texts = new Set([code]);
  for (const text of texts) {
    for (const word of text.match(/\w+(?=\()/g) ?? []) texts.add(DEFINITIONS.get(word) ?? code);
  }
  return [...texts].slice(1);
}

/** Whether every lane of the team must get through the statements together. */
function isCollective(body: readonly ImpStmt[]): boolean {
  const waits = (expr: Expr | ImpStmt): boolean =>
    expr.kind === "runtime" && COLLECTIVES.includes(expr.name);
  return allStmts(body).some(waits) || allExprs(body).some(waits);
}

export class ShaderPrinter extends ImpPrinter {
  protected override readonly forever = "loop";
  /** The vectors that are declared as arrays of vec4i. */
  protected readonly asVec4 = new Set<Expr>();
  private readonly atomics: ReadonlySet<Var>;
  protected readonly globals: string[] = [];
  /** Whether the innermost loop around this point is one that a lane may leave by itself. */
  private mayLeave = false;
  /** Whether the code here ends whatever its data. WGSL's accesses and divisions are always safe. */
  private mayGoOn = true;

  constructor(
    program: ImpProgram,
    protected readonly fn: ImpFn,
  ) {
    super(program);
    const stmts = allStmts(fn.body);
    this.atomics = new Set(
      stmts.flatMap((stmt) => (stmt.kind === "store" && stmt.atomic ? [stmt.vector] : [])),
    );
  }

  code(): string {
    const run = this.capture(() => this.run());
    return [...this.globals, run, ...definitionsFor(run)].join("\n\n");
  }

  /** A JavaScript expression for the runtime's `Shader`. */
  text(): string {
    const shader = this.code();
    const written = writtenVectors(this.fn.body);
    const kindOf = (param: Var): Shader["params"][number]["kind"] => {
      if (isScalar(param.type)) return isFloat(param.type) ? "float" : "int";
      return this.atomics.has(param) ? "atomic" : written.has(param) ? "write" : "read";
    };
    const params = this.fn.params.slice(1).map((p) => ({
      name: this.name(p),
      kind: kindOf(p),
      asVec4: this.asVec4.has(p) || undefined,
    }));
    const fields = [
      `team: "${this.fn.team}"`,
      `workgroupSize: ${WORKGROUP_SIZE}`,
      `params: ${JSON.stringify(params)}`,
      `code: \`\n${shader.replace(/^(?=.)/gm, "        ")}\``,
    ];
    return `{\n${fields.map((field) => `      ${field},\n`).join("")}    }`;
  }

  protected run(): void {
    const { fn } = this;
    const [block] = fn.params;
    this.begin(fn);
    this.braces(`fn run(${this.name(block)}: i32, lane: i32, team_size: i32)`, () => {
      this.line(`if (${this.name(block)} >= params.blocks) { return; }`);
      // After a failure, vectors hold garbage, on which a thunk might never end. Code that has
      // barriers has no thunk, and could not leave without a vote.
      const hasFailed = "atomicLoad(&failure.count) != 0";
      if (fn.team === "subgroup")
        this.line(`if (first_vote(${hasFailed}, lane) < team_size) { return; }`);
      else if (!isCollective(fn.body)) this.line(`if (${hasFailed}) { return; }`);
      this.readScalars();
      const kinds = new Set(allStmts(fn.body).map((stmt) => stmt.kind));
      if (!kinds.has("fail") && !kinds.has("loop")) return this.body(fn.body);
      this.globals.push(`const NO_FAULT = ${NO_FAULT};`);
      this.line("var fault = vec4i(NO_FAULT);");
      this.body(fn.body);
      if (kinds.has("loop"))
        this.line(`if (were_loops_cut()) { fault = vec4i(-1, ${LOOPS_CUT_SHORT}, 0, 0); }`);
      this.line("report_failure(fault);");
    });
  }

  protected readScalars(): void {
    for (const p of this.fn.params.slice(1).filter(({ type }) => isScalar(type)))
      this.line(`let ${this.name(p)} = params.${this.name(p)}${p.type === "bool" ? " != 0" : ""};`);
  }

  /** A lane that fails may not return while its team needs it, so it breaks out of its own loops. */
  protected override stmt(stmt: ImpStmt): void {
    if (stmt.kind === "let" && stmt.value?.kind === "runtime" && !isScalar(stmt.variable.type)) {
      const length = this.list(stmt.value.args);
      this.globals.push(`var<workgroup> ${this.name(stmt.variable)}: array<i32, ${length}>;`);
    } else if (stmt.kind === "if" && this.mayGoOn && stmt.yes.at(0)?.kind === "fail") {
      this.noteFailure(stmt.yes[0] as Failure, this.expr(stmt.condition));
      this.body(stmt.no);
    } else if (stmt.kind === "for" || stmt.kind === "loop") {
      const { mayLeave, mayGoOn } = this;
      const kinds = new Set(allStmts(stmt.body).map(({ kind }) => kind));
      this.mayLeave = !isCollective(stmt.body);
      this.mayGoOn =
        !this.mayLeave || (stmt.kind === "for" && !kinds.has("for") && !kinds.has("loop"));
      super.stmt(stmt);
      [this.mayLeave, this.mayGoOn] = [mayLeave, mayGoOn];
      if (mayLeave && kinds.has("fail")) this.line("if (fault.y != NO_FAULT) { break; }");
    } else {
      super.stmt(stmt);
    }
  }

  /** The first failure stays, since later ones may come of its garbage. */
  private noteFailure(failure: Failure, condition: string): void {
    const fault = `vec4i(${this.failure(failure)})`;
    this.line(`fault = select(fault, ${fault}, ${condition} & (fault.y == NO_FAULT));`);
  }

  protected declaration(v: Var): string {
    return `var ${this.name(v)}: ${scalarTypeOf(v)}`;
  }

  protected constant({ type, value }: Constant): string {
    if (type === "bool") return value ? "true" : "false";
    if (isInt(type))
      return value === MIN_INT ? `i32(${value})` : value < 0 ? `(${value}i)` : `${value}i`;
    const isOrdinary = Object.is(value, 0) || (Math.abs(value) > 1e-37 && Math.abs(value) < 1e38);
    if (isOrdinary) return value < 0 ? `(${value}f)` : `${value}f`;
    return `from_bits(${new Int32Array(Float32Array.of(value).buffer)[0]})`;
  }

  protected operation(op: ScalarOp, type: ScalarType, args: readonly string[]): string {
    if (op === "select") return `select(${args[2]}, ${args[1]}, ${args[0]})`;
    const name = `${op}_${type}`;
    return op in OPERATORS && !CALLED.has(name)
      ? `(${args.join(` ${OPERATORS[op]} `)})`
      : `${DEFINITIONS.has(name) ? name : SCALAR_PRIMITIVES[op].math}(${args.join(", ")})`;
  }

  /** Every array holds i32, so that vectors of any type can share one. */
  protected cell(vector: Var, index: Expr): string {
    const isNegative = index.kind === "constant" && index.value < 0;
    return `${this.name(vector)}[${this.expr(isNegative ? int(0) : index)}]`;
  }

  protected load(vector: Var, index: Expr): string {
    const cell = this.cell(vector, index);
    if (this.atomics.has(vector)) return `atomicLoad(&${cell})`;
    const type = scalarTypeOf(vector);
    return type === "bool" ? `(${cell} != 0)` : type === "i32" ? cell : `bitcast<${type}>(${cell})`;
  }

  protected runtime({ name, args }: RuntimeCall): string {
    switch (name) {
      case "lane":
      case "team_size":
        return name;
      case "team_bits":
        return "firstTrailingBit(team_size)";
      case "barrier":
        return "workgroupBarrier()";
      case "shuffle":
      case "sum_lanes":
        return `${name}_${scalarOf(args[0])}(${this.list(args)}, lane)`;
      case "broadcast":
      case "first_vote":
      case "votes_before":
        return `${name}(${this.list(args)}, lane)`;
      default:
        throw new Error(`a shader cannot call ${name}`);
    }
  }

  protected special(stmt: TargetStmt): void {
    if (stmt.kind === "fail") {
      if (this.mayGoOn) return this.noteFailure(stmt, "true");
      this.line(`fault = vec4i(${this.failure(stmt)});`);
      return this.line("break;");
    }
    if (stmt.kind !== "store") throw new Error(`a shader cannot ${stmt.kind}`);
    const [cell, value] = [this.cell(stmt.vector, stmt.index), this.bare(stmt.value)];
    if (this.atomics.has(stmt.vector)) {
      return this.line(`${atomicName(stmt.atomic ?? "store")}(&${cell}, ${value});`);
    }
    const type = scalarTypeOf(stmt.vector);
    const word = type === "i32" ? value : `${type === "bool" ? "i32" : "bitcast<i32>"}(${value})`;
    this.line(`${cell} = ${word};`);
  }
}
