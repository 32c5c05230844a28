/** Values in vector lanes: how they are declared, computed, loaded and assigned. */
import { isInt, MAX_BYTE, type ScalarType } from "../../../ir/scalar-types.ts";
import { isComparison } from "../../../ir/scalars.ts";
import { constant, int, scalarTypeOf, type Type, type Var, variable } from "../../../ir/syntax.ts";
import { lookup } from "../../../ir/traverse.ts";
import { add, and, le, lt, mul, ne, not, or, select, shl, xor } from "../../imp/arithmetic.ts";
import { apply, type ImpBuilder } from "../../imp/builder.ts";
import { scalarOf, type Expr, type LaneCall, type LaneOp } from "../../imp/ir.ts";
import type { LanePlan } from "./plan.ts";

/** A value in all the lanes of a strip: one register for each of the copies side by side. */
export type Wide = readonly Expr[];

/** The lanes that are alive. */
export type Mask = readonly Var[];

export class Registers {
  readonly width: Expr;
  /** How many positions the strip has. */
  span: Expr = int(0);
  /** The strip's own mask, and under it where each copy reads: a copy that is wholly dead reads with the first. */
  private whole?: { readonly mask: Mask; readonly offsets: readonly Expr[] };
  private readonly registers = new Map<Var, readonly Var[]>();

  constructor(
    private readonly b: ImpBuilder,
    private readonly plan: LanePlan,
    private readonly copies: number,
  ) {
    this.width = this.call("width", "i32");
  }

  call(op: LaneOp, type: Type, ...args: Expr[]): LaneCall {
    return { kind: "lanes", op, laneBits: this.plan.laneBits, args, type };
  }

  typeFor(element: ScalarType): Type {
    return { kind: "vector", element, laneBits: this.plan.laneBits };
  }

  each<T>(make: (copy: number) => T): T[] {
    return Array.from({ length: this.copies }, (_, copy) => make(copy));
  }

  /** Where a copy's lanes begin, given where the strip's do. */
  startOf(copy: number, first: Expr): Expr {
    return copy === 0 ? first : add(first, mul(copy, this.width));
  }

  /** Starts a strip of so many positions, and gives its mask. */
  begin(span: Expr, lanes: Wide): Mask {
    const { b } = this;
    const mask = this.hold("alive", lanes);
    this.span = span;
    const offsetOf = (copy: number): Expr =>
      b.let("offset", select(lt(mul(copy, this.width), span), mul(copy, this.width), 0));
    this.whole = { mask, offsets: this.each((copy) => (copy === 0 ? int(0) : offsetOf(copy))) };
    return mask;
  }

  /** The registers that stand for a variable that varies. */
  of(v: Var): readonly Var[] {
    return lookup(this.registers, v);
  }

  declare(v: Var, value?: Wide): readonly Var[] {
    const type = this.typeFor(scalarTypeOf(v));
    const registers = this.each((copy) => this.b.declare(variable(v.name, type), value?.[copy]));
    this.registers.set(v, registers);
    return registers;
  }

  hold(name: string, value: Wide): readonly Var[] {
    return this.declare(variable(name, scalarOf(value[0])), value);
  }

  /** Assigns in the lanes of the mask, or without one in all. */
  assign(registers: readonly Var[], value: Wide, mask?: Mask): void {
    registers.forEach((register, copy) =>
      this.b.set([register], [mask ? select(mask[copy], value[copy], register) : value[copy]]),
    );
  }

  /** Emits `fill` for lanes that are 1, 2, 4 and so on apart, up to half a register. */
  forEachDistance(fill: (distance: Expr) => void): void {
    const index = variable("level", "i32");
    const body = this.b.collect(() => fill(shl(1, index)));
    this.b.emit({
      kind: "for",
      index,
      from: int(0),
      to: this.call("width_bits", "i32"),
      body,
      unrolled: true,
    });
  }

  bits(mask: Expr): Expr {
    return this.call("bits", this.plan.bytes ? "i64" : "i32", mask);
  }

  any(mask: Wide): Expr {
    return ne(this.bits(mask.reduce((a, b) => or(a, b))), 0);
  }

  all(scalar: Expr): Wide {
    return this.each(() => this.call("all", this.typeFor(scalarOf(scalar)), scalar));
  }

