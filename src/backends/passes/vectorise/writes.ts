/** What a strip of lanes writes to memory: a map's elements, a filter's, a scan's, and a scatter's. */
import { identityOf } from "../../../ir/operators.ts";
import { bool, int, scalarTypeOf, type Var } from "../../../ir/syntax.ts";
import { add, and, lt, ne, select, sub } from "../../imp/arithmetic.ts";
import { apply, type ImpBuilder } from "../../imp/builder.ts";
import { type Expr, type ImpStmt, typeOf } from "../../imp/ir.ts";
import { allExprs, declaredIn } from "../../imp/traverse.ts";
import type { LanePlan } from "./plan.ts";
import type { Mask, Registers } from "./registers.ts";

export type Of<Kind> = Extract<ImpStmt, { kind: Kind }>;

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
  prefix({ vector, index, total, op, value, inclusive }: Of<"prefix">, mask: Mask): void {
    const { b, r } = this;
    const [[identity], [zero]] = [r.all(identityOf(op, scalarTypeOf(total))), r.all(int(0))];
    const group = b.let("group", select(mask[0], r.value(value, mask)[0], identity));
    const prefixes = b.let("prefixes", inclusive ? group : identity);
    const lanes = r.call("count_from", r.typeFor("i32"), int(0));
    r.forEachDistance((distance) => {
      const other = b.let("other", r.call("swap", group.type, group, distance));
      const isUpper = ne(and(lanes, r.all(distance)[0]), zero);
      b.set([prefixes], [select(isUpper, apply(op, other, prefixes), prefixes)]);
      b.set([group], [apply(op, group, other)]);
    });
    this.store(vector, index, apply(op, r.all(total)[0], prefixes), index);
    b.set([total], [apply(op, total, r.call("lane", total.type, group, int(0)))]);
  }

  /** Runs the scalar statements for each lane that takes them, which costs no branch for the others. */
  inTurn({ condition, yes }: Of<"if">, mask: Mask): void {
    const { b, plan, r } = this;
    const own = new Set<Expr>(declaredIn(yes));
    const inputs = [...new Set(allExprs(yes))]
      .filter((expr) => expr.kind === "var")
      .filter((v) => !own.has(v) && plan.varies(v));
    r.value(condition, mask).forEach((flags, copy) => {
      const left = b.let("left", r.bits(and(flags, mask[copy])));
      const next = (): void => {
        const lane = b.let("lane", r.call("lowest", "i32", left));
        for (const v of inputs) b.declare(v, r.call("lane", v.type, r.of(v)[copy], lane));
        for (const stmt of yes) b.emit(stmt);
        b.emit({ kind: "continue", values: [and(left, sub(left, 1))] });
      };
      b.emit({ kind: "loop", state: [left], body: b.collect(() => b.if(ne(left, 0), next)) });
    });
  }
}
