/** What a pass over a table shows of one column: what its cells are, and how it writes decimals and dates. */
import { ANYTHING, wholeShape } from "../../../runtime/js/unknowns.ts";
import type { Shape } from "../../../runtime/js/value-types.ts";
import { type DateOrder, orderShownBy } from "../dates.ts";
import { TEXT } from "../fields.ts";
import { isMissing } from "../missing.ts";
import { boolOf, isWhole, normalised, type DecimalMark } from "../numerals.ts";
import type { Cells } from "./cells.ts";
import { Form, isDigit, preciseValue } from "./plain-numerals.ts";
import { Byte } from "../bytes.ts";

/** Passes over most text at once. */
const MAY_BE_NUMERAL = /^(?:[^a-z]|nan|inf)/i;
/** A column with so many more words than other cells is text: no title or run of faults is as long. */
const SURELY_TEXT = 1000;

const FLOAT: Shape = { kind: "float" };

export class ColumnStatistics {
  /** The decimal mark of the first unambiguous cell, and that cell's row. */
  evidence?: { readonly mark: DecimalMark; readonly row: number };
  /** The order of day and month, from the first date that shows it. */
  dateOrder?: DateOrder;
  /** The size of all its cells together. */
  bytes = 0;
  numerals = 0;
  bools = 0;
  private texts = 0;
  /** Like `NA`. */
  private markers = 0;
  /** The forms of all its numerals together. */
  private forms = 0;
  /** The shape of the largest whole number. */
  private whole: Shape = wholeShape(0);

  constructor(private readonly likelyMark: DecimalMark) {}

  add(cells: Cells, k: number): void {
    const form = cells.forms[k];
    this.bytes += cells.ends[k] - cells.starts[k];
    if (form === Form.Other) return this.addOther(cells, k);
    this.numerals++;
    this.forms |= form;
    if (form & Form.Sure)
      this.evidence ??= { mark: form & Form.Point ? "point" : "comma", row: cells.row };
    else if (form & Form.Long && form & Form.Whole)
      this.widen(preciseValue(cells.bytes, cells.starts[k], cells.ends[k]));
  }

  get isEmpty(): boolean {
    return this.bytes === 0;
  }

  /** A few other cells among numbers are faults, and do not make the column text. */
  get isNumeric(): boolean {
    return this.numerals > 0 && this.numerals >= this.texts + this.bools;
  }

  /** Without a mark, `1.234` and `1,234` count as fractions. Codes like `01234` are text where they can be. */
  shape(mark: DecimalMark | undefined, mayBeText: boolean): Shape {
    const marks =
      mark === "point" ? Form.Point : mark === "comma" ? Form.Comma : Form.Point | Form.Comma;
    if (this.isNumeric && this.forms & (marks | Form.Scaled)) return FLOAT;
    if (this.isNumeric) return this.forms & Form.LeadingZero && mayBeText ? TEXT : this.whole;
    if (this.bools > this.texts) return { kind: "bool" };
    return this.texts + this.markers > 0 ? TEXT : ANYTHING;
  }

  private widen(x: number): void {
    if (Math.abs(x) > 2 ** 63) this.whole = FLOAT;
    else if (this.whole.kind === "int") this.whole = wholeShape(x);
  }

  private addOther(cells: Cells, k: number): void {
    if (cells.starts[k] === cells.ends[k]) return;
    if (this.texts <= SURELY_TEXT + this.numerals + this.bools)
      this.examine(cells.text(k), cells.row);
    else if (!this.dateOrder && mayShowOrder(cells.bytes, cells.starts[k]))
      this.dateOrder = orderShownBy(cells.text(k));
  }

  private examine(cell: string, row: number): void {
    const [point, comma] = MAY_BE_NUMERAL.test(cell)
      ? [normalised(cell, "point"), normalised(cell, "comma")]
      : [];
    if (point === undefined && comma === undefined) {
      if (boolOf(cell) !== undefined) this.bools++;
      else if (isMissing(cell)) this.markers++;
      else this.texts++;
      this.dateOrder ??= orderShownBy(cell);
      return;
    }
    this.numerals++;
    if (!isWhole(point ?? "")) this.forms |= Form.Point;
    if (!isWhole(comma ?? "")) this.forms |= Form.Comma;
    if (point === undefined || comma === undefined)
      this.evidence ??= { mark: point === undefined ? "comma" : "point", row };
    const digits = (this.likelyMark === "point" ? (point ?? comma) : (comma ?? point)) ?? "";
    if (isWhole(digits)) this.widen(Number(digits));
  }
}

/** Whether it starts with one digit or two, and then a slash, a point or a hyphen. */
function mayShowOrder(bytes: Buffer, start: number): boolean {
  const after = bytes[isDigit(bytes[start + 1]) ? start + 2 : start + 1];
  return isDigit(bytes[start]) && after >= Byte.Minus && after < Byte.Zero;
}
