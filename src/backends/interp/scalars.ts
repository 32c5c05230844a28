/** What the scalar primitives and the monoids compute, stated apart from every compiled target. */
import { decimalDigits, decimalExponent, fromDecimal } from "../../../runtime/js/float-text.ts";
import { MAX_INT, MIN_INT, type Monoid, type ScalarOp, type ScalarType } from "../../ir/scalars.ts";

export type ScalarFunction = (a: number, b: number, c: number) => number;

/** Before the result is wrapped or rounded to its type. */
const EXACT: Readonly<Record<ScalarOp, ScalarFunction>> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  rem: (a, b) => a % b,
  max: (a, b) => (a > b ? a : b),
  min: (a, b) => (a < b ? a : b),
  neg: (a) => -a,
  abs: Math.abs,
  add_sizes: (a, b) => (a < 0 || b < 0 || a + b > MAX_INT ? -1 : a + b),
  eq: (a, b) => Number(a === b),
  ne: (a, b) => Number(a !== b),
  lt: (a, b) => Number(a < b),
  le: (a, b) => Number(a <= b),
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  not: (a) => ~a,
  shl: (a, b) => a << b,
  shr: (a, b) => a >> b,
  select: (c, a, b) => (c ? a : b),
  to_float: (a) => a,
  to_int: Math.trunc,
  floor: Math.floor,
  float_bits: (a) => new Int32Array(Float32Array.of(a).buffer)[0],
  sqrt: Math.sqrt,
  // JavaScript, unlike C, has 1 ** inf and 1 ** nan be nan.
  pow: (a, b) => (a === 1 ? 1 : a ** b),
  exp: Math.exp,
  ln: Math.log,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  sinh: Math.sinh,
  cosh: Math.cosh,
  tanh: Math.tanh,
  decimal_digits: decimalDigits,
  decimal_exponent: decimalExponent,
  from_decimal: fromDecimal,
};

export function scalarFunction(
  op: ScalarOp,
  result: ScalarType,
  floatBits: 32 | 64,
): ScalarFunction {
  const exact = EXACT[op];
  switch (result) {
    case "int":
      return op === "mul" ? Math.imul : (a, b, c) => exact(a, b, c) | 0;
    case "bool":
      return (a, b, c) => exact(a, b, c) & 1;
    case "float":
      return floatBits === 32 ? (a, b, c) => Math.fround(exact(a, b, c)) : exact;
  }
}

type Combining = Exclude<Monoid, "max_index" | "min_index">;

function identityOf(monoid: Combining, type: ScalarType): number {
  switch (monoid) {
    case "add":
    case "add_sizes":
    case "or":
    case "xor":
      return 0;
    case "mul":
      return 1;
    case "and":
      return type === "int" ? -1 : 1;
    case "max":
      return type === "int" ? MIN_INT : -Infinity;
    case "min":
      return type === "int" ? MAX_INT : Infinity;
  }
}

/** The exclusive scan and the total. Combining by halves keeps long float sums accurate. */
export function fold(
  items: readonly number[],
  monoid: Combining,
  type: ScalarType,
  floatBits: 32 | 64,
): { scan: number[]; total: number } {
  const identity = identityOf(monoid, type);
  const combine = scalarFunction(monoid, type, floatBits);
  const ignoresNan = monoid === "max" || monoid === "min";
  const scan: number[] = [];
  const walk = (start: number, end: number, before: number): number => {
    if (end - start === 1) {
      scan.push(before);
      return ignoresNan && Number.isNaN(items[start]) ? identity : items[start];
    }
    const middle = (start + end) >>> 1;
    const left = walk(start, middle, before);
    return combine(left, walk(middle, end, combine(before, left, 0)), 0);
  };
  const total =
    items.length === 0 ? identity : combine(identity, walk(0, items.length, identity), 0);
  return { scan, total };
}

/** The first position of the extreme, ignoring nan; `MAX_INT` if there is none. */
export function extremePosition(items: readonly number[], sign: 1 | -1): number {
  let best = MAX_INT;
  for (const [i, x] of items.entries()) {
    if (best === MAX_INT ? !Number.isNaN(x) : sign * x > sign * items[best]) best = i;
  }
  return best;
}
