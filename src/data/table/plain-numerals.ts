/**
 * Reads numerals of the usual kind, like `-12.5e3`, straight from their bytes, while a row is cut into cells.
 * Each gets a value and a form, so that a later check is one test of bits. `../numerals.ts` knows all the others.
 */
import { Byte } from "../bytes.ts";

/** Bits that say how a cell is written. */
export const enum Form {
  /** No plain numeral; it then has no other bit. */
  Other = 1,
  /** It has neither a mark nor an exponent. */
  Whole = 2,
  Point = 4,
  Comma = 8,
  /** An exponent, but no mark. */
  Scaled = 16,
  /** Its mark cannot stand between thousands, as it could in `1,234`. */
  Sure = 32,
  /** Whole, like `007`. */
  LeadingZero = 64,
  /** Whole, and perhaps not exact in a 32-bit float. */
  Over7Digits = 128,
  /** It has too many digits, or too large a power, for a quick value; `preciseValue` gives one. */
  Long = 256,
}

/** So many digits fit an int, and these powers of ten are exact in a double. Then one operation rounds correctly (Clinger). */
const enum Exact {
  Digits = 9,
  Power = 22,
}
const POWERS = Float64Array.from({ length: Exact.Power + 1 }, (_, k) => Number(`1e${k}`));

export interface Numerals {
  readonly forms: Int32Array;
  readonly numbers: Float64Array;
}

/** Fills place `k`, and gives where the numeral ends. A comma is a mark unless it is the `delimiter`. */
export function scanNumeral(
  bytes: Uint8Array,
  start: number,
  delimiter: number,
  into: Numerals,
  k: number,
): number {
  const sign = bytes[start];
  const first = sign === Byte.Minus || sign === Byte.Plus ? start + 1 : start;
  let at = first;
  let significand = 0;
  let byte = bytes[at];
  for (; isDigit(byte); byte = bytes[++at])
    significand = (Math.imul(significand, 10) + byte - Byte.Zero) | 0;
  if (at === first) return ((into.forms[k] = Form.Other), start);
  const wholeDigits = at - first;
  const isPadded = bytes[first] === Byte.Zero;
  let form = 0;
  let decimals = 0;
  const isMark = byte === Byte.Point || (byte === Byte.Comma && byte !== delimiter);
  if (isMark && isDigit(bytes[at + 1])) {
    form = byte === Byte.Point ? Form.Point : Form.Comma;
    for (byte = bytes[++at]; isDigit(byte); byte = bytes[++at], decimals++)
      significand = (Math.imul(significand, 10) + byte - Byte.Zero) | 0;
    if (decimals !== 3 || wholeDigits > 3 || isPadded) form |= Form.Sure;
  }
  let power = 0 - decimals;
  const end = byte === Byte.LowerE || byte === Byte.UpperE ? afterExponent(bytes, at) : at;
  if (end > at) {
    power += exponentOf(bytes, at, end);
    form |= form ? Form.Sure : Form.Scaled;
  } else if (form === 0) {
    form = Form.Whole | (isPadded && wholeDigits > 1 ? Form.LeadingZero : 0);
    if (wholeDigits > 7) form |= Form.Over7Digits;
  }
  if (wholeDigits + decimals > Exact.Digits || Math.abs(power) > Exact.Power) form |= Form.Long;
  else {
    const x = power < 0 ? significand / POWERS[-power] : significand * POWERS[power];
    into.numbers[k] = sign === Byte.Minus ? -x : x;
  }
  into.forms[k] = form;
  return end;
}

/**
 * The nearest double to a plain numeral. Most long ones are doubles as programs print them, with up to 19 digits.
 * Those are divided by their power of ten in twice the precision, which is several times faster than `Number`.
 */
export function preciseValue(bytes: Buffer, start: number, end: number): number {
  let high = 0;
  let low = 0;
  let scale = 1;
  let markAt = end;
  let at = isDigit(bytes[start]) ? start : start + 1;
  for (; at < end && bytes[at] <= Byte.Nine; at++) {
    const digit = bytes[at] - Byte.Zero;
    if (digit < 0) markAt = at;
    else if (high < 1e14) high = 10 * high + digit;
    else ((low = 10 * low + digit), (scale *= 10));
  }
  const places = Math.max(0, at - markAt - 1) - (at < end ? exponentOf(bytes, at, end) : 0);
  if (scale <= 1e4 && places >= 0 && places <= Exact.Power) {
    const divisor = POWERS[places];
    const quotient = (high * scale) / divisor;
    const lost = productError(high, scale) + low - productError(quotient, divisor);
    const correction = (high * scale - quotient * divisor + lost) / divisor;
    // The correction is itself a little off, which matters only next to a tie.
    const x = quotient + correction * (1 - 1e-9);
    if (x === quotient + correction * (1 + 1e-9)) return bytes[start] === Byte.Minus ? -x : x;
  }
  return Number(bytes.toString("latin1", start, end).replace(",", "."));
}

/** What rounding takes from `a * b` (Dekker). */
function productError(a: number, b: number): number {
  const aHigh = upperHalf(a);
  const bHigh = upperHalf(b);
  const aLow = a - aHigh;
  const bLow = b - bHigh;
  return aHigh * bHigh - a * b + aHigh * bLow + aLow * bHigh + aLow * bLow;
}

function upperHalf(x: number): number {
  const shifted = x * (2 ** 27 + 1);
  return shifted - (shifted - x);
}

export function isDigit(byte: number): boolean {
  return byte >= Byte.Zero && byte <= Byte.Nine;
}

/** Gives `letter` if no exponent of up to three digits follows it. */
function afterExponent(bytes: Uint8Array, letter: number): number {
  const sign = bytes[letter + 1];
  const first = sign === Byte.Minus || sign === Byte.Plus ? letter + 2 : letter + 1;
  let at = first;
  while (at < first + 3 && isDigit(bytes[at])) at++;
  return at > first ? at : letter;
}

function exponentOf(bytes: Uint8Array, letter: number, end: number): number {
  let size = 0;
  for (let at = letter + 1; at < end; at++)
    if (isDigit(bytes[at])) size = 10 * size + (bytes[at] - Byte.Zero);
  return bytes[letter + 1] === Byte.Minus ? 0 - size : size;
}
