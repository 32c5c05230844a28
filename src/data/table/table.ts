/**
 * A table after a first pass over it: which rows are data, which columns are chosen, and what their cells mean.
 *
 *   Sales          a title, skipped
 *   id;price       the header
 *   007;1.234      data; the id is text, for its zeros, and the price is 1234,
 *   012;2,5        since this row shows a decimal comma
 *
 * `rows.ts` can then fill columns of just the right types and sizes.
 */
import { LONGEST_SEQUENCE } from "../../../runtime/js/columns.ts";
import { ANYTHING } from "../../../runtime/js/unknowns.ts";
import type { Shape } from "../../../runtime/js/value-types.ts";
import { Byte } from "../bytes.ts";
import { DateReader } from "../dates.ts";
import { DataError, type ReadOptions } from "../datum.ts";
import { filledShape } from "../missing.ts";
import { isNumeral, type DecimalMark } from "../numerals.ts";
import { listed } from "../selection.ts";
import { counted, quote } from "../text.ts";
import { Cells } from "./cells.ts";
import { ColumnReader, markOf, type Marks } from "./column-reader.ts";
import { ColumnStatistics } from "./column-statistics.ts";
import { isDeclaration } from "./delimiters.ts";
import {
  allowsComments,
  headingOf,
  isComment,
  sampleOf,
  type Heading,
  type Wanted,
} from "./heading.ts";

/** Lines of UTF-8, from the start each time. */
export type Lines = () => Iterable<Buffer>;

const TOTAL = /^(?:grand )?(?:totals?|sum):?$/i;

interface Reading {
  readonly delimiter: string;
  readonly wants: Wanted;
  /** It is shown each row of data in the first pass. */
  readonly early?: { add(cells: Cells): void };
}

export class Table {
  readonly heading: Heading;
  /** The chosen columns, by their positions in the file. */
  readonly columns: readonly number[];
  /** The same, if the user or the parameters have named them. */
  readonly chosen?: number[];
  readonly statistics: ColumnStatistics[] = [];
  /** What the user should know of how it was read. */
  readonly warnings: string[] = [];
  rowCount = 0;
  isRagged = false;
  /** Whether its rows are equally wide if the empty cells at their ends count. */
  isPadded = true;
  private readonly delimiter: string;
  readonly hasComments: boolean;
  private readonly sharedMark?: DecimalMark;
  private readonly usualMark: DecimalMark;
  /** Whether a row of nothing but `""` is data. */
  private readonly keepsBlanks: boolean;
  private readonly firstRow: number;

  constructor(
    lines: Lines,
    { delimiter, wants, early }: Reading,
    readonly options: ReadOptions,
  ) {
    this.delimiter = delimiter;
    const sample = sampleOf(lines(), delimiter);
    this.heading = headingOf(sample, options, wants);
    this.hasComments = wants !== "text" && allowsComments(sample);
    this.keepsBlanks =
      options.missing !== undefined ||
      wants === "text" ||
      !sample.some(({ cells }) => cells.some(isNumeral));
    this.firstRow = this.heading.skipped + 1;
    this.usualMark = delimiter === ";" ? "comma" : "point";
    const { warning, header } = this.heading;
    if (warning)
      this.warnings.push(`${warning}; --skip-rows says how many rows come before the data`);
    const names = header?.cells ?? [];
    this.chosen = options.selection.columnsAmong(names);
    this.survey(lines, early);
    this.columns = this.chosen ?? this.columnsInUse(names);
    const beyond = this.columns.find((k) => k >= Math.max(this.statistics.length, names.length));
    if (this.rowCount > 0 && beyond !== undefined)
      throw new DataError(
        `there is no column ${beyond + 1}; the table has ${this.statistics.length}`,
      );
    const shown = new Set(
      this.statistics.flatMap((one) => (one.isNumeric && one.evidence?.mark) || []),
    );
    this.sharedMark = shown.size === 1 ? [...shown][0] : undefined;
  }

  /** All that the conversion of a row depends on. */
  decisions(): unknown {
    const { delimiter, firstRow, columns, sharedMark } = this;
    const shown = this.statistics.map((one) => [one.evidence?.mark, one.dateOrder]);
    return [delimiter, firstRow, columns, sharedMark, shown];
  }

  /** For a pass from the start. */
  newCells(): Cells {
    return new Cells(this.delimiter, this.heading.skipped);
  }

