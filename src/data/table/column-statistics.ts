/** What a pass over a table shows of one column: what its cells are, and how it writes decimals and dates. */
import { ANYTHING, wholeShape } from "../../../runtime/js/unknowns.ts";
import type { Shape } from "../../../runtime/js/value-types.ts";
import { type DateOrder, orderShownBy } from "../dates.ts";
import { isMissing } from "../missing.ts";
import { boolOf, isWhole, normalised, type DecimalMark } from "../numerals.ts";
import { PlainNumeral } from "./plain-numerals.ts";

/** Passes over most text at once. */
const MAY_BE_NUMERAL = /^(?:[^a-z]|nan|inf)/i;
const DIGITS_OF_INT = 10;
/** A column that has so many more words than other cells is text, whatever follows. */
const SURELY_TEXT = 1000;
const ZERO = 48;

const FLOAT: Shape = { kind: "float" };
const TEXT: Shape = { kind: "sequence", element: { kind: "char" } };

const plain = new PlainNumeral();

export class ColumnStatistics {
  /** The decimal mark of the first unambiguous cell, and that cell's row. */
  evidence?: { readonly mark: DecimalMark; readonly row: number };
  /** That of the first date that shows one. */
  dateOrder?: DateOrder;
  /** Of all the cells. */
  bytes = 0;
  numerals = 0;
  bools = 0;
  private texts = 0;
  /** Like `NA`. */
  private markers = 0;
  private hasLeadingZero = false;
  private readonly hasFractions = { point: false, comma: false };
  /** The shape of the largest whole number. */
  private whole: Shape = wholeShape(0);

  constructor(private readonly likelyMark: DecimalMark) {}

  add(bytes: Buffer, start: number, end: number, row: number): void {
    if (start === end) return;
    this.bytes += end - start;
    if (this.texts > SURELY_TEXT + this.numerals + this.bools) {
      if (!this.dateOrder && mayShowOrder(bytes, start))
        this.dateOrder = orderShownBy(bytes.toString("utf8", start, end));
      return;
    }
    if (!plain.scan(bytes, start, end))
      return this.examine(bytes.toString("utf8", start, end), row);
    this.numerals++;
    const { mark } = plain;
    if (mark) {
      if (mark === "point") this.hasFractions.point = true;
      else this.hasFractions.comma = true;
      if (!this.evidence && !plain.isAmbiguous) this.evidence = { mark, row };
    } else if (plain.isWhole) {
      if (bytes[start] === ZERO && end - start > 1) this.hasLeadingZero = true;
      if (plain.digits >= DIGITS_OF_INT) this.widen(plain.value(bytes, start, end));
    } else {
      this.hasFractions.point = this.hasFractions.comma = true;
    }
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
    const { point, comma } = this.hasFractions;
    if (this.isNumeric && (mark ? this.hasFractions[mark] : point || comma)) return FLOAT;
    if (this.isNumeric) return this.hasLeadingZero && mayBeText ? TEXT : this.whole;
    if (this.bools > this.texts) return { kind: "bool" };
    return this.texts + this.markers > 0 ? TEXT : ANYTHING;
  }

  private widen(x: number): void {
    if (Math.abs(x) > 2 ** 63) this.whole = FLOAT;
    else if (this.whole.kind === "int") this.whole = wholeShape(x);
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
    this.hasFractions.point ||= !isWhole(point ?? "");
    this.hasFractions.comma ||= !isWhole(comma ?? "");
    if (point === undefined || comma === undefined)
      this.evidence ??= { mark: point === undefined ? "comma" : "point", row };
    const digits = (this.likelyMark === "point" ? (point ?? comma) : (comma ?? point)) ?? "";
    if (isWhole(digits)) this.widen(Number(digits));
  }
}

/** Whether it starts with one digit or two, and then a slash, a point or a hyphen. */
function mayShowOrder(bytes: Buffer, start: number): boolean {
  const isDigit = (at: number): boolean => bytes[at] >= ZERO && bytes[at] < ZERO + 10;
  const after = bytes[isDigit(start + 1) ? start + 2 : start + 1];
  return isDigit(start) && after >= ZERO - 3 && after < ZERO;
}
