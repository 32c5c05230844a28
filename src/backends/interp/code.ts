/**
 * Lays the monomorphic tree out as instructions for a stack machine. A machine with frames of its
 * own can recurse far deeper than JavaScript's stack would let a tree walker.
 */
import type {
  Binding,
  Each,
  Expr,
  Fn,
  Layout,
  Clause,
  Pattern,
  Primitive,
  Variable,
} from "../../frontend/mono/ir.ts";
import type { Operation } from "../../frontend/primitives.ts";
import type { ScalarValue } from "../../ir/scalar-types.ts";
import { type Evaluate, evaluator } from "../../ir/scalars.ts";
import { isScalar, type Site, valueOfConstant } from "../../ir/syntax.ts";

/** Where the parts of a value go: the index of a local, or the targets of a tuple's items. */
export type Target = number | readonly Target[];

/** A place in the code, known once the code before it has been laid out. */
interface Label {
  at: number;
}

/** Each takes its operands from the top of the stack and leaves its result there. */
export type Instruction = { readonly site?: Site } & Readonly<
  | { kind: "constant"; value: ScalarValue }
  | { kind: "local"; index: number }
  | { kind: "global"; variable: Variable }
  | { kind: "bind"; target: Target }
  | { kind: "tuple" | "sequence"; count: number }
  | { kind: "scalar"; apply: Evaluate<ScalarValue>; count: number }
  | { kind: "guard"; message: string; count: number }
  | {
      kind: "primitive";
      operation: Exclude<Operation, { kind: "scalar" }>;
      count: number;
      parameter: Layout;
    }
  | { kind: "jump" | "jump unless"; to: Label }
  | { kind: "call"; callee: Fn; isTail: boolean }
  | { kind: "return" }
  /** Starts a pass of an apply-to-each over `count` sequences. */
  | { kind: "begin"; count: number; draws: boolean; inTurn: boolean }
  /** Pushes the next element of each sequence, or else the results, and jumps. */
  | { kind: "next"; exit: Label; isSieve: boolean }
  | { kind: "collect"; next: Label }
>;

export interface Code {
  readonly instructions: readonly Instruction[];
  readonly localCount: number;
}

/** Code that takes its argument from the stack and leaves its result there. */
export function layOut({ pattern, value }: Binding): Code {
  const writer = new CodeWriter();
  writer.bind(pattern);
  writer.expr(value, true);
  writer.instructions.push({ kind: "return" });
  return { instructions: writer.instructions, localCount: writer.locals.size };
}

class CodeWriter {
  readonly instructions: Instruction[] = [];
  readonly locals = new Map<Variable, number>();

  bind(pattern: Pattern): void {
    this.emit({ kind: "bind", target: this.target(pattern) });
  }

  expr(expr: Expr, isTail = false): void {
    switch (expr.kind) {
      case "constant":
        return this.emit({ kind: "constant", value: valueOfConstant(expr) });
      case "property":
        return this.emit({ kind: "constant", value: Number(expr.effects[expr.name]) });
      case "variable":
        if (expr.isGlobal) return this.emit({ kind: "global", variable: expr });
        return this.emit({ kind: "local", index: this.indexOf(expr) });
      case "tuple":
        return this.emit({ kind: "tuple", count: this.all(expr.items) });
      case "sequence":
        return this.emit({ kind: "sequence", count: this.all(expr.elements) });
      case "guard":
        return this.emit({ kind: "guard", message: expr.message, count: this.all(expr.args) });
      case "primitive":
        return this.primitive(expr);
      case "call":
        this.expr(expr.argument);
        return this.emit({ kind: "call", callee: expr.callee, isTail, site: expr.site });
      case "let":
        for (const { pattern, value } of expr.bindings) {
          this.expr(value);
          this.bind(pattern);
        }
        return this.expr(expr.body, isTail);
      case "if": {
        const [otherwise, end] = [{ at: 0 }, { at: 0 }];
        this.expr(expr.condition);
        this.emit({ kind: "jump unless", to: otherwise });
        this.expr(expr.yes, isTail);
        this.emit({ kind: "jump", to: end });
        this.place(otherwise);
        this.expr(expr.no, isTail);
        return this.place(end);
      }
      case "each":
        this.all(expr.bindings.map(({ value }) => value));
        if (expr.sieve) this.pass(expr, expr.sieve, true);
        return this.pass(expr, expr.body, false);
    }
  }

  private all(exprs: readonly Expr[]): number {
    for (const expr of exprs) this.expr(expr);
    return exprs.length;
  }

  private primitive({ operation, args, parameter, site }: Primitive): void {
    const count = this.all(args);
    if (operation.kind !== "scalar") {
      return this.emit({ kind: "primitive", operation, count, parameter, site });
    }
    this.emit({
      kind: "scalar",
      apply: evaluator(operation.op, parameter.filter(isScalar)),
      count,
    });
  }

  /** A sieve leaves what it keeps of each sequence on the stack, for the pass over the body. */
  private pass(
    { bindings, inTurn, site }: Each,
    { value, effects }: Clause,
    isSieve: boolean,
  ): void {
    const [next, exit] = [{ at: 0 }, { at: 0 }];
    this.emit({
      kind: "begin",
      count: bindings.length,
      draws: effects.usesGenerator,
      inTurn,
      site,
    });
    this.place(next);
    this.emit({ kind: "next", exit, isSieve });
    for (const { pattern } of bindings.toReversed()) this.bind(pattern);
    this.expr(value);
    this.emit({ kind: "collect", next });
    this.place(exit);
  }

  private target(pattern: Pattern): Target {
    if (pattern.kind === "variable") return this.indexOf(pattern);
    return pattern.items.map((item) => this.target(item));
  }

  private indexOf(local: Variable): number {
    const index = this.locals.get(local) ?? this.locals.size;
    this.locals.set(local, index);
    return index;
  }

  private emit(instruction: Instruction): void {
    this.instructions.push(instruction);
  }

  private place(label: Label): void {
    label.at = this.instructions.length;
  }
}
