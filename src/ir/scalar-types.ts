/**
 * The scalar types, each with its size. NESL's `int` and `char` are `i32`, its `long` is `i64`, and its `float` is
 * whichever float type the program was checked with. A target lists the types that it has.
 */

export type IntType = "i32" | "i64";
export type FloatType = "f32" | "f64";
export type ScalarType = IntType | FloatType | "bool";

export const INTS: readonly IntType[] = ["i32", "i64"];
export const FLOATS: readonly FloatType[] = ["f32", "f64"];

/** What an element of a vector takes, on a target that can address bytes. */
export const BYTES: Readonly<Record<ScalarType, number>> = {
  ...{ i32: 4, i64: 8 },
  ...{ f32: 4, f64: 8, bool: 1 },
};

/** The bounds of `i32`, the type of lengths and positions. */
export const MAX_INT = 2147483647;
export const MIN_INT = -2147483648;

/** The most that a vector of bytes can hold. */
export const MAX_BYTE = 255;

export function isInt(type: unknown): type is IntType {
  return type === "i32" || type === "i64";
}

export function isFloat(type: unknown): type is FloatType {
  return type === "f64" || type === "f32";
}

export const MAX_LONG = 2n ** 63n - 1n;
export const MIN_LONG = -(2n ** 63n);

/** An `i64` is a bigint, and anything else a number. */
export type ScalarValue = number | bigint;

/** What wraps or rounds an exact result to the type. */
export const NARROW: Readonly<Record<Exclude<ScalarType, "i64">, (value: number) => number>> = {
  i32: (value) => value | 0,
  f32: Math.fround,
  f64: (value) => value,
  bool: (value) => value & 1,
};
