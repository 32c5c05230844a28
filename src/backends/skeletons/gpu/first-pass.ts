/**
 * The first pass of a kernel runs the thunk, once per element and in no particular order. It does
 * the maps and permutes, stores what scans and filters will need, and reduces each block.
 */
import type { Var } from "../../../ir/syntax.ts";
import { and, lt, not, or, select } from "../../imp/arithmetic.ts";
import type { Expr } from "../../imp/ir.ts";
import { accumulate, restart, startFold } from "../operators.ts";
import type { Filter, Plan } from "../plan.ts";
import { carriesOf, writeScatter } from "../range.ts";
import type { Translation } from "../statements.ts";
import { FLAGS_PER_WORD, type Layout } from "./layout.ts";
import type { Piece } from "./pieces.ts";
import { foldLanes, IS_LEADER } from "./team.ts";
import { blockRange, eachElement, type Tiling } from "./walk.ts";

export function firstPass(
  t: Translation,
  plan: Plan,
  tiling: Tiling,
  layout: Layout,
  block: Var,
): void {
  const { b } = t;
  const { kernel, maps, folds, filters, scatters } = plan;
  const [i] = kernel.params;
  const range = blockRange(b, tiling, block);
  layout.keepRange(block, range);
  const running = carriesOf(plan).map(({ operator }) => startFold(b, operator));
  const segmented = running.filter((_, k) => folds.at(k)?.segmented);
  const whole = running.filter((fold) => !segmented.includes(fold));
  const ordered = whole.filter(({ operator }) => !operator.laws.commutes);
  const record = (chosen: typeof running): void =>
    chosen.forEach((fold) =>
      fold.variables.forEach((value, n) =>
        b.store(...layout.partials.place(block, running.indexOf(fold), n), value),
      ),
    );

  const consume = (): void => {
    for (const { vector, value } of maps) b.store(vector, i, value);
    folds.forEach(({ values, prefixes }, k) => {
      prefixes?.forEach((vector, n) => b.store(vector, i, values[n]));
      accumulate(b, running[k], values);
    });
    filters.forEach(({ flag }, k) =>
      accumulate(b, running[folds.length + k], [select(flag, 1, 0)]),
    );
    layout.flags.forEach((words, k) =>
      b.store(words, i, packed(filters.slice(k * FLAGS_PER_WORD, (k + 1) * FLAGS_PER_WORD))),
    );
    for (const [value, vector] of layout.candidates) b.store(vector, i, value);
    for (const scatter of scatters) b.if(scatter.flag, () => writeScatter(b, scatter));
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
  eachElement(
    t,
    tiling,
    range,
    kernel,
    consume,
    segmented.length + ordered.length > 0 ? endPiece : undefined,
  );
  foldLanes(b, whole);
  if (whole.length > 0) b.if(IS_LEADER, () => record(whole));
}

function packed(filters: readonly Filter[]): Expr {
  return filters.map(({ flag }, k) => select(flag, 1 << k, 0)).reduce((bits, bit) => or(bits, bit));
}
