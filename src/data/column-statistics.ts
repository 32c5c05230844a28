/** What a pass over a table shows of one column: what its cells are, and how it writes decimals. */
import { ANYTHING, wholeShape } from "../../runtime/js/unknowns.ts";
import type { Shape } from "../../runtime/js/value-types.ts";
import { boolOf, isWhole, normalised, type DecimalMark } from "./numerals.ts";

/** Passes over most text at once. */
const MAY_BE_NUMERAL = /^(?:[^a-z]|nan|inf)/i;

const DIGITS_OF_INT = 10;

export class ColumnStatistics {
  /** The decimal mark of the first unambiguous cell, and that cell's row. */
  evidence?: { readonly mark: DecimalMark; readonly row: number };
  private numerals = 0;
  private bools = 0;
  private texts = 0;
  private readonly hasFractions = { point: false, comma: false };
  /** The numerals as `likelyMark` reads them, for as long as every cell is one. */
  private values?: Float64Array;
  private areWhole = true;
  /** The shape of the largest whole number. */
  private whole = wholeShape(0);

  constructor(
    private readonly likelyMark: DecimalMark,
    keepsValues: boolean,
  ) {
    if (keepsValues) this.values = new Float64Array(0);
  }

  add(cell: string, row: number): void {
    this.areWhole &&= isWhole(cell);
    const digits = this.areWhole ? cell : this.examine(cell, row);
    if (this.areWhole) this.numerals++;
    if (cell.length >= DIGITS_OF_INT && this.whole.kind === "int" && digits !== undefined)
      this.whole = wholeShape(Number(digits));
    if (this.values) this.keep(this.values, Number(digits));
  }

  /** The number in each of so many rows, if none is ambiguous. This spares a second pass. */
  numbers(rows: number): Float64Array | undefined {
    const isCertain = this.areWhole || this.evidence?.mark === this.likelyMark;
    return isCertain && this.numerals === rows ? this.values?.subarray(0, rows) : undefined;
  }

  get isEmpty(): boolean {
    return this.numerals + this.bools + this.texts === 0;
  }

  /** A few other cells among numbers are faults, and do not make the column text. */
  get isNumeric(): boolean {
    return this.numerals > 0 && this.numerals >= this.texts + this.bools;
  }

  /** Without a mark, `1.234` and `1,234` count as fractions. */
  shape(mark: DecimalMark | undefined): Shape {
    const { point, comma } = this.hasFractions;
    if (this.isNumeric)
      return (mark ? this.hasFractions[mark] : point || comma) ? { kind: "float" } : this.whole;
    if (this.bools > this.texts) return { kind: "bool" };
    return this.texts > 0 ? { kind: "sequence", element: { kind: "char" } } : ANYTHING;
  }

  /** Counts the cell, and gives its digits under the likely mark. */
  private examine(cell: string, row: number): string | undefined {
    const known = this.evidence?.mark;
    const digits = known && this.hasFractions[known] ? normalised(cell, known) : undefined;
    if (digits !== undefined) {
      this.numerals++;
      return known === this.likelyMark ? digits : undefined;
    }
    const [point, comma] = MAY_BE_NUMERAL.test(cell)
      ? [normalised(cell, "point"), normalised(cell, "comma")]
      : [];
    if (point === undefined && comma === undefined) {
      if (boolOf(cell) !== undefined) this.bools++;
      else if (cell !== "") this.texts++;
      return undefined;
    }
    this.numerals++;
    this.hasFractions.point ||= !isWhole(point ?? "");
    this.hasFractions.comma ||= !isWhole(comma ?? "");
    if (point === undefined || comma === undefined)
      this.evidence ??= { mark: point === undefined ? "comma" : "point", row };
    return this.likelyMark === "point" ? point : comma;
  }

  private keep(values: Float64Array, x: number): void {
    this.values = Number.isFinite(x) ? values : undefined;
    if (!this.values) return;
    if (this.numerals > values.length) {
      this.values = new Float64Array(4 * this.numerals);
      this.values.set(values);
    }
    this.values[this.numerals - 1] = x;
  }
}
