/**
 * Orders a workgroup's tile by the digits of its entries, stably, in two rounds of four bits.
 *
 *   lane      0      1            counters   digit 0: 1 1    scanned   0 1
 *   digits   1 0    1 0                      digit 1: 1 1              2 3      places   2 0  3 1
 *
 * Each lane counts consecutive entries in counters of its own, so it needs no atomics and no votes. Two
 * counters share a word: those of the digits 8 apart.
 */
import { int, type Var } from "../../../ir/syntax.ts";
import { add, and, div, lt, mul, or, select, shl, shr } from "../../imp/arithmetic.ts";
import { load, type ImpBuilder } from "../../imp/builder.ts";
import { WORKGROUP_SIZE, type Expr } from "../../imp/ir.ts";
import { LANE } from "../gpu/team.ts";
import { privateArray, sharedArray } from "../gpu/workgroup.ts";

/** As many as fit in shared memory beside the counters. Being odd, it keeps the lanes on different banks. */
export const KEYS_PER_LANE = 15;
export const TILE = KEYS_PER_LANE * WORKGROUP_SIZE;
/** The words of counters for each lane. Each lane also sums so many consecutive words, and a group so many lanes. */
const ROWS = 8;
const GROUPS = WORKGROUP_SIZE / ROWS;

/** An entry is a digit and, below that, the row in the tile. */
const ROW_BITS = 16;
export const entryOf = (digit: Expr, row: Expr): Expr => or(shl(digit, ROW_BITS), row);
export const digitIn = (entry: Expr): Expr => shr(entry, ROW_BITS);
export const rowIn = (entry: Expr): Expr => and(entry, (1 << ROW_BITS) - 1);

/** All lanes must see the entries before, and do so afterwards. */
export function orderTile(b: ImpBuilder, entries: Var): void {
  // A gap after each lane's consecutive words keeps those on different banks too.
  const counters = sharedArray(b, "counters", (ROWS + 1) * WORKGROUP_SIZE);
  const [laneSums, groupSums] = [
    sharedArray(b, "lane_sums", WORKGROUP_SIZE),
    sharedArray(b, "group_sums", GROUPS),
  ];
  const [own, ranks] = ["own", "ranks"].map((name) => privateArray(b, name, KEYS_PER_LANE));
  const firstCounter = b.let("first_counter", add(LANE, div(LANE, ROWS)));
  const counterOf = (row: Expr): Var =>
    b.let("counter", add(mul(row, WORKGROUP_SIZE + GROUPS), firstCounter));
  const sum = (vector: Var, from: Expr, count: Expr): Var => {
    const total = b.let("sum", int(0));
    b.each(int(0), count, (k) => b.set([total], [add(total, load(vector, add(from, k)))]));
    return total;
  };
  b.each(int(0), int(2), (round) => {
    /** The word and the shift of an entry's counter. */
    const locate = (entry: Expr): [Var, Var] => {
      const digit = b.let("digit", shr(digitIn(entry), mul(round, 4)));
      return [counterOf(and(digit, ROWS - 1)), b.let("half", shl(and(digit, ROWS), 1))];
    };
    b.unrolled(ROWS, (row) => b.store(counters, counterOf(row), int(0)));
    b.unrolled(KEYS_PER_LANE, (k) => {
      const entry = b.let("entry", load(entries, add(mul(LANE, KEYS_PER_LANE), k)));
      const [counter, half] = locate(entry);
      const before = b.let("before", load(counters, counter));
      b.store(counters, counter, add(before, shl(1, half)));
      b.store(own, k, entry);
      b.store(ranks, k, before);
    });
    b.run("barrier");
    const from = b.let("from", mul(LANE, ROWS + 1));
    b.store(laneSums, LANE, sum(counters, from, int(ROWS)));
    b.run("barrier");
    b.if(lt(LANE, GROUPS), () =>
      b.store(groupSums, LANE, sum(laneSums, mul(LANE, ROWS), int(ROWS))),
    );
    b.run("barrier");
    // The digits in the high halves come after all those in the low ones.
    const place = b.let("place", sum(laneSums, and(LANE, -ROWS), and(LANE, ROWS - 1)));
    b.unrolled(GROUPS, (group) => {
      const total = b.let("total", load(groupSums, group));
      b.set(
        [place],
        [add(place, add(shl(total, 16), select(lt(group, div(LANE, ROWS)), total, 0)))],
      );
    });
    b.unrolled(ROWS, (k) => {
      const here = b.let("here", load(counters, add(from, k)));
      b.store(counters, add(from, k), place);
      b.set([place], [add(place, here)]);
    });
    b.run("barrier");
    b.unrolled(KEYS_PER_LANE, (k) => {
      const entry = b.let("entry", load(own, k));
      const [counter, half] = locate(entry);
      b.store(entries, and(shr(add(load(counters, counter), load(ranks, k)), half), 0xffff), entry);
    });
    b.run("barrier");
  });
}
