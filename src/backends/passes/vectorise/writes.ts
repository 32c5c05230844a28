/** What a strip of lanes writes to memory: a map's elements, a filter's, a scan's, and a scatter's. */
import { bool, int, type Var } from "../../../ir/syntax.ts";
import { add, and, lt, ne, select, sub } from "../../imp/arithmetic.ts";
import type { ImpBuilder } from "../../imp/builder.ts";
import { type Accumulator, type Expr, type ImpStmt, type Prefix, typeOf } from "../../imp/ir.ts";
import { allExprs, declaredIn } from "../../imp/traverse.ts";
import type { LanePlan } from "./plan.ts";
import type { Mask, Registers } from "./registers.ts";

export type Of<Kind> = Extract<ImpStmt, { kind: Kind }>;

/** Applies an operator to registers. */
type Combine = (earlier: readonly Expr[], later: readonly Expr[]) => readonly Expr[];

export class LaneWrites {
  constructor(
    private readonly b: ImpBuilder,
    private readonly plan: LanePlan,
    private readonly r: Registers,
  ) {}

  elements(stmt: Of<"store">, mask: Mask): void {
    const { b, plan, r } = this;
    r.value(stmt.value, mask).forEach((value, copy) => {
      const position = r.startOf(copy, plan.loop.index);
      const isInside =
        copy === 0 ? bool(true) : lt(r.startOf(copy, int(0)), sub(plan.loop.to, plan.loop.index));
      b.if(isInside, () => this.store(stmt.vector, r.startOf(copy, stmt.index), value, position));
    });
  }

  /** `position` is what the place `at` counts as against the loop's limit. */
  private store(vector: Var, at: Expr, value: Expr, position: Expr): void {
    this.b.emit(
      this.r.call("store", "i32", vector, at, value, sub(this.plan.lanes.limit, position)),
    );
  }

  compress({ cursor, flag, writes }: Of<"compress">, mask: Mask): void {
    const { b, r } = this;
    if (this.plan.bytes)
      return this.forEachLane(flag, mask, (copy, lane) => {
        for (const { vector, value } of writes)
          b.store(vector, cursor, r.inLane(value, mask, copy, lane));
        b.set([cursor], [add(cursor, 1)]);
      });
    const [flags, registers] = [
      r.value(flag, mask),
      writes.map(({ value }) => r.value(value, mask)),
    ];
    mask.forEach((alive, copy) => {
      const kept = b.let("kept", r.bits(and(flags[copy], alive)));
      writes.forEach(({ vector }, k) =>
        this.store(
          vector,
          cursor,
          r.call("keep", typeOf(registers[k][copy]), registers[k][copy], kept),
          cursor,
        ),
      );
      b.set([cursor], [add(cursor, r.call("count", "i32", kept))]);
    });
  }

  /**
   * A scan within a register. At each level a lane has the total of its group of lanes, and the upper of two
   * groups adds the lower's total to its prefixes. A loop that scans has only one copy.
   */
  prefix({ results, totals, values, inclusive }: Prefix, mask: Mask, combine: Combine): void {
    const { b, r } = this;
    const all = (scalars: readonly Expr[]): Expr[] => scalars.map((scalar) => r.all(scalar)[0]);
    const either = (flags: Expr, yes: readonly Expr[], no: readonly Expr[]): Expr[] =>
      yes.map((x, k) => select(flags, x, no[k]));
    const identity = all(totals.identity);
    const group = either(
      mask[0],
      values.map((value) => r.value(value, mask)[0]),
      identity,
    ).map((x) => b.let("group", x));
    const prefixes = (inclusive ? group : identity).map((x) => b.let("prefixes", x));
    const lanes = r.call("count_from", r.typeFor("i32"), int(0));
    r.forEachDistance((distance) => {
      const other = group.map((x) => b.let("other", r.call("swap", x.type, x, distance)));
      const isUpper = b.let("is_upper", ne(and(lanes, r.all(distance)[0]), r.all(int(0))[0]));
      b.set(prefixes, either(isUpper, combine(other, prefixes), prefixes));
      b.set(
        group,
        totals.commutes
          ? combine(group, other)
          : combine(either(isUpper, other, group), either(isUpper, group, other)),
      );
    });
    const before = all(totals.variables);
    combine(before, prefixes).forEach((value, k) => r.declare(results[k], [value]));
    foldLowest(b, r, totals, group);
  }

  /** Runs the scalar statements for each lane that takes them, which costs no branch for the others. */
  inTurn({ condition, yes }: Of<"if">, mask: Mask): void {
    const { b, plan, r } = this;
    const own = new Set<Expr>(declaredIn(yes));
    const inputs = [...new Set(allExprs(yes))]
      .filter((expr) => expr.kind === "var")
      .filter((v) => !own.has(v) && plan.varies(v));
    this.forEachLane(condition, mask, (copy, lane) => {
      for (const v of inputs) b.declare(v, r.call("lane", v.type, r.of(v)[copy], lane));
      for (const stmt of yes) b.emit(stmt);
    });
  }

  private forEachLane(condition: Expr, mask: Mask, visit: (copy: number, lane: Var) => void): void {
    const { b, r } = this;
    r.value(condition, mask).forEach((flags, copy) => {
      const left = b.let("left", r.bits(and(flags, mask[copy])));
      const next = (): void => {
        visit(copy, b.let("lane", r.call("lowest", "i32", left)));
        b.emit({ kind: "continue", values: [and(left, sub(left, 1))] });
      };
      b.emit({ kind: "loop", state: [left], body: b.collect(() => b.if(ne(left, 0), next)) });
    });
  }
}

/** Folds the lowest lane of the registers into the accumulator's scalars. */
export function foldLowest(
  b: ImpBuilder,
  r: Registers,
  { others, fold }: Accumulator,
  registers: readonly Expr[],
): void {
  const lowest = b.collect(() =>
    others.forEach((other, k) =>
      b.declare(other, r.call("lane", other.type, registers[k], int(0))),
    ),
  );
  b.emit({ kind: "if", condition: bool(true), yes: [...lowest, ...fold], no: [] });
}
