/**
 * The loops of a sort that one thread runs over a range of rows, be it a block or a rank's share.
 *
 *   digits  2 0 2 1      counts  1 1 2      scanned  0 1 2      places  2 0 3 1
 */
import { int, type Var } from "../../../ir/syntax.ts";
import { add, and, not, or } from "../../imp/arithmetic.ts";
import { load, type ImpBuilder } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import type { Word } from "./keys.ts";

export type Interval = readonly [from: Expr, to: Expr];

/** From `at` on, two cells for each word: the bits that are set in some row, and those clear in some. */
export function noteBits(
  b: ImpBuilder,
  words: readonly Word[],
  rows: Interval,
  [seen, at]: readonly [Var, Expr],
): void {
  const totals = words.map(() => ["ones", "zeros"].map((name) => b.let(name, int(0))));
  b.each(...rows, (row) =>
    totals.forEach(([ones, zeros], k) => {
      const word = b.let("word", words[k].at(row, b));
      b.set([ones], [or(ones, word)]);
      b.set([zeros], [or(zeros, not(word))]);
    }),
  );
  totals.flat().forEach((total, k) => b.store(seen, add(at, k), total));
}

/** For each word, the bits that differ, from the first `cells` that `noteBits` has written. */
export function mergeBits(b: ImpBuilder, words: readonly Word[], seen: Var, cells: Expr): Expr[] {
  const merged = (first: number): Var => {
    const bits = b.let("bits", int(0));
    const merge = (cell: Var): void => b.set([bits], [or(bits, load(seen, cell))]);
    b.each(int(first), cells, merge, int(2 * words.length));
    return bits;
  };
  return words.map((_, k) => and(merged(2 * k), merged(2 * k + 1)));
}

/** Advances a counter, and gives what it was. */
export function advance(b: ImpBuilder, counters: Var, index: Expr): Var {
  const before = b.let("before", load(counters, index));
  b.store(counters, index, add(before, 1));
  return before;
}

export function moveRow(
  b: ImpBuilder,
  { from, to }: Readonly<Record<"from" | "to", readonly Var[]>>,
  row: Expr,
  place: Expr,
): void {
  to.forEach((column, k) => b.store(column, place, load(from[k], row)));
}