  isData(cells: Cells): boolean {
    const { row, width, paddedWidth } = cells;
    if (row < this.firstRow || width === 0) return false;
    if (!cells.isFilled && paddedWidth > 1 && !this.keepsBlanks) return false;
    if (row === 1 && isDeclaration(cells.texts().join(this.delimiter) + this.delimiter))
      return false;
    const first = cells.bytes[cells.starts[0]];
    if (
      (first === Byte.Hash || first === Byte.Percent) &&
      this.hasComments &&
      !cells.isFirstQuoted &&
      isComment(cells.text(0))
    )
      return false;
    // A cell too many or too few would shift the named columns.
    const { header } = this.heading;
    if (this.chosen && header && (width > header.paddedWidth || paddedWidth < header.cells.length))
      throw new DataError(
        `row ${row} has ${counted(paddedWidth, "cell")}, but the header has ${header.cells.length}`,
      );
    return true;
  }

  /** Empty cells at the end of a row are missing values as far as a header names them. Otherwise they are padding. */
  widthOf({ width, paddedWidth }: Cells): number {
    return Math.max(width, Math.min(paddedWidth, this.heading.header?.cells.length ?? 0));
  }

  shape(column: number, mayBeText: boolean): Shape {
    const found = this.statistics.at(column);
    const shape = found?.shape(markOf(this.marksOf(column)), mayBeText) ?? ANYTHING;
    return (found?.numerals ?? 0) < this.rowCount
      ? filledShape(shape, this.options.missing)
      : shape;
  }

  place(row: number, column: number): string {
    const name = this.heading.header?.cells[column];
    return `row ${row}, column ${column + 1}${name ? ` (${quote(name)})` : ""}`;
  }

  /** Like `3 columns ("x", "y", "z")`. */
  describeColumns(): string {
    const names = this.heading.header?.cells;
    return (
      counted(this.columns.length, "column") +
      (names ? ` (${listed(this.columns.map((k) => names[k] ?? ""))})` : "")
    );
  }

  /** `dated` are the columns that may hold dates, any of which may show the order of day and month. */
  readerOf(column: number, dated: readonly number[]): ColumnReader {
    const shown = new Set(dated.flatMap((k) => this.statistics.at(k)?.dateOrder ?? []));
    const shared = shown.size === 1 ? [...shown][0] : undefined;
    const order = this.options.dates ?? this.statistics.at(column)?.dateOrder ?? shared;
    return new ColumnReader(this.marksOf(column), new DateReader(order));
  }

  private marksOf(column: number): Marks {
    const { evidence } = this.statistics.at(column) ?? {};
    return {
      given: this.options.decimal,
      evidence,
      shared: this.sharedMark,
      usual: this.usualMark,
    };
  }

  private survey(lines: Lines, early: Reading["early"]): void {
    const { statistics } = this;
    const likelyMark = this.options.decimal ?? this.usualMark;
    const last = {
      row: 0,
      width: 0,
      paddedWidth: 0,
      bytes: Buffer.alloc(0) as Buffer,
      start: 0,
      end: 0,
    };
    this.newCells().forEach(lines(), (cells) => {
      if (!this.isData(cells)) return;
      const { bytes, starts, ends, row, paddedWidth } = cells;
      const width = this.widthOf(cells);
      if (this.rowCount++ > 0) {
        if (width !== last.width) this.isRagged = true;
        if (paddedWidth !== last.paddedWidth) this.isPadded = false;
      }
      if (this.rowCount > LONGEST_SEQUENCE)
        throw new DataError(
          `it has more than ${LONGEST_SEQUENCE} rows; --stream takes them in batches`,
        );
      while (statistics.length < width) statistics.push(new ColumnStatistics(likelyMark));
      let named = 0;
      while (named < width - 1 && starts[named] === ends[named]) named++;
      for (let k = named; k < width; k++) statistics[k].add(cells, k);
      early?.add(cells);
      last.row = row;
      last.width = width;
      last.paddedWidth = paddedWidth;
      if (last.bytes !== bytes) last.bytes = bytes;
      last.start = starts[named];
      last.end = ends[named];
    });
    if (this.rowCount > 2 && TOTAL.test(last.bytes.toString("utf8", last.start, last.end)))
      this.warnings.push(`row ${last.row} looks like a total, but was read as data`);
  }

  /** Without a header, an empty column between others may be missing data, so it stays. */
  private columnsInUse(names: readonly string[]): number[] {
    const all = Array.from({ length: Math.max(this.statistics.length, names.length) }, (_, k) => k);
    const used = all.filter((k) => names[k] || this.statistics[k]?.isEmpty === false);
    return names.length > 0 ? used : all.slice(used[0]);
  }
}
