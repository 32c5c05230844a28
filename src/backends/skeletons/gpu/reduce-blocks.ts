/**
 * A kernel that does not scan or filter. Teams run the thunk, do the maps and permutes, and reduce each block.
 * If there are reductions, a second dispatch folds the blocks' partials.
 *
 *   blocks     a a | a a | a b b        partials   a0 | a1 | b2       the third block adds a0 and a1 to its own a
 */
import { int, type Var } from "../../../ir/syntax.ts";
import { add, and, div, eq, lt, not, or } from "../../imp/arithmetic.ts";
import { load, type ImpBuilder } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import { accumulate, restart, type Running, startFold } from "../operators.ts";
import { Partials } from "../partials.ts";
import type { Plan } from "../plan.ts";
import type { Translation } from "../statements.ts";
import { segmentBegin, type Piece } from "./pieces.ts";
import { cyclicLoop, foldLanes, IS_LEADER, ownRun, stride } from "./team.ts";
import type { Totals } from "./totals.ts";
import { blockRange, eachElement, type Tiling, writeElement } from "./walk.ts";

export class BlockReduction {
  /** Whether a block may have a segment to complete. Otherwise one team finds the totals. */
  readonly isSegmented: boolean;
  /** For each block, what it adds to each fold, and if `isSegmented` its first and last segments. */
  readonly partials: Partials;
  private readonly b: ImpBuilder;

  /** Emits the allocation of the partials. */
  constructor(
    private readonly t: Translation,
    private readonly plan: Plan,
    private readonly tiling: Tiling,
  ) {
    this.b = t.b;
    this.isSegmented = plan.folds.some((fold) => fold.segmented);
    const carries = plan.folds.map(({ operator }) => ({ operator, segmented: false }));
    this.partials = new Partials(t.b, carries, tiling.blocks, { extra: this.isSegmented ? 2 : 0 });
  }

  run(block: Var): void {
    const { b, plan, tiling, partials } = this;
    const { folds } = plan;
    const range = blockRange(b, tiling, block);
    if (this.isSegmented)
      b.if(IS_LEADER, () =>
        [range.firstSegment, range.lastSegment].forEach((s, n) =>
          b.store(...partials.place(block, folds.length, n), s),
        ),
      );
    const running = folds.map(({ operator }) => startFold(b, operator));
    const segmented = running.filter((_, k) => folds[k].segmented);
    const whole = running.filter((fold) => !segmented.includes(fold));
    const ordered = whole.filter(({ operator }) => !operator.laws.commutes);
    const record = (chosen: readonly Running[]): void =>
      chosen.forEach((fold) =>
        fold.variables.forEach((value, n) =>
          b.store(...partials.place(block, running.indexOf(fold), n), value),
        ),
      );
    const consume = (): void => {
      writeElement(b, plan);
      folds.forEach(({ values }, k) => accumulate(b, running[k], values));
    };
    const endPiece = ({ s, together, isReal }: Piece): void => {
      b.if(together, () => {
        foldLanes(b, [...segmented, ...ordered]);
        // The leader's run comes first in the next piece, so it alone carries these on.
        for (const fold of ordered) b.if(not(IS_LEADER), () => restart(b, fold));
      });
      const storeTotals = (): void =>
        folds.forEach(({ segmented, totals }, k) => {
          if (segmented) totals.forEach((vector, n) => b.store(vector, s, running[k].variables[n]));
        });
      b.if(and(isReal, or(IS_LEADER, not(together))), () =>
        b.if(lt(s, range.lastSegment), storeTotals, () => record(segmented)),
      );
      for (const fold of segmented) restart(b, fold);
    };
    const afterPiece = segmented.length + ordered.length > 0 ? endPiece : undefined;
    eachElement(this.t, tiling, range, plan.kernel, consume, afterPiece);
    foldLanes(b, whole);
    if (whole.length > 0) b.if(IS_LEADER, () => record(whole));
  }

  finish(block: Var, totals: Totals): void {
    const { b, plan, tiling, partials } = this;
    const { path, size, blocks } = tiling;
    const columns = plan.folds.map((_, k) => k);
    const whole = columns.filter((k) => !plan.folds[k].segmented);
    // The first block has no others before it, and so has time for these.
    if (whole.length > 0)
      b.if(eq(block, 0), () => {
        const folds = this.foldBlocks(whole, int(0), blocks);
        b.if(IS_LEADER, () => whole.forEach((k, c) => totals.store(k, folds[c].variables)));
      });
    if (!path || !this.isSegmented) return;
    // Only the first segment of a block can have begun in an earlier one.
    const [first, last] = [0, 1].map((n) =>
      b.let("segment", load(...partials.place(block, columns.length, n))),
    );
    const origin = b.let("origin", div(add(segmentBegin(path, first), first), size));
    const segmented = columns.filter((k) => !whole.includes(k));
    b.if(and(lt(origin, block), lt(first, last)), () => {
      const carries = this.foldBlocks(segmented, origin, block);
      b.if(IS_LEADER, () =>
        segmented.forEach((k, c) => {
          const vectors = plan.folds[k].totals;
          accumulate(
            b,
            carries[c],
            vectors.map((vector) => b.let("rest", load(vector, first))),
          );
          vectors.forEach((vector, n) => b.store(vector, first, carries[c].variables[n]));
        }),
      );
    });
  }

  /** The folds of these columns of the partials over some blocks, in every lane. */
  private foldBlocks(columns: readonly number[], from: Expr, to: Expr): Running[] {
    const { b, partials } = this;
    const folds = columns.map((k) => startFold(b, partials.carries[k].operator));
    const addSlot = (slot: Expr): void => {
      const values = partials.read(slot);
      columns.forEach((k, n) =>
        accumulate(
          b,
          folds[n],
          values[k].map((value) => b.let("partial", value)),
        ),
      );
    };
    if (folds.every(({ operator }) => operator.laws.commutes)) cyclicLoop(b, from, to, addSlot);
    else stride(b, ownRun(b, from, to), [int(0), int(1)], addSlot);
    foldLanes(b, folds);
    return folds;
  }
}
