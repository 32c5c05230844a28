/** Reads numerals of the usual kind, like `-12.5e3`, straight from their bytes. `../numerals.ts` knows all the others. */
import type { DecimalMark } from "../numerals.ts";

const [PLUS, COMMA, MINUS, POINT, ZERO, LOWER_E] = [43, 44, 45, 46, 48, 101];
/** So many digits, and these powers of ten, are exact in a double. Then one operation rounds correctly (Clinger). */
export const EXACT_DIGITS = 15;
const POWERS = Float64Array.from({ length: 23 }, (_, k) => Number(`1e${k}`));

/** Describes the last numeral that it has scanned. */
export class PlainNumeral {
  mark: DecimalMark | undefined;
  /** It has neither a mark nor an exponent. */
  isWhole = false;
  /** Its mark could also stand between thousands, as in `1,234`. */
  isAmbiguous = false;
  digits = 0;
  private significand = 0.5;
  private exponent = 0;
  private isNegative = false;

  /** Says whether the bytes are such a numeral. */
  scan(bytes: Buffer, start: number, end: number): boolean {
    const sign = bytes[start];
    const first = sign === MINUS || sign === PLUS ? start + 1 : start;
    let [at, markAt, significand] = [first, -1, 0];
    for (; at < end; at++) {
      const byte = bytes[at];
      if (byte >= ZERO && byte < ZERO + 10) significand = 10 * significand + (byte - ZERO);
      else if ((byte === POINT || byte === COMMA) && markAt < 0) markAt = at;
      else break;
    }
    const decimals = markAt < 0 ? 0 : at - markAt - 1;
    if (markAt < 0 ? at <= first : markAt === first || decimals === 0) return false;
    const exponent = at < end ? exponentOf(bytes, at, end) : 0;
    this.mark = markAt < 0 ? undefined : bytes[markAt] === POINT ? "point" : "comma";
    this.isWhole = markAt < 0 && at === end;
    this.isAmbiguous = decimals === 3 && at === end && markAt - first <= 3 && bytes[first] !== ZERO;
    this.digits = at - first - (markAt < 0 ? 0 : 1);
    this.significand = significand;
    this.exponent = (exponent ?? 0) - decimals;
    this.isNegative = sign === MINUS;
    return exponent !== undefined;
  }

  /** Takes the same bytes as `scan`. */
  value(bytes: Buffer, start: number, end: number): number {
    const { significand, exponent } = this;
    if (this.digits > EXACT_DIGITS || Math.abs(exponent) >= POWERS.length) {
      const text = bytes.toString("latin1", start, end);
      return Number(this.mark === "comma" ? text.replace(",", ".") : text);
    }
    const x = exponent < 0 ? significand / POWERS[-exponent] : significand * POWERS[exponent];
    return this.isNegative ? -x : x;
  }
}

function exponentOf(bytes: Buffer, letter: number, end: number): number | undefined {
  const sign = bytes[letter + 1];
  const first = sign === MINUS || sign === PLUS ? letter + 2 : letter + 1;
  if ((bytes[letter] | 32) !== LOWER_E || first >= end || end - first > 3) return undefined;
  let size = 0;
  for (let at = first; at < end; at++) {
    if (bytes[at] < ZERO || bytes[at] >= ZERO + 10) return undefined;
    size = 10 * size + (bytes[at] - ZERO);
  }
  return sign === MINUS ? -size : size;
}
