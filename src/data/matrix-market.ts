/**
 * A Matrix Market file as a datum: for each row, its pairs of a column and a value, in the order of
 * the columns, which count from 0. A type with no pairs in it gets the dense matrix.
 */
import { builderFor } from "../../runtime/js/column-builders.ts";
import { startsOf } from "../../runtime/js/columns.ts";
import type { Unknowns } from "../../runtime/js/unknowns.ts";
import { typeText, unwrapped } from "../../runtime/js/value-types.ts";
import type { Column, OpenType, Shape, ValueType } from "../../runtime/js/value-types.ts";
import { offerShape } from "../../runtime/js/values-in.ts";
import { DataError, MOST_EMPTY_ROWS, withLocation, type Datum, type ReadOptions } from "./datum.ts";
import { isWhole, normalised } from "./numerals.ts";
import { counted, quote } from "./text.ts";

export const MATRIX_BANNER = /^\s*%%?MatrixMarket/i;

const WORDS = [
  ["matrix"],
  ["coordinate", "array"],
  ["real", "double", "integer", "pattern"],
  ["general", "symmetric", "skew-symmetric", "hermitian"],
];

/** What a row holds, if the type is a sequence of rows. */
function entryOf(wrapped: OpenType): OpenType | undefined {
  const type = unwrapped(wrapped);
  const row = type.kind === "sequence" ? unwrapped(type.element) : type;
  return row !== type && row.kind === "sequence" ? unwrapped(row.element) : undefined;
}

/** The words of each line that is neither blank nor a comment. */
class Lines {
  number = 0;
  private at = 0;

  constructor(private readonly text: string) {}

  next(isBanner = false): string[] | undefined {
    while (this.at < this.text.length) {
      const end = this.text.indexOf("\n", this.at) + 1 || this.text.length;
      const line = this.text.slice(this.at, (this.at = end)).trim();
      this.number++;
      if (line !== "" && (isBanner || line[0] !== "%")) return line.split(/\s+/);
    }
    return undefined;
  }

  fail(message: string): never {
    throw new DataError(`line ${this.number}: ${message}`);
  }

  whole(word: string, what: string, low: number, high: number): number {
    const n = isWhole(word) ? Number(word) : NaN;
    return n >= low && n <= high
      ? n
      : this.fail(`expected ${what} from ${low} to ${high}, but found ${quote(word)}`);
  }

  real(word: string): number {
    const digits = normalised(word, "point") ?? normalised(word.replace(/d/i, "e"), "point");
    if (digits === undefined || word.includes(","))
      this.fail(`expected a number, but found ${quote(word)}`);
    const x = Number(digits);
    return Number.isFinite(x) || !/\d/.test(digits)
      ? x
      : this.fail(`${quote(word)} is too large for a float`);
  }
}

export class MatrixDatum implements Datum {
  private readonly height: number;
  private readonly width: number;
  private readonly entries: Record<"rows" | "columns" | "values" | "lines", number[]> = {
    rows: [],
    columns: [],
    values: [],
    lines: [],
  };

  constructor(
    text: string,
    private readonly options: ReadOptions,
  ) {
    const lines = new Lines(text);
    if (!MATRIX_BANNER.test(text)) throw new DataError("line 1: expected %%MatrixMarket");
    const banner =
      lines
        .next(true)
        ?.slice(1)
        .map((word) => word.toLowerCase()) ?? [];
    WORDS.forEach((words, k) => {
      if (!words.includes(banner[k]))
        lines.fail(`expected ${words.join(" or ")}, but found ${quote(banner[k] ?? "")}`);
    });
    const [isDense, field, symmetry] = [banner[1] === "array", banner[2], banner[3]];
    if (isDense && field === "pattern") lines.fail("an array cannot be a pattern");
    const sizes = lines.next() ?? [];
    if (sizes.length !== (isDense ? 2 : 3))
      lines.fail(`expected the numbers of rows and columns${isDense ? "" : " and entries"}`);
    this.height = lines.whole(sizes[0], "a number of rows", 0, MOST_EMPTY_ROWS);
    this.width = lines.whole(sizes[1], "a number of columns", 0, 2 ** 31 - 1);
    if (symmetry !== "general" && this.height !== this.width)
      lines.fail(`a ${symmetry} matrix must be square`);
    // Where the stored part of each column starts, counted from the diagonal.
    const below = symmetry === "general" ? undefined : symmetry === "skew-symmetric" ? 1 : 0;
    const side = this.height - (below ?? 0);
    const full = below === undefined ? this.height * this.width : (side * (side + 1)) / 2;
    const count = isDense ? full : lines.whole(sizes[2], "a number of entries", 0, 2 ** 31 - 1);
    this.readEntries(lines, count, isDense, field, below);
  }

