/** The typed array that holds each type of element. Bools are the ints 0 and 1. */

export const ARRAYS = { bool: Int32Array, i32: Int32Array, f32: Float32Array, f64: Float64Array };

export type ElementType = keyof typeof ARRAYS;
export type Elements = Int32Array | Float32Array | Float64Array;

export function elementTypeOf(elements: Elements): Exclude<ElementType, "bool"> {
  return elements instanceof Int32Array ? "i32" : elements instanceof Float32Array ? "f32" : "f64";
}
