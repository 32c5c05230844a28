/**
 * Sorts across ranks. Each counts its digits, one scan of the counts gives every row its place, and
 * a scatter takes it there.
 *
 *            digits   counts of 0, 1   on lower ranks   in all   places
 *   rank 0   1 0 1    1 2              0 0              3 3      3 0 4
 *   rank 1   0 0 1    2 1              1 2              3 3      1 2 5
 *
 * The `charge`s are what a simulated machine pays for the loops: operations, and bytes.
 */
import { BYTES } from "../../../ir/scalar-types.ts";
import { int, scalarTypeOf, variable, vectorOf, type Var } from "../../../ir/syntax.ts";
import { add, le, select, shl } from "../../imp/arithmetic.ts";
import { load, runtime } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import type { Outliner } from "../outline.ts";
import { advance, mergeBits, noteBits } from "./counting.ts";
import type { Word } from "./keys.ts";
import type { DigitMove, SortSteps } from "./radix.ts";

const INTS = vectorOf("i32");
/** The counts cross the machine in every pass, so a rank should have far more rows than counters. */
const ROWS_PER_COUNTER = 8;
const FEWEST_BITS = 8;
const MOST_BITS = 16;

/** The operations and bytes of the loops in `move`, counted in their text. A row's key comes on top. */
const PASS_COSTS = { row: { operations: 4, bytes: 28 }, counter: { operations: 2, bytes: 12 } };

export class RankSteps implements SortSteps {
  readonly digitBits: Var;
  private readonly held: Var;

  /** The rows are dealt out in blocks of `block`. */
  constructor(
    private readonly outliner: Outliner,
    private readonly name: string,
    count: Var,
    private readonly block: Var,
  ) {
    const { b } = outliner;
    [this.held, this.digitBits] = outliner.call(`${name}_share`, () => {
      const bits = b.let("bits", int(FEWEST_BITS));
      b.each(int(FEWEST_BITS + 1), int(MOST_BITS + 1), (wider) =>
        b.set([bits], [select(le(shl(ROWS_PER_COUNTER, wider), block), wider, bits)]),
      );
      return [runtime("owned_count", [count, block]), bits];
    });
  }

  differingBits(words: readonly Word[]): Expr[] {
    const { outliner, held } = this;
    const { b } = outliner;
    return outliner.call(`${this.name}_differing`, () => {
      const cells = int(2 * words.length);
      const seen = b.allocate(variable("seen", INTS), cells);
      noteBits(b, words, [int(0), held], [seen, int(0)]);
      b.run("charge", held, int(2), int(4 * words.length));
      b.run("or_ranks", seen);
      const differing = mergeBits(b, words, seen, cells);
      b.run("release", seen);
      return differing;
    });
  }

  move({ name, digitOf, from, to }: DigitMove): void {
    const { outliner, held } = this;
    const { b } = outliner;
    outliner.call(`${name}_move`, () => {
      const radix = b.let("radix", shl(1, this.digitBits));
      const places = b.allocate(variable("places", INTS), held);
      const [totals, next] = ["totals", "next"].map((v) => b.allocate(variable(v, INTS), radix));
      b.each(int(0), radix, (digit) => [totals, next].forEach((v) => b.store(v, digit, int(0))));
      b.each(int(0), held, (row) => {
        const digit = digitOf(row);
        b.store(places, row, digit);
        advance(b, totals, digit);
      });
      b.run("scan_ranks", totals, next);
      const lower = b.let("lower", int(0));
      b.each(int(0), radix, (digit) => {
        b.store(next, digit, add(load(next, digit), lower));
        b.set([lower], [add(lower, load(totals, digit))]);
      });
      b.each(int(0), held, (row) => b.store(places, row, advance(b, next, load(places, row))));
      const { row, counter } = PASS_COSTS;
      b.run("charge", held, int(row.operations), int(row.bytes + BYTES[scalarTypeOf(from[0])]));
      b.run("charge", radix, int(counter.operations), int(counter.bytes));
      for (const vector of [totals, next]) b.run("release", vector);
      b.run("scatter", this.block, held, places, ...to, ...from);
      b.run("release", places);
      return [];
    });
  }
}
