/**
 * Sorts in one memory, by digits of 8 bits. Each block of rows counts its digits, one thread scans
 * the counts digit by digit, and each block moves its rows.
 *
 *             digits   counts of 0, 1   scanned   places
 *   block 0   1 0 1    1 2              0 3       3 0 4
 *   block 1   0 0 1    2 1              1 5       1 2 5
 *
 * Without threads there is one block. A few rows are not sorted by digits, but compared.
 */
import { MAX_INT, MIN_INT } from "../../../ir/scalar-types.ts";
import { bool, int, variable, vectorOf, type Var } from "../../../ir/syntax.ts";
import {
  add,
  and,
  div,
  le,
  lt,
  max,
  min,
  mul,
  or,
  select,
  sub,
  xor,
} from "../../imp/arithmetic.ts";
import { load } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import { blockCount } from "../blocks.ts";
import type { Outliner } from "../outline.ts";
import { advance, mergeBits, moveRow, noteBits, type Interval } from "./counting.ts";
import { keyWords, type Word } from "./keys.ts";
import { replaceColumns, type DigitMove, type SortSteps, type Rows } from "./radix.ts";

const INTS = vectorOf("i32");
const BITS = 8;
const RADIX = 1 << BITS;
/** A block has far more rows than counters, and the serial scan of all counters stays short. */
const LEAST_BLOCK = 1 << 16;
const MOST_BLOCKS = 256;
/** Up to here, comparing all pairs takes fewer instructions than four passes over the counters; lanes compare several at once. */
export const MOST_COMPARED = { inLanes: 128, inTurn: 32 };

export class BlockSteps implements SortSteps {
  readonly digitBits = int(BITS);
  private readonly size?: Var;
  private readonly blocks: Expr = int(1);

  constructor(
    private readonly outliner: Outliner,
    private readonly name: string,
    private readonly count: Var,
    threads: boolean,
  ) {
    if (!threads) return;
    this.size = outliner.b.let("size", max(LEAST_BLOCK, add(div(count, MOST_BLOCKS), 1)));
    this.blocks = blockCount(outliner.b, count, this.size);
  }

  differingBits(words: readonly Word[]): Expr[] {
    const { outliner, name } = this;
    const { b } = outliner;
    const cells = b.let("cells", mul(this.blocks, 2 * words.length));
    const seen = b.allocate(variable("seen", INTS), cells);
    this.eachBlock(`${name}_bits`, (rows, block) =>
      noteBits(b, words, rows, [seen, mul(block, 2 * words.length)]),
    );
    const differing = outliner.call(`${name}_differing`, () => mergeBits(b, words, seen, cells));
    b.run("release", seen);
    return differing;
  }

  move(pass: DigitMove): void {
    const { outliner } = this;
    const { b } = outliner;
    const cells = b.let("cells", mul(this.blocks, RADIX));
    const counters = b.allocate(variable("counters", INTS), cells);
    const firstCell = (block: Expr): Expr =>
      this.size ? b.let("first", mul(block, RADIX)) : int(0);
    const take = (first: Expr, row: Var): Var =>
      advance(b, counters, add(first, pass.digitOf(row)));

    this.eachBlock(`${pass.name}_count`, (rows, block) => {
      const first = firstCell(block);
      b.each(first, add(first, RADIX), (cell) => b.store(counters, cell, int(0)));
      b.each(...rows, (row) => take(first, row));
    });
    outliner.call(`${pass.name}_scan`, () => {
      const place = b.let("place", int(0));
      const scan = (cell: Var): void => {
        const here = b.let("here", load(counters, cell));
        b.store(counters, cell, place);
        b.set([place], [add(place, here)]);
      };
      b.if(
        this.size ? lt(RADIX, cells) : bool(false),
        () => b.each(int(0), int(RADIX), (digit) => b.each(digit, cells, scan, int(RADIX))),
        () => b.each(int(0), int(RADIX), scan),
      );
      return [];
    });
    this.eachBlock(`${pass.name}_move`, (rows, block) => {
      const first = firstCell(block);
      b.each(...rows, (row) => moveRow(b, pass, row, take(first, row)));
    });
    b.run("release", counters);
  }

  private eachBlock(name: string, fill: (rows: Interval, block: Expr) => void): void {
    const { outliner, size, count } = this;
    if (!size) return void outliner.call(name, () => (fill([int(0), count], int(0)), []));
    outliner.launch({ name }, this.blocks, (block) => {
      const from = outliner.b.let("from", mul(block, size));
      fill([from, outliner.b.let("to", add(from, min(size, sub(count, from))))], block);
    });
  }
}

/** Compares each row with every other, without a branch. A row's place is the number that precede it. */
export function sortByComparing(outliner: Outliner, name: string, rows: Rows): void {
  const { b } = outliner;
  const words = keyWords(rows.keys);
  const scratch = (hint: string): Var => b.allocate(variable(hint, INTS), rows.count);
  const [places, signed] = [scratch("places"), words.map(() => scratch("words"))];
  const inLanes = (fill: (row: Var) => void): void => {
    const row = variable("row", "i32");
    b.for(row, int(0), rows.count, () => fill(row), {
      accumulators: [],
      limit: int(MAX_INT),
      isShort: true,
    });
  };
  const place = (row: Var): void => {
    const own = signed.map((vector) => b.let("word", load(vector, row)));
    const [other, preceding] = ["other", "preceding"].map((hint) => b.let(hint, int(0)));
    const compare = (): void => {
      const precedes = own.reduce<Expr>(
        (byLowerWords, word, k) => {
          const rival = b.let("rival", load(signed[k], other));
          return or(lt(rival, word), and(le(rival, word), byLowerWords));
        },
        lt(other, row),
      );
      b.emit({
        kind: "continue",
        values: [add(other, 1), select(precedes, add(preceding, 1), preceding)],
      });
    };
    b.emit({
      kind: "loop",
      state: [other, preceding],
      body: b.collect(() => b.if(lt(other, rows.count), compare)),
    });
    b.store(places, row, preceding);
  };
  replaceColumns(b, rows, (from, to) =>
    outliner.call(`${name}_compare`, () => {
      inLanes((row) =>
        words.forEach((word, k) => b.store(signed[k], row, xor(word.at(row, b), MIN_INT))),
      );
      inLanes(place);
      b.each(int(0), rows.count, (row) => moveRow(b, { from, to }, row, load(places, row)));
      return [];
    }),
  );
  for (const vector of [places, ...signed]) b.run("release", vector);
}
