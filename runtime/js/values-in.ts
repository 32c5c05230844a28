/**
 * JavaScript values as the argument of a function: numbers, booleans, strings, typed arrays, and
 * arrays for sequences and tuples. Where the function is polymorphic, whole numbers are ints, or longs if one needs that, unless
 * they meet a fraction or come in an array of floats, and an array is a tuple only if its items have
 * no type in common.
 */
import { builderFor, hasTag, isList, Tagged, untagged } from "./column-builders.ts";
import { ANYTHING, isOpen, join, tupleType, type Unknowns, wholeShape } from "./unknowns.ts";
import { unwrapped } from "./value-types.ts";
import type { Column, OpenType, Shape, ValueType } from "./value-types.ts";

export interface Parameter {
  readonly name: string;
  readonly type: OpenType;
}

/** An argument does not fit. `path` is like `rows[2][0]`, and the message starts with it. */
export class ArgumentError extends TypeError {
  constructor(
    readonly path: string,
    readonly reason: string,
  ) {
    super(path ? `${path}: ${reason}` : reason);
  }
}

/** Throws a `ConversionError`. */
export function convertValue(type: ValueType, value: unknown): Column {
  const builder = builderFor(type);
  builder.add(value);
  return builder.finish();
}

/** Offers each part of the value to the unknown at its place in the type. */
export function offerValue(wrapped: OpenType, given: unknown, unknowns: Unknowns): void {
  if (!isOpen(wrapped)) return;
  const [type, value] = [unwrapped(wrapped), untagged(given)];
  if (type.kind === "unknown") {
    const isChar = type.members && typeof value === "string" && value.length === 1;
    unknowns.offer(type, isChar ? CHAR : shapeOf(given, 0));
  } else if (type.kind === "pair" && isList(value) && value.length >= 2) {
    const [first, ...rest] = Array.from(value);
    offerValue(type.first, first, unknowns);
    offerValue(type.rest, rest.length === 1 ? rest[0] : new Tagged("tuple", rest), unknowns);
  } else if (type.kind === "sequence") {
    const shape = Array.isArray(given) || hasTag(given, "sequence") ? ANYTHING : shapeOf(given, 0);
    if (shape.kind === "sequence") offerShape(type.element, shape.element, unknowns);
    if (Array.isArray(value)) for (const item of value) offerValue(type.element, item, unknowns);
  }
}

/** The same for data whose shape is known as a whole. */
export function offerShape(wrapped: OpenType, shape: Shape, unknowns: Unknowns): void {
  const type = unwrapped(wrapped);
  if (type.kind === "unknown") {
    unknowns.offer(type, shape);
  } else if (type.kind === "sequence" && shape.kind === "sequence") {
    offerShape(type.element, shape.element, unknowns);
  } else if (type.kind === "pair" && shape.kind === "pair") {
    offerShape(type.first, shape.first, unknowns);
    offerShape(type.rest, shape.rest, unknowns);
  }
}

const [INT, LONG, FLOAT, BOOL, CHAR] = (["int", "long", "float", "bool", "char"] as const).map(
  (kind) => ({
    kind,
  }),
);
const STRING: Shape = { kind: "sequence", element: CHAR };
/** Also stops at an array that contains itself. */
const DEEPEST = 32;
const LONGEST_GUESSED_TUPLE = 16;

function shapeOf(value: unknown, depth: number): Shape {
  if (typeof value === "number") return Number.isSafeInteger(value) ? wholeShape(value) : FLOAT;
  if (typeof value === "bigint") return wholeShape(value);
  if (typeof value === "boolean") return BOOL;
  if (typeof value === "string") return STRING;
  if (value instanceof Tagged && typeof value.tag !== "string") return value.tag;
  const items = untagged(value);
  if (!isList(items) || depth > DEEPEST) return ANYTHING;
  if (!Array.isArray(items)) {
    const isFloats = items instanceof Float64Array || items instanceof Float32Array;
    const mayBeLong = [BigInt64Array, BigUint64Array, Uint32Array].some(
      (kind) => items instanceof kind,
    );
    const isLong = mayBeLong && (items as BigInt64Array).some((n) => wholeShape(n).kind === "long");
    return { kind: "sequence", element: isFloats ? FLOAT : isLong ? LONG : INT };
  }
  const shapes = Array.from(items, (item) => shapeOf(item, depth + 1));
  if (hasTag(value, "tuple")) return tupleType(shapes);
  let element: Shape = ANYTHING;
  for (const shape of shapes) {
    const joined = join(element, shape);
    if (!joined && items === value && items.length <= LONGEST_GUESSED_TUPLE)
      return tupleType(shapes);
    element = joined ?? element;
  }
  return { kind: "sequence", element };
}
