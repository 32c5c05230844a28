/**
 * The table of scalar operations. A row is all that the library, the interpreter, the validators,
 * constant folding and the cost model know of one. A target spells an operation itself only where
 * its language has no operator or mathematical function of that name.
 *
 * Every operation gives some value for any operands, unless its row is `partial`, since it may run
 * in a dead lane or a branch that is not taken. The library checks divisors and domains first.
 */
import { decimalDigits, decimalExponent, fromDecimal } from "../../runtime/js/float-text.ts";
import {
  FLOATS,
  INTS,
  isInt,
  MAX_INT,
  NARROW,
  type ScalarType,
  type ScalarValue,
} from "./scalar-types.ts";

/** `T` stands for one type, the same wherever it occurs in a row, taken from `over`. */
type Slot = ScalarType | "T";

export type Evaluate<Value = number> = (a: Value, b: Value, c: Value) => Value;

export interface ScalarPrimitive {
  readonly params: readonly Slot[];
  readonly result: Slot;
  readonly over?: readonly ScalarType[];
  /** The value, before it is wrapped or rounded to its type. */
  readonly evaluate: Evaluate;
  /** Where that differs for integers. */
  readonly evaluateInts?: Evaluate;
  /** For `i64`, where JavaScript's operators in `evaluate` do not serve for bigints too. */
  readonly evaluateLongs?: (a: bigint, b: bigint) => ScalarValue;
  /** Roughly how many additions it takes the time of; 1 if absent. */
  readonly cost?: number;
  readonly commutes?: boolean;
  /** It only compares its operands, so the library offers it for characters too. */
  readonly ordinal?: boolean;
  /** C, JavaScript and WGSL have it in their mathematical libraries, under this name. */
  readonly math?: string;
  /** Targets may differ in its last bits, so it is never folded. */
  readonly approximate?: boolean;
  /** The types at which it may trap or never end, on operands that the library would refuse. */
  readonly partial?: readonly ScalarType[];
}

/** Division and the square root are instructions; routines are some twenty of those. */
export const COSTS = { division: 4, routine: 20, longArithmetic: 400 } as const;

const NUMBERS = [...INTS, ...FLOATS];
const LOGICALS = [...INTS, "bool"] as const;

function unary(over: readonly ScalarType[], evaluate: Evaluate): ScalarPrimitive {
  return { params: ["T"], result: "T", over, evaluate };
}

function binary(over: readonly ScalarType[], evaluate: Evaluate): ScalarPrimitive {
  return { params: ["T", "T"], result: "T", over, evaluate };
}

function comparison(holds: (a: number, b: number) => boolean): ScalarPrimitive {
  return { ...binary(NUMBERS, (a, b) => Number(holds(a, b))), result: "bool", ordinal: true };
}

function routine(math: string, evaluate: Evaluate, arity = unary): ScalarPrimitive {
  return { ...arity(FLOATS, evaluate), math, cost: COSTS.routine, approximate: true };
}

function decimal(params: readonly Slot[], result: Slot, evaluate: Evaluate): ScalarPrimitive {
  const over = params.includes("T") ? FLOATS : undefined;
  const cost = COSTS.longArithmetic;
  return { params, result, over, evaluate, cost, approximate: true, partial: NUMBERS };
}

function half(shift: bigint): ScalarPrimitive {
  const evaluateLongs = (a: bigint): number => Number(BigInt.asIntN(32, a >> shift));
  const evaluate: Evaluate = (a) => evaluateLongs(new BigInt64Array(Float64Array.of(a).buffer)[0]);
  return { params: ["T"], result: "i32", over: ["i64", "f64"], evaluate, evaluateLongs };
}

function shift(evaluate: Evaluate, onLongs: (a: bigint, b: bigint) => bigint): ScalarPrimitive {
  const evaluateLongs = (a: bigint, b: bigint): bigint => onLongs(a, b & 63n);
  return { ...binary(INTS, evaluate), params: ["T", "i32"], evaluateLongs };
}

/** Of the binary digits of an integer, read as unsigned. */
function bitCount(count: (digits: string) => number): ScalarPrimitive {
  const onBits = (a: bigint, bits: number): number =>
    count(BigInt.asUintN(bits, a).toString(2).padStart(bits, "0"));
  return {
    ...unary(INTS, (a) => onBits(BigInt(a), 32)),
    result: "i32",
    evaluateLongs: (a) => onBits(a, 64),
  };
}

/** Rounds to 53 bits so that rounding that to fewer is the same as rounding `a`. */
function roundedToOdd(a: bigint): number {
  const isExact = BigInt(Number(a)) === a;
  return Number(isExact ? a : (a | 0x800n) & ~0x7ffn);
}

const division = { cost: COSTS.division, partial: INTS };

