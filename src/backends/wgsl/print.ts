/** Prints imp for WebGPU: each device function as a WGSL shader, inside a JavaScript host program. */
import prelude from "../../../runtime/webgpu/prelude.wgsl?raw";
import { MOST_WORKGROUPS, WORKGROUP_SIZE } from "../../../runtime/webgpu/queue.ts";
import { MIN_INT, type ScalarOp, type ScalarType } from "../../frontend/anf/scalars.ts";
import { int, isScalar, scalarTypeOf, type Constant, type Var } from "../../frontend/anf/syntax.ts";
import { lookup } from "../../frontend/anf/traverse.ts";
import type { Expr, ImpFn, ImpProgram, RuntimeCall } from "../imp/ir.ts";
import { ImpPrinter, OPERATORS, type TargetStmt } from "../imp/printer.ts";
import { allStmts, writtenVectors } from "../imp/traverse.ts";
import { printJs } from "../js/print.ts";
import { assignBindings } from "./bindings.ts";

const TYPES: Record<ScalarType, string> = { int: "i32", float: "f32", bool: "bool" };

/** Operators that WGSL lacks, or that must not meet a constant: see the prelude. */
const CALLED = new Set(["div_int", "div_float", "xor_bool", "ne_float"]);

const DEFINITIONS = new Map(
  prelude.split("\n\n").flatMap((text) => {
    const name = /^fn (\w+)/m.exec(text)?.[1];
    return name ? [[name, text.trim()] as const] : [];
  }),
);

export function printWgsl(program: ImpProgram): string {
  return printJs(program, (fn) => new ShaderPrinter(program, fn).text());
}

/** The prelude's functions that the code mentions, and those that they do. */
function definitionsFor(code: string): string[] {
  const texts = new Set([code]);
  for (const text of texts) {
    for (const word of text.match(/\w+(?=\()/g) ?? []) texts.add(DEFINITIONS.get(word) ?? code);
  }
  return [...texts].slice(1);
}

class ShaderPrinter extends ImpPrinter {
  protected override readonly forever = "loop";
  /** The array that holds each vector, and where it starts there if it has company. */
  private readonly places = new Map<Var, { array: string; start: string; atomic: boolean }>();

  constructor(
    program: ImpProgram,
    private readonly fn: ImpFn,
  ) {
    super(program);
  }

  /** A JavaScript expression for the runtime's `Shader`. */
  text(): string {
    const { fn } = this;
    const [thread, ...params] = fn.params;
    const written = writtenVectors(fn.body);
    const raised = new Set(
      allStmts(fn.body).flatMap((stmt) => (stmt.kind === "raise" ? [stmt.vector] : [])),
    );
    const signature = params.map((p) =>
      !isScalar(p.type) ? (written.has(p) ? "w" : "r") : p.type === "float" ? "f" : "i",
    );
    const where = (test: (param: Var, k: number) => boolean): number[] =>
      params.flatMap((p, k) => (test(p, k) ? [k] : []));
    const bindings = assignBindings(
      where((p) => raised.has(p)),
      where((p, k) => signature[k] === "w" && !raised.has(p)),
      where((_, k) => signature[k] === "r"),
    );
    const code = this.capture(() => {
      this.begin(fn);
      // Dawn prints warnings on standard output, and a thunk that always fails would earn one.
      this.line("diagnostic(off, chromium.unreachable_code);");
      const fields = params.map(
        (p, k) => `${this.name(p)}: ${signature[k] === "f" ? "f32" : "i32"}`,
      );
      this.line(`struct Params { ${["threads: i32", ...fields].join(", ")} }`);
      this.line("struct Failure { count: atomic<i32>, report: array<i32, 4> }");
      this.line("@group(0) @binding(0) var<uniform> params: Params;");
      this.line("@group(0) @binding(1) var<storage, read_write> failure: Failure;");
      bindings.forEach(({ args, writes }, b) => {
        const vectors = args.map((k) => params[k]);
        const array = vectors.length === 1 ? this.name(vectors[0]) : `shared${b}`;
        const atomic = raised.has(vectors[0]);
        for (const v of vectors)
          this.places.set(v, {
            array,
            atomic,
            start: vectors.length > 1 ? `params.${this.name(v)} + ` : "",
          });
        this.line(
          `@group(0) @binding(${b + 2}) var<storage, ${writes ? "read_write" : "read"}> ${array}: array<${atomic ? "atomic<i32>" : "i32"}>;`,
        );
      });
      this.line(`\n@compute @workgroup_size(${WORKGROUP_SIZE})`);
      this.braces("fn main(@builtin(global_invocation_id) id: vec3u)", () => {
        this.line(
          `let ${this.name(thread)} = i32(id.y * ${WORKGROUP_SIZE * MOST_WORKGROUPS} + id.x);`,
        );
        // After a failure, vectors hold garbage, on which a thunk might never end.
        this.line(
          `if (${this.name(thread)} >= params.threads || atomicLoad(&failure.count) != 0) { return; }`,
        );
        for (const p of params.filter(({ type }) => isScalar(type))) {
          this.line(
            `let ${this.name(p)} = params.${this.name(p)}${p.type === "bool" ? " != 0" : ""};`,
          );
        }
        this.body(fn.body);
      });
    });
    const shader = [code, ...definitionsFor(code)].join("\n\n").replace(/^(?=.)/gm, "        ");
    const layout = `signature: "${signature.join("")}",\n      bindings: ${JSON.stringify(bindings)}`;
    return `{\n      ${layout},\n      code: \`\n${shader}\`,\n    }`;
  }

  protected declaration(v: Var): string {
    return `var ${this.name(v)}: ${TYPES[scalarTypeOf(v)]}`;
  }

  protected constant({ type, value }: Constant): string {
    if (type === "bool") return value ? "true" : "false";
    if (type === "int")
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
      : `${name}(${args.join(", ")})`;
  }

  /** Every array holds i32, so that vectors of any type can share one. */
  private cell(vector: Var, index: Expr): string {
    const { array, start } = lookup(this.places, vector);
    const isNegative = index.kind === "constant" && index.value < 0;
    return `${array}[${start}${this.expr(isNegative ? int(0) : index)}]`;
  }

  protected load(vector: Var, index: Expr): string {
    const cell = this.cell(vector, index);
    if (lookup(this.places, vector).atomic) return `atomicLoad(&${cell})`;
    return { int: cell, float: `bitcast<f32>(${cell})`, bool: `(${cell} != 0)` }[
      scalarTypeOf(vector)
    ];
  }

  protected runtime({ name }: RuntimeCall): string {
    throw new Error(`a shader cannot call ${name}`);
  }

  protected special(stmt: TargetStmt): void {
    if (stmt.kind === "fail") {
      const [first = int(0), second = int(0)] = stmt.details;
      this.line(`fail(${this.list([stmt.site, int(stmt.message), first, second])});`);
      return this.line("return;");
    }
    if (stmt.kind !== "store" && stmt.kind !== "raise")
      throw new Error(`a shader cannot ${stmt.kind}`);
    const [cell, value] = [this.cell(stmt.vector, stmt.index), this.bare(stmt.value)];
    if (lookup(this.places, stmt.vector).atomic) {
      return this.line(
        `${stmt.kind === "raise" ? "atomicMax" : "atomicStore"}(&${cell}, ${value});`,
      );
    }
    const word = { int: value, float: `bitcast<i32>(${value})`, bool: `i32(${value})` }[
      scalarTypeOf(stmt.vector)
    ];
    this.line(`${cell} = ${word};`);
  }
}
