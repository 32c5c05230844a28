/**
 * The second pass of a kernel finishes its reductions, scans in place, and moves what its filters
 * keep. Workgroups cannot wait for each other, so each team folds the partials before its block for
 * itself. With about √n blocks that is half a load per element, and saves a dispatch.
 */
import { bool, int, variable, type Var } from "../../../ir/syntax.ts";
import { add, and, div, eq, lt, mul, ne } from "../../imp/arithmetic.ts";
import { load, type ImpBuilder } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import { accumulate, type Running, scanStep, startFold } from "../operators.ts";
import type { Fold, Plan } from "../plan.ts";
import type { Range } from "../range.ts";
import { FLAGS_PER_WORD, type Layout } from "./layout.ts";
import { eachPiece, segmentBegin, type Piece } from "./pieces.ts";
import {
  countLanes,
  cyclicLoop,
  foldLanes,
  inRounds,
  IS_LEADER,
  ownRun,
  scanLanes,
  stride,
  TEAM_SIZE,
} from "./team.ts";
import type { Tiling } from "./walk.ts";

/** Longer runs would need fewer shuffles, but spread a round over more lines of the cache. */
const RUN_LENGTH = 4;

/** Whether every block has something left to do. Otherwise one team finds the totals. */
export function revisitsBlocks({ folds, filters }: Plan): boolean {
  return filters.length > 0 || folds.some((fold) => fold.segmented || fold.prefixes);
}

export class SecondPass {
  constructor(
    private readonly b: ImpBuilder,
    private readonly plan: Plan,
    private readonly tiling: Tiling,
    private readonly layout: Layout,
    private readonly block: Var,
  ) {}

  emit(): void {
    this.totals();
    if (!revisitsBlocks(this.plan)) return;
    const range = this.layout.keptRange(this.block);
    this.scansAndFilters(range);
    this.segments(range);
  }

  /** The folds of these columns of the partials over some blocks, in every lane. */
  private foldBlocks(columns: readonly number[], from: Expr, to: Expr): Running[] {
    const { b, layout } = this;
    const { carries } = layout.partials;
    const folds = columns.map((k) => startFold(b, carries[k].operator));
    const addSlot = (slot: Expr): void => {
      const partials = layout.partials.read(slot);
      columns.forEach((k, n) => {
        const values = partials[k].map((value) => b.let("partial", value));
        accumulate(b, folds[n], values);
      });
    };
    if (folds.every(({ operator }) => operator.laws.commutes)) cyclicLoop(b, from, to, addSlot);
    else stride(b, ownRun(b, from, to), [int(0), int(1)], addSlot);
    foldLanes(b, folds);
    return folds;
  }

  /** The first block has no others before it, and so has time for these. */
  private totals(): void {
    const { b, plan, layout } = this;
    const exports = [
      ...plan.folds.map((fold) => (fold.segmented ? [] : fold.totals)),
      ...plan.filters.map((filter) => [filter.count]),
    ];
    const columns = exports.flatMap((totals, k) => (totals.length > 0 ? [k] : []));
    if (columns.length === 0) return;
    b.if(eq(this.block, 0), () => {
      const folds = this.foldBlocks(columns, int(0), this.tiling.blocks);
      b.if(IS_LEADER, () =>
        columns.forEach((k, c) =>
          exports[k].forEach((total, n) => layout.storeTotal(total, folds[c].variables[n])),
        ),
      );
    });
  }

