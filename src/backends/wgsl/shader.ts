/** Prints one device function of imp as a WGSL shader. */
import { costOf } from "../../analysis/cost.ts";
import type { Shader } from "../../../runtime/webgpu/bindings.ts";
import { LOOPS_CUT_SHORT } from "../../../runtime/webgpu/pipelines.ts";
import { isInt, MIN_INT, type ScalarType } from "../../ir/scalar-types.ts";
import { COSTS, type ScalarOp } from "../../ir/scalars.ts";
import { type Constant, int, isScalar, scalarTypeOf, type Var, variable } from "../../ir/syntax.ts";
import { add, shl } from "../imp/arithmetic.ts";
import { type For, scalarOf, WORKGROUP_SIZE } from "../imp/ir.ts";
import type { Expr, ImpFn, ImpProgram, ImpStmt, RuntimeCall } from "../imp/ir.ts";
import { atomicName, ImpPrinter, OPERATORS, type TargetStmt } from "../imp/printer.ts";
import { allExprs, atomicVectors, isCollective, writtenVectors } from "../imp/traverse.ts";
import { definitionsFor, DOUBLE, doubleText, isDefined } from "./prelude.ts";

type Failure = Extract<ImpStmt, { kind: "fail" }>;

/** The number of no message. */
export const NO_FAULT = LOOPS_CUT_SHORT - 1;

const HAS_FAILED = "atomicLoad(&failure.count) != 0";

/** The conversions to and from decimal have loops that lanes leave one by one. */
function hasUnevenRoutine({ body }: ImpFn): boolean {
  return allExprs(body).some((expr) => expr.kind === "apply" && costOf(expr.op) > COSTS.routine);
}

export class ShaderPrinter extends ImpPrinter {
  protected override readonly forever = "loop";
  /** The vectors that are declared as arrays of vec4i. */
  protected readonly asVec4 = new Set<Expr>();
  private readonly atomics: ReadonlySet<Expr>;
  protected readonly globals: string[] = [];
  /** For each loop around this point that a lane may finish early: the flag that says that it has not. */
  private readonly flags: (string | undefined)[] = [];

