/**
 * Reads the numbers and dates of one column, in the light of all that the first pass found.
 *
 *   1.234     is 1234 above 1.234,5        01/02/2024   is in February above 25/02/2024,
 *             and 1.234 above 0.5                       and in January above 01/25/2024
 *
 * Where nothing settles a cell, it throws a `ConversionError` that names the option which would.
 */
import { ConversionError } from "../../../runtime/js/column-builders.ts";
import type { DateReader } from "../dates.ts";
import { isNumeral, isWhole, normalised, type DecimalMark } from "../numerals.ts";
import { quote } from "../text.ts";
import { Form } from "./plain-numerals.ts";

/** What there is to know of a column's decimal mark, from the weightiest down. */
export interface Marks {
  /** By `--decimal`. */
  readonly given?: DecimalMark;
  /** The first cell of the column that leaves no doubt. */
  readonly evidence?: { readonly mark: DecimalMark; readonly row: number };
  /** The mark of the other columns, if they agree. */
  readonly shared?: DecimalMark;
  /** The mark that goes with the delimiter. */
  readonly usual: DecimalMark;
}

export const markOf = ({ given, evidence, shared }: Marks): DecimalMark | undefined =>
  given ?? evidence?.mark ?? shared;

export class ColumnReader {
  /** The forms of the marks that are not surely decimal here. */
  readonly doubts: number;
  private holds?: "dates" | "numbers";

  constructor(
    private readonly marks: Marks,
    private readonly dates: DateReader,
  ) {
    const isDecimal = (cell: string): boolean => this.readingOf(cell, false) === "1.234";
    this.doubts = (isDecimal("1.234") ? 0 : Form.Point) | (isDecimal("1,234") ? 0 : Form.Comma);
  }

  /** The number in a cell, if it has one. */
  number(cell: string, isInt: boolean): number | bigint | undefined {
    const digits = isWhole(cell) ? cell : this.readingOf(cell, isInt);
    if (digits === undefined) return undefined;
    if (typeof digits !== "string") throw new ConversionError(`${quote(cell)} ${digits.fault}`);
    this.requireOnly("numbers");
    const x = Number(digits);
    if (Math.abs(x) <= Number.MAX_SAFE_INTEGER || !/\d/.test(digits)) return x;
    if (!Number.isFinite(x)) throw new ConversionError(`${quote(cell)} is too large for a float`);
    return isWhole(digits) ? BigInt(digits) : x;
  }

  date(cell: string): number | undefined {
    const milliseconds = this.dates.read(cell);
    if (milliseconds !== undefined) this.requireOnly("dates");
    return milliseconds;
  }

  /** Among dates, a number may count days, seconds or milliseconds. */
  requireOnly(kind: "dates" | "numbers"): void {
    if ((this.holds ??= kind) !== kind)
      throw new ConversionError(
        "the column has both dates and plain numbers; format all of it as dates",
      );
  }

  /** The cell as `Number` reads it. */
  private readingOf(cell: string, isInt: boolean): string | undefined | { fault: string } {
    const [{ given, evidence, usual }, mark] = [this.marks, markOf(this.marks)];
    if (mark && (given || evidence)) {
      const digits = normalised(cell, mark);
      if (digits !== undefined || !isNumeral(cell)) return digits;
      const reason = given ? "--decimal asks for" : `row ${evidence?.row} has`;
      return { fault: `is no number with a decimal ${mark}, which ${reason}` };
    }
    const readings = { point: normalised(cell, "point"), comma: normalised(cell, "comma") };
    if (readings.point === readings.comma) return readings.point;
    const asFraction = cell.includes(",") ? "comma" : "point";
    // Other columns can make it a fraction, but thousands only if the delimiter agrees with them.
    if (mark && (mark === asFraction || mark === usual)) return readings[mark];
    if (!mark && asFraction === usual && !(isInt && asFraction === "comma"))
      return readings[asFraction];
    if (readings.point === undefined || readings.comma === undefined)
      return {
        fault: "has a mark that the first rows did not show; give --decimal point or comma",
      };
    const both = `${readings.point} (--decimal point) or ${readings.comma} (--decimal comma)`;
    return { fault: `is ambiguous: it could be ${both}` };
  }
}
