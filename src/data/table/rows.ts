/**
 * Converts the rows of a table to columns. Plain numerals and text go straight from the bytes.
 *
 *   tea,3,4      as [([char], [int])]      lengths [3, 4]   chars "teamilk"
 *   milk,5                                 lengths [2, 1]   ints [3, 4, 5]
 */
import { ConversionError, LARGEST_SINGLE, Scalars } from "../../../runtime/js/column-builders.ts";
import { isString, unwrapped } from "../../../runtime/js/value-types.ts";
import type { Column, Scalar, ValueType } from "../../../runtime/js/value-types.ts";
import { isDate } from "../dates.ts";
import { DataError } from "../datum.ts";
import { unescapeFormulas } from "../formulas.ts";
import { DROP, fillerFor, isMissing, textFiller } from "../missing.ts";
import { boolOf, lossOfDigits } from "../numerals.ts";
import { counted, quote } from "../text.ts";
import type { Cells } from "./cells.ts";
import { Byte } from "../bytes.ts";
import { Form, isDigit, preciseValue } from "./plain-numerals.ts";
import type { ColumnReader } from "./column-reader.ts";
import type { Table } from "./table.ts";

/** Where the cells of one field go: scalars, or the lengths and the bytes of text. */
interface Field {
  readonly type: Scalar;
  readonly values: Scalars;
  readonly chars?: Scalars;
  /** The forms of numerals that need more than a store. */
  readonly unfit: number;
}

/** A whole number with no more is exact in a double. */
const EXACT_DIGITS = 15;
const FRACTIONS = Form.Point | Form.Comma | Form.Scaled;

function unfitFor(type: Scalar): number {
  if (type.kind === "float") return Form.Other | (type.precision === "f32" ? Form.Over7Digits : 0);
  return type.kind === "int" ? Form.Other | FRACTIONS : ~0;
}

/** A column for each field of a row. If the last is a sequence, it takes the cells that are left. */
export class RowReader {
  /** Since the last `take`. */
  rows = 0;
  private fields: Field[] = [];
  private lengths = new Scalars({ kind: "int" });
  private readonly types: readonly ValueType[];
  private readonly hasRest: boolean;
  private readonly fixed: number;
  /** By the columns' positions in the file. */
  private readonly readers: ColumnReader[] = [];
  /** The columns that were left out for being empty. In a stream they may not stay so. */
  private readonly margins: readonly number[];
  /** The rows between the data that are empty. */
  private readonly gaps = { first: 0, count: 0 };
  private readonly dated: readonly number[];
  private lastRow = 0;
  private readonly dropped = { first: 0, count: 0 };
  /** What `countOf` gives for a row as wide as the table. */
  private fullCount?: number;
  private loss?: string;

  constructor(
    private readonly table: Table,
    types: readonly ValueType[],
    /** Whether the only row stands for a column, so that a cell can be dropped alone. */
    private readonly isAcross = false,
  ) {
    const last = types[types.length - 1];
    const rest = last.kind === "sequence" && !isString(last) ? unwrapped(last.element) : undefined;
    this.types = rest ? [...types.slice(0, -1), rest] : types;
    this.hasRest = rest !== undefined;
    this.fixed = rest ? types.length - 1 : types.length;
    const used = new Set(table.columns);
    this.margins = table.chosen ? [] : [...table.statistics.keys()].filter((k) => !used.has(k));
    this.dated = table.columns.filter(
      (_, k) => this.types.at(Math.min(k, this.fixed))?.kind === "long",
    );
    this.begin();
  }

  /** Makes room for all that the first pass has seen, or for so many times that. */
  reserve(scale = 1): void {
    const { columns, statistics } = this.table;
    const rowCount = Math.ceil(scale * this.table.rowCount);
    if (this.hasRest) this.lengths.reserve(rowCount);
    this.fields.forEach(({ values, chars }, k) => {
      const own = k < this.fixed ? columns.slice(k, k + 1) : columns.slice(k);
      if (k < this.fixed || !this.table.isRagged) values.reserve(rowCount * own.length);
      const bytes = own.reduce((sum, column) => sum + (statistics.at(column)?.bytes ?? 0), 0);
      chars?.reserve(Math.ceil(scale * bytes));
    });
  }

