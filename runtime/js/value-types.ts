/** The types of values that pass between a program and its caller, and how such values are held. */

export type BaseType = "int" | "long" | "float" | "bool" | "char";

export type Precision = "f32" | "f64";

export type Scalar =
  | { readonly kind: "int" | "long" | "bool" | "char" }
  | { readonly kind: "float"; readonly precision: Precision };

export type TypeTree<Leaf> =
  | { readonly kind: "pair"; readonly first: TypeTree<Leaf>; readonly rest: TypeTree<Leaf> }
  | { readonly kind: "sequence"; readonly element: TypeTree<Leaf> }
  | { readonly kind: "datatype"; readonly name: string; readonly inner: TypeTree<Leaf> }
  | Leaf;

export type ValueType = TypeTree<Scalar>;

/** A type variable, which the data decides. Equal numbers stand for equal types. */
export interface Unknown {
  readonly kind: "unknown";
  readonly id: number;
  /** What its class allows, unless that is everything. */
  readonly members?: readonly BaseType[];
  /** That of any floats in the type that it becomes. */
  readonly precision: Precision;
}

export type OpenType = TypeTree<Scalar | Unknown>;

/** What data shows of its type. It may have gaps, and its floats have no precision yet. */
export type Shape = TypeTree<Base | Gap>;
export type ClosedShape = TypeTree<Base>;
export type Base = { readonly kind: BaseType };
export type Gap = Pick<Unknown, "kind" | "id">;

/**
 * Values of one type side by side; a single value is a column of one row. Bools are 0 and 1, chars
 * are their codes, and a datatype is what it wraps. The rows of a sequence lie end to end.
 */
export type Column =
  | { readonly kind: "int" | "bool" | "char"; readonly values: Int32Array }
  | { readonly kind: "long"; readonly values: BigInt64Array }
  | { readonly kind: "float"; readonly values: Float32Array | Float64Array }
  | { readonly kind: "pair"; readonly first: Column; readonly rest: Column }
  | { readonly kind: "sequence"; readonly lengths: Int32Array; readonly elements: Column };

/** The type without the datatypes that wrap it. */
export function unwrapped(type: ValueType): Exclude<ValueType, { kind: "datatype" }>;
export function unwrapped(type: OpenType): Exclude<OpenType, { kind: "datatype" }>;
export function unwrapped(type: Shape): Exclude<Shape, { kind: "datatype" }>;
export function unwrapped(type: Shape): Shape {
  return type.kind === "datatype" ? unwrapped(type.inner) : type;
}

/** The items of a tuple as it is written. Any other type is its own only item. */
export function itemsOf(type: ValueType): ValueType[];
export function itemsOf(type: OpenType): OpenType[];
export function itemsOf(type: Shape): Shape[];
export function itemsOf(type: Shape): Shape[] {
  return type.kind === "pair" ? [type.first, ...itemsOf(type.rest)] : [type];
}

export function isString(type: Shape): boolean {
  const bare = unwrapped(type);
  return bare.kind === "sequence" && unwrapped(bare.element).kind === "char";
}

/** The type in NESL's syntax. */
export function typeText(type: Shape): string {
  switch (type.kind) {
    case "pair":
      return `(${itemsOf(type).map(typeText).join(", ")})`;
    case "sequence":
      return `[${typeText(type.element)}]`;
    case "datatype":
      return type.name;
    case "unknown":
      return type.id >= 0 && type.id < 26 ? String.fromCharCode(97 + type.id) : "_";
    default:
      return type.kind;
  }
}
