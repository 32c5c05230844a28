/**
 * The table of scalar primitives. Every one is total: the library guards divisors and domains
 * first. A back end prints a primitive as an operator or as the runtime function of the same name.
 */

/** Characters are ints from core onwards. */
export type ScalarType = "int" | "float" | "bool";

export const MAX_INT = 2147483647;
export const MIN_INT = -2147483648;

/** `T` stands for one type, the same wherever it occurs in a row, taken from `over`. */
type Slot = ScalarType | "T";

export interface ScalarPrimitive {
  readonly params: readonly Slot[];
  readonly result: Slot;
  readonly over?: readonly ScalarType[];
  /** Computes the value for constant folding. Absent where targets may round differently. */
  readonly fold?: (args: readonly number[], type: ScalarType) => number;
  readonly commutes?: boolean;
}

const NUMBER = ["int", "float"] as const;
const LOGICAL = ["int", "bool"] as const;
const ANY = ["int", "float", "bool"] as const;

type Fold = NonNullable<ScalarPrimitive["fold"]>;

function binary(over: readonly ScalarType[], fold: Fold, commutes = false): ScalarPrimitive {
  return { params: ["T", "T"], result: "T", over, fold, commutes };
}

function comparison(holds: (a: number, b: number) => boolean, commutes = false): ScalarPrimitive {
  const fold: Fold = ([a, b]) => Number(holds(a, b));
  return { params: ["T", "T"], result: "bool", over: NUMBER, fold, commutes };
}

const transcendental: ScalarPrimitive = { params: ["float"], result: "float" };

const primitives = {
  add: binary(NUMBER, ([a, b]) => a + b, true),
  sub: binary(NUMBER, ([a, b]) => a - b),
  mul: binary(NUMBER, ([a, b], type) => (type === "int" ? Math.imul(a, b) : a * b), true),
  /** On ints: toward zero, wrapping; the divisor is not 0. */
  div: binary(NUMBER, ([a, b]) => a / b),
  /** With the sign of the dividend; the divisor is not 0. */
  rem: binary(["int"], ([a, b]) => a % b),
  /** The second operand, unless the first is strictly larger (smaller). */
  max: binary(NUMBER, ([a, b]) => (a > b ? a : b)),
  min: binary(NUMBER, ([a, b]) => (a < b ? a : b)),
  neg: { params: ["T"], result: "T", over: NUMBER, fold: ([a]) => -a },
  abs: { params: ["T"], result: "T", over: NUMBER, fold: ([a]) => Math.abs(a) },
  /** Adds two sizes. A sum past `MAX_INT` is -1, and so is any sum with a negative operand. */
  add_sizes: binary(["int"], ([a, b]) => (a < 0 || b < 0 || a + b > MAX_INT ? -1 : a + b), true),

  eq: comparison((a, b) => a === b, true),
  ne: comparison((a, b) => a !== b, true),
  lt: comparison((a, b) => a < b),
  le: comparison((a, b) => a <= b),

  and: binary(LOGICAL, ([a, b]) => a & b, true),
  or: binary(LOGICAL, ([a, b]) => a | b, true),
  xor: binary(LOGICAL, ([a, b]) => a ^ b, true),
  not: { params: ["T"], result: "T", over: LOGICAL, fold: ([a], t) => (t === "int" ? ~a : a ^ 1) },
  /** Only the low five bits of the distance count. `shr` copies the sign bit. */
  shl: binary(["int"], ([a, b]) => a << b),
  shr: binary(["int"], ([a, b]) => a >> b),
  select: { params: ["bool", "T", "T"], result: "T", over: ANY, fold: ([c, a, b]) => (c ? a : b) },

  to_float: { params: ["int"], result: "float", fold: ([a]) => a },
  /** Toward zero; unspecified for nan and beyond the range of int. */
  to_int: { params: ["float"], result: "int", fold: ([a]) => a },
  floor: { params: ["float"], result: "float", fold: ([a]) => Math.floor(a) },
  /** The bits of the nearest binary32. */
  float_bits: { params: ["float"], result: "int" },

  sqrt: { params: ["float"], result: "float", fold: ([a]) => Math.sqrt(a) },
  /** As C's `pow`; the base is not negative. */
  pow: { params: ["float", "float"], result: "float" },
  exp: transcendental,
  ln: transcendental,
  sin: transcendental,
  cos: transcendental,
  tan: transcendental,
  asin: transcendental,
  acos: transcendental,
  atan: transcendental,
  sinh: transcendental,
  cosh: transcendental,
  tanh: transcendental,

  /**
   * A finite `x > 0` rounded to `k` significant digits, 1 to 9, with exact halves going up, is
   * `decimal_digits(x, k) * 10^(decimal_exponent(x, k) - k + 1)`.
   * For binary64, `k` may be as much as 17; `decimal_digits` then gives the last nine.
   */
  decimal_digits: { params: ["float", "int"], result: "int" },
  decimal_exponent: { params: ["float", "int"], result: "int" },
  /** `from_decimal(high, low, e)` is nearest to `(high * 10^9 + low) * 10^e`; 0 <= high, low < 10^9. */
  from_decimal: { params: ["int", "int", "int"], result: "float" },
} satisfies Record<string, ScalarPrimitive>;

export type ScalarOp = keyof typeof primitives;

export const SCALAR_PRIMITIVES: Readonly<Record<ScalarOp, ScalarPrimitive>> = primitives;

/** The type that `T` stands for in an application, or else that of the first operand. */
export function operandType(op: ScalarOp, types: readonly ScalarType[]): ScalarType {
  return types[Math.max(0, SCALAR_PRIMITIVES[op].params.indexOf("T"))];
}

export function resultType(op: ScalarOp, types: readonly ScalarType[]): ScalarType {
  const { result } = SCALAR_PRIMITIVES[op];
  return result === "T" ? operandType(op, types) : result;
}

/**
 * What reductions and scans combine with. `max` and `min` ignore nan. `max_index` and `min_index`
 * work on (value, position) pairs and prefer the lower position on a tie.
 */
export type Monoid =
  "add" | "mul" | "max" | "min" | "and" | "or" | "xor" | "add_sizes" | "max_index" | "min_index";
