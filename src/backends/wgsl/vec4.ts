/**
 * The shader of a kernel that only maps. A thread takes four neighbouring elements, and moves
 * those of the vectors that are `inFours` as one vec4. The thunk is a function that the
 * thread calls four times; past the end of the vectors it repeats the thread's first element.
 */
import type { Var } from "../../ir/syntax.ts";
import type { Expr, ImpFn, ImpProgram } from "../imp/ir.ts";
import { allStmts, writtenVectors } from "../imp/traverse.ts";
import { NO_FAULT, ShaderPrinter } from "./shader.ts";

const COMPONENTS = ["x", "y", "z", "w"];

export class Vec4Printer extends ShaderPrinter {
  private readonly inputs: readonly Var[];
  private readonly outputs: readonly Var[];
  private readonly mayFail: boolean;

  constructor(program: ImpProgram, fn: ImpFn) {
    super(program, fn);
    const { inFours: aligned = [] } = fn;
    const written = writtenVectors(fn.body);
    aligned.forEach((vector) => this.asVec4.add(vector));
    this.inputs = aligned.filter((vector) => !written.has(vector));
    this.outputs = aligned.filter((vector) => written.has(vector));
    this.mayFail = allStmts(fn.body).some(({ kind }) => kind === "fail");
  }

  protected override run(): void {
    this.begin(this.fn);
    if (this.mayFail)
      this.globals.push(`const NO_FAULT = ${NO_FAULT};\nvar<private> fault = vec4i(NO_FAULT);`);
    this.element();
    this.braces("fn run(group: i32, lane: i32, team_size: i32)", () => this.quad());
  }

  private element(): void {
    const { inputs, outputs, fn } = this;
    const params = [this.name(fn.params[0]), ...inputs.map((v) => `${this.name(v)}_here`)];
    const result = outputs.length > 0 ? ` -> array<i32, ${outputs.length}>` : "";
    const fill = (): void => {
      this.readScalars();
      if (result) this.line(`var results: array<i32, ${outputs.length}>;`);
      this.body(fn.body);
      if (result) this.line("return results;");
    };
    this.braces(`fn element(${params.map((p) => `${p}: i32`).join(", ")})${result}`, fill, "\n");
  }

  private quad(): void {
    const [inputs, outputs] = [this.inputs, this.outputs].map((vs) => vs.map((v) => this.name(v)));
    this.line("let quad = group * team_size + lane;");
    this.line("if (4 * quad >= params.blocks) { return; }");
    this.line("let is_real = vec4i(0, 1, 2, 3) < vec4i(params.blocks - 4 * quad);");
    this.line("let positions = 4 * quad + select(vec4i(), vec4i(0, 1, 2, 3), is_real);");
    for (const v of inputs) {
      this.line(`let ${v}_read = ${v}[quad];`);
      this.line(`let ${v}_vec4 = select(${v}_read.xxxx, ${v}_read, is_real);`);
    }
    for (const c of COMPONENTS) {
      const args = ["positions", ...inputs.map((v) => `${v}_vec4`)].map((v) => `${v}.${c}`);
      this.line(`${outputs.length > 0 ? `let ${c} = ` : ""}element(${args.join(", ")});`);
    }
    outputs.forEach((v, k) =>
      this.line(`${v}[quad] = vec4i(${COMPONENTS.map((c) => `${c}[${k}]`).join(", ")});`),
    );
    if (this.mayFail) this.line("report_failure(fault);");
  }

  protected override cell(vector: Var, index: Expr): string {
    if (this.inputs.includes(vector)) return `${this.name(vector)}_here`;
    const k = this.outputs.indexOf(vector);
    return k < 0 ? super.cell(vector, index) : `results[${k}]`;
  }
}
