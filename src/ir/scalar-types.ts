/**
 * The scalar types, each with its size. NESL's `int` and `char` are `i32`, and its `float` is
 * whichever float type the program was checked with. A target lists the types that it has.
 */

export type IntType = "i8" | "i32" | "i64";
export type FloatType = "f32" | "f64";
export type ScalarType = IntType | FloatType | "bool";

export const INTS: readonly IntType[] = ["i8", "i32", "i64"];
export const FLOATS: readonly FloatType[] = ["f32", "f64"];

/** What an element of a vector takes, on a target that can address bytes. */
export const BYTES: Readonly<Record<ScalarType, number>> = {
  ...{ i8: 1, i32: 4, i64: 8 },
  ...{ f32: 4, f64: 8, bool: 1 },
};

/** The bounds of `i32`, the type of lengths and positions. */
export const MAX_INT = 2147483647;
export const MIN_INT = -2147483648;

export function isInt(type: unknown): type is IntType {
  return type === "i32" || type === "i8" || type === "i64";
}

export function isFloat(type: unknown): type is FloatType {
  return type === "f64" || type === "f32";
}

/**
 * What wraps or rounds an exact result to the type. There is none for `i64`, of whose values a
 * JavaScript number holds only some, so the compiler computes nothing at that type.
 */
export const NARROW: Readonly<Record<Exclude<ScalarType, "i64">, (value: number) => number>> = {
  i8: (value) => (value << 24) >> 24,
  i32: (value) => value | 0,
  f32: Math.fround,
  f64: (value) => value,
  bool: (value) => value & 1,
};
