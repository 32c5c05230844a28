/** The data rows of a table, cut down to the chosen columns, and the meaning of each cell. */
import { ConversionError } from "../../runtime/js/column-builders.ts";
import { ANYTHING } from "../../runtime/js/unknowns.ts";
import type { Shape } from "../../runtime/js/value-types.ts";
import type { Cells } from "./cells.ts";
import { ColumnStatistics } from "./column-statistics.ts";
import { DataError } from "./datum.ts";
import { findHeading, headingAt, sampleOf, type Heading, type Row } from "./heading.ts";
import { isNumeral, isWhole, normalised, type DecimalMark } from "./numerals.ts";
import type { Selection } from "./selection.ts";
import { counted, quote } from "./text.ts";

export interface TableOptions {
  readonly selection: Selection;
  readonly decimal?: DecimalMark;
  readonly skipRows?: number;
}

type TableRequest = Parameters<typeof findHeading>[1];

const MOST_NAMES_SHOWN = 8;
/** A table that is wider is read by rows. */
const MOST_KEPT_COLUMNS = 256;
const TOTAL = /^(?:grand )?(?:totals?|sum):?$/i;

export class Table {
  readonly heading: Heading;
  /** The chosen columns, by their positions in the file. */
  readonly columns: readonly number[];
  /** What the user should know of how it was read. */
  readonly warnings: string[];
  rowCount = 0;
  isRagged = false;
  private readonly statistics: ColumnStatistics[] = [];
  private readonly marks: (DecimalMark | undefined)[];
  /** Those of a selection. */
  readonly chosen?: number[];
  /** The decimal mark that goes with the delimiter. */
  private readonly usualMark: DecimalMark;

  constructor(
    private readonly cells: Cells,
    private readonly options: TableOptions,
    wants: TableRequest,
  ) {
    this.heading = headingOf(cells, options, wants);
    this.usualMark = cells.delimiter === ";" ? "comma" : "point";
    const likelyMark = options.decimal ?? this.usualMark;
    this.chosen = this.choose();
    const names = this.heading.header?.cells ?? [];
    let last: Pick<Row, "cells" | "row"> | undefined;
    this.forEachRow((all, row) => {
      this.rowCount++;
      this.isRagged ||= last !== undefined && all.length !== last.cells.length;
      last = { cells: all, row };
      for (let k = 0; k < all.length; k++)
        (this.statistics[k] ??= new ColumnStatistics(likelyMark, k < MOST_KEPT_COLUMNS)).add(
          all[k],
          row,
        );
    });
    this.columns = this.chosen ?? this.columnsInUse(names);
    const beyond =
      this.rowCount > 0 &&
      this.columns.find((k) => k >= Math.max(this.statistics.length, names.length));
    if (typeof beyond === "number")
      throw new DataError(
        `there is no column ${beyond + 1}; the table has ${this.statistics.length}`,
      );
    const { warning } = this.heading;
    this.warnings = warning
      ? [`${warning}; --skip-rows says how many rows come before the data`]
      : [];
    if (last && this.rowCount > 2 && last.cells.some((cell) => TOTAL.test(cell)))
      this.warnings.push(`row ${last.row} looks like a total, but was read as data`);
    const shown = new Set(this.statistics.map((one) => one.isNumeric && one.evidence?.mark));
    const shared =
      shown.has("point") === shown.has("comma")
        ? undefined
        : shown.has("point")
          ? "point"
          : "comma";
    this.marks = this.statistics.map((one) => options.decimal ?? one.evidence?.mark ?? shared);
  }

  /** Gives all the cells of each data row, of which `columns` are wanted. */
  forEachRow(visit: (cells: readonly string[], row: number, paddedWidth: number) => void): void {
    const { skipped, header } = this.heading;
    this.cells.forEach((cells, row, paddedWidth) => {
      if (row <= skipped) return;
      // A cell too many or too few would shift the named columns.
      if (
        this.chosen &&
        header &&
        (cells.length > header.paddedWidth || paddedWidth < header.cells.length)
      ) {
        const counts = `${counted(paddedWidth, "cell")}, but the header has ${header.cells.length}`;
        throw new DataError(`row ${row} has ${counts}`);
      }
      visit(cells, row, paddedWidth);
    }, skipped);
  }

  shape(column: number): Shape {
    return this.statistics.at(column)?.shape(this.marks[column]) ?? ANYTHING;
  }

