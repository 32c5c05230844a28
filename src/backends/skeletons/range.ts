/**
 * The loop at the heart of every skeleton: runs a kernel's thunk over a range of positions, and
 * hands each result to its SOAC. Folds start from their identity, and a filter writes from the
 * start of the range, so a range needs nothing from those before it.
 */
import type { Space } from "../../flatten/vcode/ir.ts";
import { identityOf } from "../../ir/operators.ts";
import type { Monoid } from "../../ir/scalars.ts";
import { int } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { apply, load, type ImpBuilder } from "../imp/builder.ts";
import { scalarOf, type Expr } from "../imp/ir.ts";
import { combine } from "../imp/monoids.ts";
import type { Plan, Scatter } from "./plan.ts";
import { asVar, translateBody, type Translation } from "./statements.ts";

/**
 * Positions `low` to `high`. Segments `firstSegment` to `lastSegment` end in the range, and the
 * range goes on into `lastSegment` itself. It may scribble on its outputs up to `limit`.
 */
export interface Range {
  readonly low: Expr;
  readonly high: Expr;
  readonly firstSegment: Expr;
  readonly lastSegment: Expr;
  readonly limit: Expr;
}

/** What a range passes to the next: one per fold, then one per filter. */
export interface Carry {
  readonly monoid: Monoid;
  readonly segmented: boolean;
  readonly identity: readonly Expr[];
}

export function carriesOf({ folds, filters }: Plan): Carry[] {
  return [
    ...folds.map(({ monoid, segmented, values }) => ({
      monoid,
      segmented,
      identity: identityOf(monoid, scalarOf(values[0])),
    })),
    ...filters.map((): Carry => ({ monoid: "add", segmented: false, identity: [int(0)] })),
  ];
}

export interface RangeResult {
  readonly carries: readonly (readonly Expr[])[];
  /** What the piece of each concatenation has grown to. */
  readonly pieces: readonly Expr[];
}

export function writeScatter(b: ImpBuilder, { position, writes }: Scatter): void {
  for (const { target, value } of writes) b.store(target, position, value);
}

export function runRange(t: Translation, plan: Plan, range: Range): RangeResult {
  const { b } = t;
  const { kernel, maps, folds, filters, scatters, concats, records } = plan;
  const {
    space,
    params: [i, s, j],
  } = kernel;
  const carries = carriesOf(plan);
  const running = folds.map((_, k) => carries[k].identity.map((value) => b.let("total", value)));
  const cursors = filters.map(() => b.let("cursor", range.low));
  const pieces = concats.map(({ piece }) => piece);

  const element = (): void => {
    translateBody({ ...t, remote: false }, kernel.body);
    for (const { vector, value, into } of maps)
      b.store(into?.target ?? vector, into ? apply("add", into.at, i) : i, value);
    folds.forEach(({ monoid, values, prefixes }, k) => {
      if (prefixes) b.store(prefixes, i, running[k][0]);
      b.set(running[k], combine(monoid, running[k], values));
    });
    filters.forEach(({ flag, writes }, k) =>
      b.emit({ kind: "compress", cursor: cursors[k], flag, writes }),
    );
    for (const each of scatters) b.if(each.flag, () => writeScatter(b, each));
    b.set(
      pieces,
      concats.map(({ grown }) => grown),
    );
  };
  const isIndependent =
    isThunk(kernel.body) &&
    scatters.length + concats.length === 0 &&
    !folds.some((f) => f.prefixes);
  const accumulators = folds.map(({ monoid }, k) => ({ monoid, variables: running[k] }));
  const lanes = isIndependent ? { accumulators, limit: range.limit, records } : undefined;

  if (space.kind === "flat") {
    b.for(i, range.low, range.high, element, lanes);
  } else {
    b.for(
      s,
      range.firstSegment,
      b.let("stop", apply("min", apply("add", range.lastSegment, int(1)), space.count)),
      () => {
        const begin = b.let("begin", segmentStart(space, s));
        const from = b.let("from", apply("max", begin, range.low));
        const to = b.let(
          "to",
          apply("min", apply("add", begin, segmentLength(space, s)), range.high),
        );
        b.for(i, from, to, () => (b.declare(j, apply("sub", i, begin)), element()), lanes);
        if (!folds.some((fold) => fold.segmented)) return;
        b.if(apply("lt", s, range.lastSegment), () =>
          folds.forEach(({ segmented, totals }, k) => {
            if (!segmented) return;
            totals.forEach((vector, n) => b.store(vector, s, running[k][n]));
            b.set(running[k], carries[k].identity);
          }),
        );
      },
    );
  }
  return {
    carries: [...running, ...cursors.map((cursor) => [apply("sub", cursor, range.low)])],
    pieces,
  };
}

type Segmented = Exclude<Space, { kind: "flat" }>;

function segmentStart(space: Segmented, s: Expr): Expr {
  return space.kind === "uniform" ? apply("mul", s, space.width) : load(asVar(space.offsets), s);
}

function segmentLength(space: Segmented, s: Expr): Expr {
  return space.kind === "uniform" ? space.width : load(asVar(space.lengths), s);
}

export function segmentEnd(space: Segmented, s: Expr): Expr {
  return apply("add", segmentStart(space, s), segmentLength(space, s));
}