  offer(type: OpenType, unknowns: Unknowns): void {
    const entry = entryOf(type);
    const pair: Shape = { kind: "pair", first: { kind: "int" }, rest: { kind: "float" } };
    const element = entry?.kind === "unknown" && entry.members ? pair.rest : pair;
    offerShape(type, { kind: "sequence", element: { kind: "sequence", element } }, unknowns);
  }

  convert(type: ValueType): Column {
    const entry = entryOf(type) as ValueType | undefined;
    const isSparse = entry?.kind === "pair" && unwrapped(entry.first).kind === "int";
    const value = isSparse ? unwrapped(entry.rest) : entry;
    if (value?.kind !== "float" && value?.kind !== "int" && value?.kind !== "long")
      throw new DataError(
        `expected ${typeText(type)}, but a matrix is [[(int, float)]] or [[float]]`,
      );
    const { lengths, order } = this.byRows();
    const { columns, values, lines } = this.entries;
    const builder = builderFor(value);
    withLocation(
      ([k]) => `line ${lines[order[k]]}`,
      () => builder.addAll(new Float64Array(order).map((k) => values[k])),
    );
    const [first, rest] = [
      { kind: "int", values: order.map((k) => columns[k]) } as const,
      builder.finish(),
    ];
    const elements: Column = isSparse
      ? { kind: "sequence", lengths, elements: { kind: "pair", first, rest } }
      : this.dense(order, rest);
    return { kind: "sequence", lengths: Int32Array.of(this.height), elements };
  }

  private readEntries(
    lines: Lines,
    count: number,
    isDense: boolean,
    field: string,
    below?: number,
  ): void {
    const width = (isDense ? 0 : 2) + (field === "pattern" ? 0 : 1);
    const { entries } = this;
    const add = (row: number, column: number, value: number): void => {
      entries.rows.push(row);
      entries.columns.push(column);
      entries.values.push(value);
      entries.lines.push(lines.number);
    };
    let [row, column] = [(below ?? 0) - 1, 0];
    for (let k = 0; k < count; k++) {
      const words = lines.next() ?? lines.fail(`the file ends after ${k} of its ${count} entries`);
      if (words.length !== width)
        lines.fail(`expected ${counted(width, "number")}, but found ${words.length}`);
      if (!isDense) {
        row = lines.whole(words[0], "a row", 1, this.height) - 1;
        column = lines.whole(words[1], "a column", 1, this.width) - 1;
      } else if (++row === this.height) {
        column++;
        row = below === undefined ? 0 : column + below;
      }
      const value = field === "pattern" ? 1 : lines.real(words[width - 1]);
      if (below === 1 && row === column && value !== 0)
        lines.fail("a skew-symmetric matrix has no diagonal");
      add(row, column, value);
      if (below !== undefined && row !== column) add(column, row, below === 1 ? 0 - value : value);
    }
    if (lines.next()) lines.fail(`there are more entries than the ${count} declared`);
  }

  /** The entries in order. Those at one place are added up in the first. */
  private byRows(): { lengths: Int32Array; order: Int32Array } {
    const { rows, columns, values, lines } = this.entries;
    const lengths = new Int32Array(this.height);
    for (const row of rows) lengths[row]++;
    const [ends, order] = [startsOf(lengths), new Int32Array(rows.length)];
    rows.forEach((row, k) => (order[ends[row]++] = k));
    let [kept, repeat] = [0, ""];
    ends.forEach((end, row) => {
      const [first, own] = [kept, order.subarray(end - lengths[row], end)];
      for (const k of own.sort((a, b) => columns[a] - columns[b] || a - b)) {
        const last = order[kept - 1];
        if (kept === first || columns[k] !== columns[last]) order[kept++] = k;
        else {
          // A mirror image has the line of the entry before it.
          if ((lines[k] === lines[k - 1]) !== (lines[last] === lines[last - 1]))
            throw new DataError(
              `line ${lines[k]}: row ${row + 1}, column ${columns[k] + 1} already has a value, from line ${lines[last]}; a matrix with both its halves is general`,
            );
          values[last] += values[k];
          repeat ||= `line ${lines[k]} has row ${row + 1}, column ${columns[k] + 1}, as line ${lines[last]} does`;
        }
      }
      lengths[row] = kept - first;
    });
    if (repeat) this.options.note(`${repeat}; repeated entries were summed`);
    return { lengths, order: order.subarray(0, kept) };
  }

  private dense(order: Int32Array, stored: Column): Column {
    const { height, width, entries } = this;
    if (height * width > MOST_EMPTY_ROWS || !("values" in stored))
      throw new DataError(
        `${height} by ${width} is too large to make dense; take [[(int, float)]]`,
      );
    const values = new (stored.values.constructor as Float64ArrayConstructor)(height * width);
    order.forEach(
      (k, i) => (values[entries.rows[k] * width + entries.columns[k]] = stored.values[i] as number),
    );
    const elements = { ...stored, values } as Column;
    return { kind: "sequence", lengths: new Int32Array(height).fill(width), elements };
  }
}