const primitives = {
  add: { ...binary(NUMBERS, (a, b) => a + b), commutes: true },
  sub: binary(NUMBERS, (a, b) => a - b),
  mul: { ...binary(NUMBERS, (a, b) => a * b), evaluateInts: Math.imul, commutes: true },
  /** On integers: toward zero, wrapping. */
  div: { ...binary(NUMBERS, (a, b) => a / b), ...division },
  /** With the sign of the dividend. */
  rem: { ...binary(INTS, (a, b) => a % b), ...division },
  /** The second operand, unless the first is strictly larger (smaller). */
  max: { ...binary(NUMBERS, (a, b) => (a > b ? a : b)), ordinal: true },
  min: { ...binary(NUMBERS, (a, b) => (a < b ? a : b)), ordinal: true },
  neg: unary(NUMBERS, (a) => -a),
  abs: { ...unary(NUMBERS, Math.abs), evaluateLongs: (a) => (a < 0 ? -a : a) },
  /** Adds two sizes. A sum past `MAX_INT` is -1, and so is any sum with a negative operand. */
  add_sizes: {
    ...binary(["i32"], (a, b) => (a < 0 || b < 0 || a + b > MAX_INT ? -1 : a + b)),
    commutes: true,
  },

  eq: { ...comparison((a, b) => a === b), commutes: true },
  ne: { ...comparison((a, b) => a !== b), commutes: true },
  lt: comparison((a, b) => a < b),
  le: comparison((a, b) => a <= b),

  and: { ...binary(LOGICALS, (a, b) => a & b), commutes: true },
  or: { ...binary(LOGICALS, (a, b) => a | b), commutes: true },
  xor: { ...binary(LOGICALS, (a, b) => a ^ b), commutes: true },
  not: unary(LOGICALS, (a) => ~a),
  /** Only the low five bits of the distance count, or six for `i64`. `shr` copies the sign bit. */
  shl: shift(
    (a, b) => a << b,
    (a, b) => a << b,
  ),
  shr: shift(
    (a, b) => a >> b,
    (a, b) => a >> b,
  ),
  popcount: bitCount((digits) => digits.replaceAll("0", "").length),
  leading_zeros: bitCount((digits) => `${digits}1`.indexOf("1")),
  select: { ...binary([...NUMBERS, "bool"], (c, a, b) => (c ? a : b)), params: ["bool", "T", "T"] },

  /** Its operand, of which the simplifier may then assume nothing. */
  opaque: { ...unary(["bool"], (a) => a), approximate: true },

  to_f32: { ...unary(INTS, (a) => a), result: "f32", evaluateLongs: roundedToOdd },
  to_f64: { ...unary(INTS, (a) => a), result: "f64" },
  /** Toward zero; unspecified for nan and beyond the range of `i32`. */
  to_i32: { ...unary(FLOATS, Math.trunc), result: "i32" },
  /** Likewise. */
  to_i64: { ...unary(["i32", ...FLOATS], Math.trunc), result: "i64" },
  /** The bits of the nearest `f32`. Targets differ in those of a nan. */
  float_bits: {
    ...unary(FLOATS, (a) => new Int32Array(Float32Array.of(a).buffer)[0]),
    ...{ result: "i32", approximate: true },
  },
  /** The two halves of the bits. */
  low_bits: half(0n),
  high_bits: half(32n),

  floor: { ...unary(FLOATS, Math.floor), math: "floor" },
  sqrt: { ...unary(FLOATS, Math.sqrt), math: "sqrt", cost: COSTS.division },
  /** As in C, where 1 to any power, even nan, is 1. The base is not negative. */
  pow: routine("pow", (a, b) => (a === 1 ? 1 : a ** b), binary),
  exp: routine("exp", Math.exp),
  ln: routine("log", Math.log),
  sin: routine("sin", Math.sin),
  cos: routine("cos", Math.cos),
  tan: routine("tan", Math.tan),
  asin: routine("asin", Math.asin),
  acos: routine("acos", Math.acos),
  atan: routine("atan", Math.atan),
  atan2: routine("atan2", Math.atan2, binary),
  sinh: routine("sinh", Math.sinh),
  cosh: routine("cosh", Math.cosh),
  tanh: routine("tanh", Math.tanh),

  /**
   * A finite `x > 0` rounded to `k` significant digits, 1 to 9, with exact halves going up, is
   * `decimal_digits(x, k) * 10^(decimal_exponent(x, k) - k + 1)`.
   * For `f64`, `k` may be as much as 17; `decimal_digits` then gives the last nine.
   */
  decimal_digits: decimal(["T", "i32"], "i32", decimalDigits),
  decimal_exponent: decimal(["T", "i32"], "i32", decimalExponent),
  /** Of `(high, low, e)`: the nearest to `(high * 10^9 + low) * 10^e`; 0 <= high, low < 10^9. */
  decimal_to_f32: decimal(["i32", "i32", "i32"], "f32", fromDecimal),
  decimal_to_f64: decimal(["i32", "i32", "i32"], "f64", fromDecimal),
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

/** The function that the operation is on operands of these types. */
export function evaluator(op: ScalarOp, types: readonly ScalarType[]): Evaluate<ScalarValue> {
  const { evaluate, evaluateInts = evaluate, evaluateLongs = evaluate } = SCALAR_PRIMITIVES[op];
  const result = resultType(op, types);
  const narrow = (x: ScalarValue): ScalarValue =>
    result === "i64" ? BigInt.asIntN(64, BigInt(x)) : NARROW[result](Number(x));
  if (types.includes("i64")) {
    const exact = evaluateLongs as Evaluate<ScalarValue>;
    return (a, b = 0, c = 0) => narrow(exact(BigInt(a), BigInt(b), BigInt(c)));
  }
  const exact = (isInt(result) ? evaluateInts : evaluate) as Evaluate<ScalarValue>;
  return (a, b, c) => narrow(exact(a, b, c));
}

export function isComparison(op: ScalarOp): boolean {
  return SCALAR_PRIMITIVES[op].ordinal === true && SCALAR_PRIMITIVES[op].result === "bool";
}