  value(expr: Expr, mask: Mask): Wide {
    if (!this.plan.varies(expr)) return this.all(expr);
    if (expr.kind === "var") return this.of(expr);
    const stride = this.plan.strides.get(expr);
    if (expr.kind === "load" && stride) {
      const first = this.call("lane", "i32", this.value(expr.index, mask)[0], int(0));
      return [this.call("strided", this.typeFor(scalarOf(expr)), expr.vector, first, int(stride))];
    }
    if (expr.kind === "load") return this.load(expr.vector, expr.index, mask);
    if (expr.kind !== "apply") throw new Error(`${expr.kind} cannot run in lanes`);
    const { bytes } = this.plan;
    if (bytes && isComparison(expr.op) && !expr.args.every((arg) => bytes.isByte(arg)))
      return [this.compareWithScalar(expr, mask)];
    const {
      op,
      args: [, divisor],
    } = expr;
    // Left as a scalar, such a divisor lets the target multiply and shift instead.
    const isByConstant =
      (op === "div" || op === "rem") &&
      divisor.kind === "constant" &&
      isInt(divisor.type) &&
      divisor.value > 0;
    const args = expr.args.map((arg, k) => {
      if (isByConstant && k === 1) return this.each(() => arg);
      return this.plan.isLaneByLane(expr)
        ? this.hold("", this.value(arg, mask))
        : this.value(arg, mask);
    });
    return this.each((copy) => apply(op, ...args.map((arg) => arg[copy])));
  }

  /** A comparison in lanes of bytes, of which one operand is a scalar that need not fit. */
  private compareWithScalar({ op, args }: Extract<Expr, { kind: "apply" }>, mask: Mask): Expr {
    const isLeft = this.plan.varies(args[0]);
    const [lanes, scalar] = isLeft ? args : args.toReversed();
    const compare = (x: Expr, y: Expr): Expr => (isLeft ? apply(op, x, y) : apply(op, y, x));
    if (!this.plan.steps(lanes)) {
      // A scalar that is no byte compares with every byte as it does with 0.
      const [fits, outcome, each] = [
        and(le(0, scalar), le(scalar, MAX_BYTE)),
        compare(int(0), scalar),
        scalar,
      ].map((x) => this.all(x)[0]);
      return select(fits, compare(this.value(lanes, mask)[0], each), outcome);
    }
    const [less, atMost] = [0n, 1n].map((gap) =>
      this.call(
        "below",
        this.typeFor("bool"),
        lanes,
        add(apply("to_i64", scalar), constant("i64", gap)),
      ),
    );
    if (op === "eq" || op === "ne") return op === "eq" ? xor(less, atMost) : not(xor(less, atMost));
    return isLeft ? (op === "lt" ? less : atMost) : not(op === "lt" ? atMost : less);
  }

  /** The scalar that is in one lane of one copy. */
  inLane(expr: Expr, mask: Mask, copy: number, lane: Expr): Expr {
    if (!this.plan.varies(expr)) return expr;
    if (this.plan.steps(expr)) return add(this.startOf(copy, expr), lane);
    return this.call("lane", scalarOf(expr), this.value(expr, mask)[copy], lane);
  }

  /** Declares each variable as its vector's element at the index. Dead lanes read element 0. */
  gather(loads: readonly { variable: Var; vector: Var }[], index: Expr, mask: Mask): void {
    const [indices, zero] = [this.value(index, mask), this.all(int(0))];
    const registers = loads.map((one) => this.declare(one.variable));
    // Copy by copy, which takes the fewest registers.
    mask.forEach((alive, copy) => {
      const fields = loads.map(({ vector }, k) => ({ register: registers[k][copy], vector }));
      this.b.emit({ kind: "gather", indices: select(alive, indices[copy], zero[copy]), fields });
    });
  }

  private load(vector: Var, index: Expr, mask: Mask): Wide {
    const [element, shift] = [scalarTypeOf(vector), this.plan.shiftOf(index)];
    if (!shift) {
      const gathered = variable("", element);
      this.gather([{ variable: gathered, vector }], index, mask);
      return this.of(gathered);
    }
    return this.each((copy) => {
      // One of several copies may be wholly dead, and far outside the vector.
      const from =
        mask === this.whole?.mask || this.copies === 1
          ? [shift, add(this.plan.loop.index, this.whole?.offsets[copy] ?? 0)]
          : [int(0), select(this.any([mask[copy]]), this.startOf(copy, index), 0)];
      return this.call(
        this.plan.streams.has(vector) ? "stream" : "load",
        this.typeFor(element),
        vector,
        ...from,
      );
    });
  }
}