  private scansAndFilters({ low, high }: Range): void {
    const { b, layout } = this;
    const { folds, filters } = this.plan;
    const scans = folds.flatMap((fold, k) =>
      fold.prefixes && !fold.segmented ? [{ ...fold, k }] : [],
    );
    const columns = [...scans.map(({ k }) => k), ...filters.map((_, k) => folds.length + k)];
    if (columns.length === 0) return;
    const carries = this.foldBlocks(columns, int(0), this.block);
    scans.forEach((scan, k) => scanTogether(b, scan, carries[k], low, high));
    if (filters.length === 0) return;
    inRounds(b, low, high, (i, isActive) => {
      const words = layout.flags.map(() => b.let("flags", int(0)));
      layout.flags.forEach((flags, k) => b.if(isActive, () => b.set([words[k]], [load(flags, i)])));
      filters.forEach(({ writes }, k) => {
        const bit = and(words[Math.floor(k / FLAGS_PER_WORD)], 1 << (k % FLAGS_PER_WORD));
        const isKept = b.let("is_kept", ne(bit, 0));
        const place = countLanes(b, carries[scans.length + k].variables[0], isKept);
        b.if(isKept, () =>
          writes.forEach(({ vector, value }) => {
            const candidates = layout.candidates.get(value);
            b.store(vector, place, candidates ? load(candidates, i) : i);
          }),
        );
      });
    });
  }

  /** Only the first segment of a block can have begun in an earlier one. */
  private segments(range: Range): void {
    const { b, block } = this;
    const { path, short, size } = this.tiling;
    const { firstSegment, lastSegment } = range;
    const folds = this.plan.folds.flatMap((fold, k) => (fold.segmented ? [{ ...fold, k }] : []));
    if (!path || folds.length === 0) return;
    const origin = b.let("origin", div(add(segmentBegin(path, firstSegment), firstSegment), size));
    const carriesOf = (chosen: typeof folds): Running[] =>
      this.foldBlocks(
        chosen.map(({ k }) => k),
        origin,
        block,
      );

    const reductions = folds.filter((fold) => !fold.prefixes);
    const isDue = and(lt(origin, block), lt(firstSegment, lastSegment));
    b.if(reductions.length > 0 ? isDue : bool(false), () => {
      const carries = carriesOf(reductions);
      b.if(IS_LEADER, () =>
        reductions.forEach(({ totals }, k) => {
          const rest = totals.map((vector) => b.let("rest", load(vector, firstSegment)));
          accumulate(b, carries[k], rest);
          totals.forEach((vector, n) => b.store(vector, firstSegment, carries[k].variables[n]));
        }),
      );
    });

    const scans = folds.filter((fold) => fold.prefixes);
    if (scans.length === 0) return;
    const carries = carriesOf(scans);
    const resume = ({ s }: Piece): Running[] =>
      carries.map(({ operator, variables }) => {
        const fold = startFold(b, operator);
        b.if(eq(s, firstSegment), () => b.set(fold.variables, variables));
        return fold;
      });
    eachPiece(b, path, short, range, {
      alone: (piece) =>
        resume(piece).forEach((fold, k) => scanAlone(b, scans[k], fold, piece.from, piece.to)),
      together: (piece) =>
        resume(piece).forEach((fold, k) => scanTogether(b, scans[k], fold, piece.from, piece.to)),
    });
  }
}

/** The first pass has left a scan's elements where their prefixes go. */
function valuesAt(b: ImpBuilder, { prefixes = [] }: Fold, i: Var): Var[] {
  return prefixes.map((vector) => b.let("x", load(vector, i)));
}

function scanAlone(b: ImpBuilder, scan: Fold, fold: Running, from: Expr, to: Expr): void {
  const i = variable("i", "i32");
  b.for(i, from, to, () => scanStep(b, fold, scan, i, valuesAt(b, scan, i)));
}

/** In each round a lane folds a short run, the team scans those folds, and the lane scans its run. */
function scanTogether(b: ImpBuilder, scan: Fold, carry: Running, from: Expr, to: Expr): void {
  stride(b, [from, to], [int(0), mul(TEAM_SIZE, RUN_LENGTH)], (first) => {
    const [start, end] = ownRun(b, first, to, int(RUN_LENGTH));
    const [own, i] = [startFold(b, carry.operator), variable("i", "i32")];
    b.for(i, start, end, () => accumulate(b, own, valuesAt(b, scan, i)));
    scanAlone(b, scan, scanLanes(b, carry, own), start, end);
  });
}