  /** Takes a row of data. */
  add(cells: Cells): void {
    const { table, fixed, fields } = this;
    const isFirst = this.lastRow === 0;
    this.noteGaps(cells);
    const isFull =
      cells.width === table.statistics.length &&
      cells.paddedWidth === cells.width &&
      cells.isFilled;
    const count = Math.max(
      fixed,
      isFull ? (this.fullCount ??= this.countOf(cells)) : this.countOf(cells),
    );
    const drops = table.options.missing === DROP;
    if (drops && !this.isAcross)
      for (let k = 0; k < count; k++) if (this.isGap(cells, k)) return this.drop(cells);
    let k = 0;
    let kept = 0;
    try {
      for (; k < count; k++) {
        if (drops && k >= fixed && this.isAcross && this.isGap(cells, k)) this.drop(cells);
        else {
          this.addCell(cells, this.columnAt(k), fields[k < fixed ? k : fixed]);
          kept++;
        }
      }
    } catch (error) {
      if (!(error instanceof ConversionError)) throw error;
      const cell = cells.text(this.columnAt(k));
      const mayBeHeading = isFirst && table.rowCount > 1 && /^\D+$/.test(cell) && !isMissing(cell);
      const hint = mayBeHeading ? "; if this row is not data, use --skip-rows" : "";
      throw new DataError(`${table.place(cells.row, this.columnAt(k))}: ${error.message}${hint}`);
    }
    if (this.hasRest) this.lengths.add(kept - fixed);
    this.rows++;
  }

  /** The columns of the rows so far, after which it starts afresh. */
  take(): Column[] {
    const lengthsIn = ({ values, count }: Scalars): Int32Array =>
      values.subarray(0, count) as Int32Array;
    const columns = this.fields.map(({ values, chars }, k): Column => {
      const cells: Column = chars
        ? { kind: "sequence", lengths: lengthsIn(values), elements: chars.finish() }
        : values.finish();
      return k < this.fixed
        ? cells
        : { kind: "sequence", lengths: lengthsIn(this.lengths), elements: cells };
    });
    this.begin();
    return columns;
  }

  /** What the user should know, once all of the table is read. */
  warnings(table: Table): string[] {
    const { first, count } = this.dropped;
    const what = counted(count, this.isAcross ? "missing cell" : "row");
    const { gaps } = this;
    const blank = table.hasComments ? "empty or a comment" : "empty";
    const more = gaps.count > 1 ? `, as were ${gaps.count - 1} more` : "";
    const mayLack =
      this.hasRest && table.isRagged && table.isPadded && table.options.missing === undefined;
    return [
      ...table.warnings,
      ...(gaps.count > 0
        ? [`row ${gaps.first} is ${blank}, and was dropped from between the data${more}`]
        : []),
      ...(count > 0 ? [`--missing dropped ${what}, starting at row ${first}`] : []),
      ...(mayLack
        ? ["empty cells at the ends of rows were left out; with --missing they count as values"]
        : []),
      ...(this.loss ? [this.loss] : []),
    ];
  }

  private noteGaps({ row, starts, ends, width }: Cells): void {
    if (this.lastRow > 0 && row > this.lastRow + 1) {
      this.gaps.first ||= this.lastRow + 1;
      this.gaps.count += row - this.lastRow - 1;
    }
    this.lastRow = row;
    for (const k of this.margins)
      if (k < width && ends[k] > starts[k])
        throw new DataError(
          `${this.table.place(row, k)} has a value, but the column was empty in the first rows; choose columns, as in #1,2`,
        );
  }

  private readerOf(column: number): ColumnReader {
    return (this.readers[column] ??= this.table.readerOf(column, this.dated));
  }

  private begin(): void {
    this.rows = 0;
    this.lengths = new Scalars({ kind: "int" });
    this.fields = this.types.map((given) => {
      const type: Scalar = isString(given) ? { kind: "int" } : (given as Scalar);
      return {
        type,
        values: new Scalars(type),
        chars: isString(given) ? new Scalars({ kind: "char" }) : undefined,
        unfit: isString(given) ? ~0 : unfitFor(type),
      };
    });
  }

  /** A stream's later rows may be wider than any that the first pass saw. */
  private columnAt(k: number): number {
    const { columns } = this.table;
    return k < columns.length ? columns[k] : (columns.at(-1) ?? -1) + 1 + k - columns.length;
  }

  /** How many of the columns lie within a width. */
  private within(width: number): number {
    const { columns, chosen } = this.table;
    if (chosen) return columns.length;
    let count = Math.min(columns.length, width);
    while (count > 0 && columns[count - 1] >= width) count--;
    return count;
  }