  constructor(
    program: ImpProgram,
    protected readonly fn: ImpFn,
  ) {
    super(program);
    this.atomics = atomicVectors(fn.body);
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
      if (isScalar(param.type))
        return param.type === "f64" ? "double" : param.type === "f32" ? "float" : "int";
      return this.atomics.has(param) ? "atomic" : written.has(param) ? "write" : "read";
    };
    const params = this.fn.params.slice(1).map((p) => ({
      name: this.name(p),
      kind: kindOf(p),
      asVec4: this.asVec4.has(p) || undefined,
    }));
    const fields = [
      `team: "${this.fn.team === "subgroup" && hasUnevenRoutine(this.fn) ? "workgroup" : this.fn.team}"`,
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
      // After a failure, vectors hold garbage, on which a thunk might never end.
      const hasFailed =
        fn.team === "subgroup"
          ? `first_vote(${HAS_FAILED}, lane) < team_size`
          : isCollective(fn.body)
            ? `from_leader(i32(lane == 0 && ${HAS_FAILED}), lane) != 0`
            : HAS_FAILED;
      this.line(`if (${hasFailed}) { return; }`);
      this.readScalars();
      this.globals.push(`const NO_FAULT = ${NO_FAULT};`);
      this.line("var fault = vec4i(NO_FAULT);");
      this.body(fn.body);
      this.line(`if (were_loops_cut()) { fault = vec4i(-1, ${LOOPS_CUT_SHORT}, 0, 0); }`);
      this.line("report_failure(fault);");
    });
  }

  protected readScalars(): void {
    for (const p of this.fn.params.slice(1).filter(({ type }) => isScalar(type))) {
      const field = `params.${this.name(p)}`;
      const value =
        p.type === "f64"
          ? `${DOUBLE}(${field}_low, ${field}_high)`
          : p.type === "bool"
            ? `${field} != 0`
            : field;
      this.line(`let ${this.name(p)} = ${value};`);
    }
  }

  /** A lane that fails may not return while its team needs it. It goes on, which WGSL's accesses and divisions allow. */
  protected override stmt(stmt: ImpStmt): void {
    const going = this.flags.at(-1);
    if (stmt.kind === "let" && stmt.value?.kind === "runtime" && !isScalar(stmt.variable.type)) {
      this.array(stmt.variable, stmt.value);
    } else if (stmt.kind === "if" && stmt.yes.at(0)?.kind === "fail") {
      this.noteFailure(stmt.yes[0] as Failure, this.expr(stmt.condition));
      this.body(stmt.no);
    } else if (stmt.kind === "loop") {
      this.flags.push(isCollective(stmt.body) ? undefined : this.name(variable("going", "bool")));
      if (this.flags.at(-1) && this.fn.team === "subgroup") this.unevenLoop(stmt);
      else super.stmt(stmt);
      this.flags.pop();
    } else if (stmt.kind === "continue" && going && this.fn.team !== "subgroup") {
      this.line("if (fault.y != NO_FAULT) { break; }");
      super.stmt(stmt);
    } else if (stmt.kind === "continue" && going) {
      this.advance(stmt.values);
      this.line(`${going} = fault.y == NO_FAULT;`);
    } else {
      super.stmt(stmt);
    }
  }

  private array(vector: Var, { name, args: [length] }: RuntimeCall): void {
    const words = `${scalarTypeOf(vector) === "f64" ? "2 * " : ""}${this.expr(length)}`;
    const declared = `${this.name(vector)}: array<${this.atomics.has(vector) ? "atomic<i32>" : "i32"}, ${words}>;`;
    if (name === "shared_memory") this.globals.push(`var<workgroup> ${declared}`);
    else this.line(`var ${declared}`);
  }

  /**
   * Lanes that leave a loop at different times need not meet again, and a shuffle would then miss some. So
   * in a subgroup they all stay, idle, until the last has finished. A lane that has failed finishes at once.
   */
  private unevenLoop({ state, body }: Extract<ImpStmt, { kind: "loop" }>): void {
    const going = this.flags.at(-1);
    this.braces(`for (var ${going} = true; any_lane(${going});)`, () =>
      this.braces(`if (${going})`, () => {
        this.line(`${going} = false;`);
        this.inLoop(state, () => this.body(body));
      }),
    );
  }

  protected override for(loop: For): void {
    if (this.fn.team !== "subgroup" || isCollective(loop.body)) return super.for(loop);
    const { index, from, to, step = int(1), body } = loop;
    const goesOn = `${this.name(index)} < ${this.expr(to)}`;
    this.braces(`for (${this.declaration(index)} = ${this.bare(from)}; any_lane(${goesOn});)`, () =>
      this.braces(`if (${goesOn})`, () => {
        this.body(body);
        this.line(`${this.name(index)} += ${this.bare(step)};`);
      }),
    );
  }

  /** The first failure stays, since later ones may come of its garbage. */
  private noteFailure(failure: Failure, condition: string): void {
    const fault = `vec4i(${this.failure(failure)})`;
    this.line(`fault = select(fault, ${fault}, ${condition} & (fault.y == NO_FAULT));`);
  }

  protected declaration(v: Var): string {
    return `var ${this.name(v)}: ${v.type === "f64" ? DOUBLE : scalarTypeOf(v)}`;
  }

  protected constant({ type, value }: Constant): string {
    if (type === "bool") return value ? "true" : "false";
    if (isInt(type))
      return value === MIN_INT ? `i32(${value})` : value < 0 ? `(${value}i)` : `${value}i`;
    if (type === "f64") return doubleText(value);
    const isOrdinary = Object.is(value, 0) || (Math.abs(value) > 1e-37 && Math.abs(value) < 1e38);
    if (isOrdinary) return value < 0 ? `(${value}f)` : `${value}f`;
    return `from_bits(${new Int32Array(Float32Array.of(value).buffer)[0]})`;
  }

  protected operation(op: ScalarOp, type: ScalarType, args: readonly string[]): string {
    if (op === "select") return `select(${args[2]}, ${args[1]}, ${args[0]})`;
    const exact = `${op}_${type}`;
    const name = this.program.fastMath && isDefined(`fast_${exact}`) ? `fast_${exact}` : exact;
    return isDefined(name) ? `${name}(${args.join(", ")})` : `(${args.join(` ${OPERATORS[op]} `)})`;
  }

  /** Every array holds i32, so that vectors of any type can share one. */
  protected cell(vector: Var, index: Expr): string {
    const isNegative = index.kind === "constant" && index.value < 0;
    return `${this.name(vector)}[${this.expr(isNegative ? int(0) : index)}]`;
  }

  /** The two cells of an `f64`. */
  private halves(vector: Var, index: Expr): string[] {
    const first = index.kind === "constant" ? int(2 * index.value) : shl(index, 1);
    return [first, add(first, 1)].map((place) => this.cell(vector, place));
  }

  protected load(vector: Var, index: Expr): string {
    const [cell, type] = [this.cell(vector, index), scalarTypeOf(vector)];
    if (this.atomics.has(vector)) return `atomicLoad(&${cell})`;
    if (type === "f64")
      return `bitcast<${DOUBLE}>(vec2i(${this.halves(vector, index).join(", ")}))`;
    return type === "bool" ? `(${cell} != 0)` : type === "i32" ? cell : `bitcast<${type}>(${cell})`;
  }

  protected runtime({ name, args, type }: RuntimeCall): string {
    switch (name) {
      case "lane":
      case "team_size":
        return name;
      case "team_bits":
        return "firstTrailingBit(team_size)";
      case "barrier":
        return "workgroupBarrier()";
      case "has_failed":
        return `(${HAS_FAILED})`;
      case "were_loops_cut":
        return `${name}()`;
      case "from_words":
        return type === "f64"
          ? `bitcast<${DOUBLE}>(vec2i(${this.list(args)}))`
          : `bitcast<f32>(${this.list(args)})`;
      case "shuffle":
      case "sum_lanes":
        return `${name}_${scalarOf(args[0])}(${this.list(args)}, lane)`;
      case "broadcast":
      case "first_vote":
      case "from_leader":
        return `${name}(${this.list(args)}, lane)`;
      default:
        throw new Error(`a shader cannot call ${name}`);
    }
  }

  protected special(stmt: TargetStmt): void {
    if (stmt.kind === "fail") return this.noteFailure(stmt, "true");
    if (stmt.kind === "return") return this.line("return;");
    if (stmt.kind !== "store") throw new Error(`a shader cannot ${stmt.kind}`);
    const [cell, value] = [this.cell(stmt.vector, stmt.index), this.bare(stmt.value)];
    if (this.atomics.has(stmt.vector)) {
      const target = stmt.old ? `${this.name(stmt.old)} = ` : "";
      return this.line(`${target}${atomicName(stmt.atomic ?? "store")}(&${cell}, ${value});`);
    }
    const type = scalarTypeOf(stmt.vector);
    if (type === "f64") {
      const [low, high] = this.halves(stmt.vector, stmt.index);
      return this.line(
        `{ let words = bitcast<vec2i>(${value}); ${low} = words.x; ${high} = words.y; }`,
      );
    }
    const word = type === "i32" ? value : `${type === "bool" ? "i32" : "bitcast<i32>"}(${value})`;
    this.line(`${cell} = ${word};`);
  }
}
