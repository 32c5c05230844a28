/** What a pass over a table shows of one column: what its cells are, and how it writes decimals. */
import { ANYTHING } from "../../runtime/js/unknowns.ts";
import type { OpenType } from "../../runtime/js/value-types.ts";
import { boolOf, isWhole, normalised, type DecimalMark } from "./numerals.ts";

export class Survey {
  /** The mark that the first cell to leave no doubt has, and that cell's row. */
  evidence?: { readonly mark: DecimalMark; readonly row: number };
  private numerals = 0;
  private bools = 0;
  private texts = 0;
  private readonly hasFractions = { point: false, comma: false };

  add(cell: string, row: number): void {
    if (cell === "") return;
    if (isWhole(cell)) return void this.numerals++;
    const mark = this.evidence?.mark ?? "point";
    const usual = normalised(cell, mark);
    if (usual !== undefined && this.evidence && this.hasFractions[mark])
      return void this.numerals++;
    const [point, comma] = [normalised(cell, "point"), normalised(cell, "comma")];
    if (point === undefined && comma === undefined)
      return void (boolOf(cell) === undefined ? this.texts++ : this.bools++);
    this.numerals++;
    this.hasFractions.point ||= !isWhole(point ?? "");
    this.hasFractions.comma ||= !isWhole(comma ?? "");
    if (point === undefined || comma === undefined)
      this.evidence ??= { mark: point === undefined ? "comma" : "point", row };
  }

  /** A few other cells among numbers are faults, and do not make the column text. */
  get isNumeric(): boolean {
    return this.numerals > 0 && this.numerals >= this.texts + this.bools;
  }

  /** Without a mark, `1.234` and `1,234` count as fractions. */
  shape(mark: DecimalMark | undefined): OpenType {
    const { point, comma } = this.hasFractions;
    if (this.isNumeric)
      return { kind: (mark ? this.hasFractions[mark] : point || comma) ? "float" : "int" };
    if (this.bools > this.texts) return { kind: "bool" };
    return this.texts > 0 ? { kind: "sequence", element: { kind: "char" } } : ANYTHING;
  }
}