  /** The whole column, if it is plainly one of numbers. */
  numbers(column: number): Float64Array | undefined {
    return this.statistics.at(column)?.numbers(this.rowCount);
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

  /** The number in a cell, if it has one. Throws a `ConversionError` rather than guess. */
  number(cell: string, column: number, isInt: boolean): number | bigint | undefined {
    const digits = isWhole(cell) ? cell : this.digitsOf(cell, column, isInt);
    if (digits === undefined) return undefined;
    const x = Number(digits);
    if (Math.abs(x) <= Number.MAX_SAFE_INTEGER || !/\d/.test(digits)) return x;
    if (!Number.isFinite(x)) throw new ConversionError(`${quote(cell)} is too large for a float`);
    return isWhole(digits) ? BigInt(digits) : x;
  }

  private digitsOf(cell: string, column: number, isInt: boolean): string | undefined {
    const { evidence } = this.statistics[column] ?? {};
    const mark = this.marks[column];
    const given = this.options.decimal;
    if (mark && (given || evidence)) {
      const digits = normalised(cell, mark);
      if (digits !== undefined || !isNumeral(cell)) return digits;
      const reason = given ? "--decimal asks for" : `row ${evidence?.row} has`;
      throw new ConversionError(
        `${quote(cell)} is no number with a decimal ${mark}, which ${reason}`,
      );
    }
    const readings = { point: normalised(cell, "point"), comma: normalised(cell, "comma") };
    if (readings.point === readings.comma) return readings.point;
    const asFraction = cell.includes(",") ? "comma" : "point";
    // Other columns can make it a fraction, but thousands only if the delimiter agrees with them.
    if (mark && (mark === asFraction || mark === this.usualMark)) return readings[mark];
    if (!mark && asFraction === this.usualMark && !(isInt && asFraction === "comma"))
      return readings[asFraction];
    const both = `${readings.point} (--decimal point) or ${readings.comma} (--decimal comma)`;
    throw new ConversionError(`${quote(cell)} is ambiguous: it could be ${both}`);
  }

  /** Without a header, an empty column between others may be missing data, so it stays. */
  private columnsInUse(names: readonly string[]): number[] {
    const all = Array.from({ length: Math.max(this.statistics.length, names.length) }, (_, k) => k);
    const used = all.filter((k) => names[k] || this.statistics[k]?.isEmpty === false);
    return names.length > 0 ? used : all.slice(used[0]);
  }

  private choose(): number[] | undefined {
    const names = this.heading.header?.cells ?? [];
    const [step, extra] = this.options.selection.stepsFor(names);
    if (extra) throw new DataError("a table takes one #, with commas between the columns");
    return step?.map((name) => {
      const found = positionsOf(name, names);
      if (found.length > 1) throw new DataError(`${found.length} columns are named ${quote(name)}`);
      if (found.length === 1) return found[0];
      if (/^[1-9]\d{0,6}$/.test(name)) return Number(name) - 1;
      const known = names.length > 0 ? `the header has ${listed(names)}` : "no header was found";
      throw new DataError(`there is no column ${quote(name)}; ${known}`);
    });
  }
}

function listed(names: readonly string[]): string {
  const shown = names.slice(0, MOST_NAMES_SHOWN).map(quote).join(", ");
  return names.length > MOST_NAMES_SHOWN ? `${shown}, ...` : shown;
}

/** An exact match comes before one that ignores case and the kind of space. */
function positionsOf(name: string, names: readonly string[]): number[] {
  const loose = (text: string): string => text.normalize("NFKC").toLowerCase().replace(/^#\s*/, "");
  const where = (test: (one: string) => boolean): number[] =>
    names.flatMap((one, k) => (test(one) ? [k] : []));
  const exact = where((one) => one === name);
  return exact.length > 0 ? exact : where((one) => loose(one) === loose(name));
}

function headingOf(
  cells: Cells,
  { selection, skipRows }: TableOptions,
  wants: TableRequest,
): Heading {
  const rows = sampleOf(cells);
  if (skipRows !== undefined)
    return { skipped: skipRows, header: rows.findLast(({ row }) => row <= skipRows) };
  const found = findHeading(rows, wants);
  const hasNames = ({ cells: names }: Row): boolean => {
    const step = selection.stepsFor(names).at(0) ?? [];
    return !step.every(isWhole) && step.every((name) => positionsOf(name, names).length > 0);
  };
  if (found.header && hasNames(found.header)) return headingAt(found.header);
  // Names that are asked for show the header, whatever it looks like.
  const named = rows.find(({ row }) => row > found.skipped);
  const header = [named, ...(selection.isGiven ? rows : [])].find((row) => row && hasNames(row));
  return header ? headingAt(header) : found;
}