  /** The cells that the row has for the fields. */
  private countOf(cells: Cells): number {
    const { table, fixed, hasRest } = this;
    const fills = table.options.missing !== undefined;
    // An empty sequence is written so.
    if (
      fixed === 0 &&
      !cells.isFilled &&
      cells.paddedWidth === 1 &&
      !this.fields[0].chars &&
      table.heading.header?.cells.length !== 1
    )
      return 0;
    const beyond = table.chosen
      ? 0
      : Math.max(
          0,
          cells.width - Math.max(table.statistics.length, this.columnAt(table.columns.length)),
        );
    const room = this.within(cells.paddedWidth) + beyond;
    const count = fills ? room : this.within(table.widthOf(cells)) + beyond;
    if (room >= fixed && (hasRest || count <= fixed)) return count;
    const found = counted(room < fixed ? room : count, "cell");
    throw new DataError(
      `row ${cells.row} has ${found}, but the type takes ${fixed}${hasRest ? " or more" : ""}`,
    );
  }

  private isGap(cells: Cells, k: number): boolean {
    const [column, { type, chars }] = [this.columnAt(k), this.fields[Math.min(k, this.fixed)]];
    if (chars || type.kind === "char") return false;
    const last =
      column < cells.width && cells.ends[column] > cells.starts[column]
        ? cells.bytes[cells.ends[column] - 1]
        : 0;
    return !isDigit(last) && this.isAbsent(cells.text(column));
  }

  /** A nan is a value, unless the user has said what to do with missing ones. */
  private isAbsent(cell: string): boolean {
    return isMissing(cell) || (this.table.options.missing !== undefined && /^nan$/i.test(cell));
  }

  private drop({ row }: Cells): void {
    this.dropped.first ||= row;
    this.dropped.count++;
  }

  private addCell(cells: Cells, column: number, field: Field): void {
    const { values } = field;
    const form = column < cells.width ? cells.forms[column] : Form.Other;
    const unfit = field.unfit | this.readerOf(column).doubts;
    if (values.count === values.values.length) values.reserve(1);
    if (form & (unfit | Form.Long)) this.addUnusual(cells, column, field, form, unfit);
    else values.values[values.count++] = cells.numbers[column];
  }

  private addUnusual(
    cells: Cells,
    column: number,
    { type, values, chars }: Field,
    form: number,
    unfit: number,
  ): void {
    const start = column < cells.width ? cells.starts[column] : 0;
    const end = column < cells.width ? cells.ends[column] : 0;
    if (chars) {
      values.values[values.count++] = this.addText(cells.bytes, start, end, chars);
      return;
    }
    const isExact = form & Form.Whole && end - start <= EXACT_DIGITS;
    if (isExact && (type.kind === "long" || !(form & unfit))) {
      this.readerOf(column).requireOnly("numbers");
      return values.add(preciseValue(cells.bytes, start, end));
    }
    const x = form & (unfit | Form.Whole) ? NaN : preciseValue(cells.bytes, start, end);
    if (Math.abs(x) < LARGEST_SINGLE) values.values[values.count++] = x;
    else values.add(this.valueOf(cells, column, type));
  }

  /** Gives its length. */
  private addText(bytes: Buffer, start: number, end: number, chars: Scalars): number {
    const before = chars.count;
    chars.reserve(end - start);
    const { values } = chars;
    let hasApostrophe = false;
    for (let at = start; at < end; at++)
      if ((values[before + at - start] = bytes[at]) === Byte.Apostrophe) hasApostrophe = true;
    if (!hasApostrophe && end > start) chars.count += end - start;
    else {
      const text =
        unescapeFormulas(bytes.toString("utf8", start, end)) ||
        textFiller(this.table.options.missing);
      if (text) chars.copy(Buffer.from(text));
    }
    return chars.count - before;
  }

  private valueOf(cells: Cells, column: number, type: Scalar): unknown {
    const [{ table }, { kind }, cell] = [this, type, cells.text(column)];
    if (kind === "char") return unescapeFormulas(cell);
    const found = cell ? `found ${quote(cell)}` : "the cell is empty";
    if (this.isAbsent(cell) || (kind !== "float" && /^nan$/i.test(cell)))
      return fillerFor(type, table.options, found);
    const value =
      (kind === "bool" ? boolOf(cell) : undefined) ??
      (kind === "long" ? this.readerOf(column).date(cell) : undefined) ??
      this.readerOf(column).number(cell, kind === "int" || kind === "long");
    if (value === undefined)
      throw new ConversionError(
        `expected ${kind}, but ${found}${isDate(cell) ? "; a date can be read as a long" : ""}`,
      );
    const loss =
      type.kind === "float" &&
      typeof value !== "boolean" &&
      !this.loss &&
      lossOfDigits(value, type.precision);
    if (loss) this.loss = `${table.place(cells.row, column)}: ${loss}`;
    return value;
  }
}
