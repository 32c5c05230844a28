/** Conversions between floats and decimal text or digits. */
import type { Precision } from "./value-types.ts";

/** The digits without their point, and the power of ten of the first. */
function split(scientific: string): [digits: string, exponent: number] {
  const e = scientific.indexOf("e");
  return [scientific[0] + scientific.slice(2, e), Number(scientific.slice(e + 1))];
}

/** As `toExponential`, but a tie goes to the even digit, as it does in C. */
function nearestDecimal(x: number, decimals: number): string {
  const longer = x.toExponential(decimals + 1);
  const isTie = /[02468]\.?5e/.test(longer) && Number(longer) === x;
  return isTie ? longer.replace(/\.?5e/, "e") : x.toExponential(decimals);
}

/** The fewest digits that read back as the positive, finite `x`. */
function shortest(x: number, precision: Precision): string {
  for (let decimals = 0; precision === "f32" && decimals < 9; decimals++) {
    const text = nearestDecimal(x, decimals);
    if (Math.fround(Number(text)) === x) return text;
  }
  return x.toExponential();
}

/** The shortest text that reads back as `x`, always with a point. */
export function floatText(x: number, precision: Precision): string {
  if (Number.isNaN(x)) return "nan";
  if (x < 0 || Object.is(x, -0)) return `-${floatText(-x, precision)}`;
  if (x === Infinity) return "inf";
  const [digits, exponent] = split(shortest(x, precision));
  if (exponent < -5 || exponent >= 16) {
    return `${digits[0]}.${digits.slice(1) || "0"}e${exponent < 0 ? "" : "+"}${exponent}`;
  }
  if (exponent < 0) return `0.${"0".repeat(-exponent - 1)}${digits}`;
  const whole = exponent + 1;
  return `${digits.slice(0, whole).padEnd(whole, "0")}.${digits.slice(whole) || "0"}`;
}

/** The last nine of the `k` leading digits, 1 to 17, of a finite `x > 0`. Exact halves round up. */
export function decimalDigits(x: number, k: number): number {
  return Number(split(x.toExponential(k - 1))[0].slice(-9));
}

/** The power of ten of the first of those digits. */
export function decimalExponent(x: number, k: number): number {
  return split(x.toExponential(k - 1))[1];
}

const EXACT_POWERS = Array.from({ length: 23 }, (_, e) => Number(`1e${e}`));

/** The binary64 nearest to `(high * 10^9 + low) * 10^e`. */
export function fromDecimal(high: number, low: number, e: number): number {
  // With both operands exact, there is only the one rounding.
  const digits = high * 1e9 + low;
  if (digits < 2 ** 53 && Math.abs(e) < EXACT_POWERS.length)
    return e < 0 ? digits / EXACT_POWERS[-e] : digits * EXACT_POWERS[e];
  return Number(`${high}${String(low).padStart(9, "0")}e${e}`);
}
