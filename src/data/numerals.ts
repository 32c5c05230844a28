/**
 * Numbers as people write them in tables: with a decimal point or a decimal comma, and perhaps with
 * their digits in groups. `1,234` can be either, so a numeral says which marks it could have.
 */

import type { Precision } from "../../runtime/js/value-types.ts";

export type DecimalMark = "point" | "comma";

const PLAIN = /^[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?$/;
const WITH_COMMA = /^[-+]?\d+,\d+(?:[eE][-+]?\d+)?$/;
const GROUPED: Record<DecimalMark, RegExp> = {
  point: /^[-+]?[1-9]\d{0,2}(?:(?:,\d{3})+|(?:,\d\d)+,\d{3}|(?:[\s'’]\d{3})+)(?:\.\d+)?$/,
  comma: /^[-+]?[1-9]\d{0,2}(?:(?:\.\d{3})+|(?:[\s'’]\d{3})+)(?:,\d+)?$/,
};
const NOT_FINITE = /^([-+]?)(?:(nan)|inf|infinity|∞)$/i;

export function isWhole(cell: string): boolean {
  return /^[-+]?\d+$/.test(cell);
}

/** The cell as `Number` reads it, if it is a numeral with that decimal mark. */
export function normalised(cell: string, mark: DecimalMark): string | undefined {
  if (mark === "comma" && WITH_COMMA.test(cell)) return cell.replace(",", ".");
  if (PLAIN.test(cell) && (mark === "point" || !cell.includes("."))) return cell;
  if (GROUPED[mark].test(cell))
    return cell.replace(mark === "point" ? /[,\s'’]/g : /[.\s'’]/g, "").replace(",", ".");
  const word = NOT_FINITE.exec(cell);
  if (word) return word[2] ? "NaN" : `${word[1]}Infinity`;
  // Typeset text has a minus sign or a dash where a keyboard has a hyphen.
  const retyped = cell.replace(/[\u2212\u2013]/g, "-").trim();
  return retyped === cell ? undefined : normalised(retyped, mark);
}

export function isNumeral(cell: string): boolean {
  return (normalised(cell, "point") ?? normalised(cell, "comma")) !== undefined;
}

export function boolOf(cell: string): boolean | undefined {
  if (/^(?:true|t|yes)$/i.test(cell)) return true;
  return /^(?:false|f|no)$/i.test(cell) ? false : undefined;
}

/** Whether the cell is a number that is mistyped or has a unit. */
export function isMistyped(cell: string): boolean {
  return /^[-+\u2212(<>~$€£]*\d[\d.,]*\S*(?:\s[%€$£])?$/.test(cell);
}

/** The note for a whole number that a float of this precision cannot hold. */
export function lossOfDigits(n: number | bigint, precision: Precision): string | undefined {
  const rounded = precision === "f32" ? Math.fround(Number(n)) : Number(n);
  if (
    typeof n === "number"
      ? rounded === n || !Number.isSafeInteger(n)
      : !Number.isFinite(rounded) || BigInt(rounded) === n
  )
    return undefined;
  return `${n} loses digits as a float, and becomes ${BigInt(rounded)}; a long keeps up to 18`;
}
