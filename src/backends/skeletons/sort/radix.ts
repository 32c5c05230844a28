/**
 * The stable radix sort of every machine, least significant digit first.
 *
 *   for each word of the key:                      keys   0x1302  0x1101  0x1301
 *     differing = the bits on which rows differ           0x0203
 *     for each digit that starts at such a bit:    bit 0  0x1101  0x1301  0x1302
 *       count, scan and move into new columns      bit 9  0x1101  0x1301  0x1302
 *
 * Only the passes over the rows differ by machine. Each pass releases the columns that it read, and
 * the next one gets them back from the allocator, so two buffers serve each column in turn.
 */
import { freshLike, int, type Var } from "../../../ir/syntax.ts";
import { add, and, lt, ne, select, shl, shr, sub } from "../../imp/arithmetic.ts";
import { runtime, type ImpBuilder } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import { keyWords, type Word } from "./keys.ts";

/** Columns of at least `count` elements. A sort takes their references, and assigns them its results. */
export interface Rows {
  /** The most significant first. */
  readonly keys: readonly Var[];
  readonly payload: readonly Var[];
  readonly count: Var;
}

/** A stable move of the rows into the order of one digit. */
export interface DigitMove {
  readonly name: string;
  /** The digit is in this word, from this bit on. */
  readonly word: Word;
  readonly shift: Var;
  readonly digitOf: (row: Expr) => Var;
  readonly from: readonly Var[];
  readonly to: readonly Var[];
}

/** What a machine does to the rows of one sort. */
export interface SortSteps {
  readonly digitBits: Expr;
  /** For each word, the bits that may be set in some rows and clear in others. */
  differingBits(words: readonly Word[]): Expr[];
  move(pass: DigitMove): void;
}

export function radixSort(b: ImpBuilder, name: string, steps: SortSteps, rows: Rows): void {
  const { keys, payload, count } = rows;
  const words = keyWords(keys);
  const mask = sub(shl(1, steps.digitBits), 1);
  steps.differingBits(words).forEach((differing, k) => {
    const shift = b.let("shift", int(0));
    const digitOf = (row: Expr): Var => b.let("digit", and(shr(words[k].at(row, b), shift), mask));
    const step = (): void => {
      const differs = b.let("differs", ne(and(shr(differing, shift), 1), 0));
      b.if(differs, () =>
        replaceColumns(b, rows, (from, to) =>
          steps.move({ name: `${name}_word${k}`, word: words[k], shift, digitOf, from, to }),
        ),
      );
      b.emit({ kind: "continue", values: [add(shift, select(differs, steps.digitBits, 1))] });
    };
    b.emit({ kind: "loop", state: [shift], body: b.collect(() => b.if(lt(shift, 32), step)) });
  });
  // If all keys are equal, the columns are still the caller's.
  for (const column of [...keys, ...payload])
    b.set([column], [runtime("own", [column, int(0), count], column.type)]);
}

/** Has `fill` write new columns from the old ones, whose place they then take. */
export function replaceColumns(
  b: ImpBuilder,
  { keys, payload, count }: Rows,
  fill: (from: readonly Var[], to: readonly Var[]) => void,
): void {
  const columns = [...keys, ...payload];
  const moved = columns.map((column) => b.allocate(freshLike(column), count));
  fill(columns, moved);
  for (const column of columns) b.run("release", column);
  b.set(columns, moved);
}
