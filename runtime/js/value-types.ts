/** The types of values that pass between a program and its caller, and how such values are held. */

export type BaseType = "int" | "float" | "bool" | "char";

/** A type whose leaves are base types, or of the kind `Other`. */
export type TypeTree<Other> =
  | { readonly kind: BaseType }
  | { readonly kind: "pair"; readonly first: TypeTree<Other>; readonly rest: TypeTree<Other> }
  | { readonly kind: "sequence"; readonly element: TypeTree<Other> }
  | { readonly kind: "datatype"; readonly name: string; readonly inner: TypeTree<Other> }
  | Other;

export type ValueType = TypeTree<never>;

/** A type variable, which the data decides. Equal numbers stand for equal types. */
export interface Unknown {
  readonly kind: "unknown";
  readonly id: number;
  /** What its class allows, unless that is everything. */
  readonly members?: readonly BaseType[];
}

export type OpenType = TypeTree<Unknown>;

/**
 * Values of one type side by side; a single value is a column of one row. Bools are 0 and 1, chars
 * are their codes, and a datatype is what it wraps. The rows of a sequence lie end to end.
 */
export type Column =
  | { readonly kind: "int" | "bool" | "char"; readonly values: Int32Array }
  | { readonly kind: "float"; readonly values: Float32Array | Float64Array }
  | { readonly kind: "pair"; readonly first: Column; readonly rest: Column }
  | { readonly kind: "sequence"; readonly lengths: Int32Array; readonly elements: Column };
