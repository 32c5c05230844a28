/** How a type falls into the fields of a table's rows. */
import { ARRAYS } from "../../runtime/js/elements.ts";
import {
  type Column,
  isString,
  type OpenType,
  type Shape,
  unwrapped,
  type ValueType,
} from "../../runtime/js/value-types.ts";

export const TEXT: Shape = { kind: "sequence", element: { kind: "char" } };

/** The parts of a type that are no tuples. */
export function fieldsOf(wrapped: OpenType): OpenType[] {
  const type = unwrapped(wrapped);
  return type.kind === "pair" ? [...fieldsOf(type.first), ...fieldsOf(type.rest)] : [type];
}

/** The element of a sequence that is no string. */
export function elementOf(wrapped: OpenType): OpenType | undefined {
  const type = unwrapped(wrapped);
  return type.kind === "sequence" && !isString(type) ? unwrapped(type.element) : undefined;
}

export const isCell = (type: OpenType): boolean =>
  unwrapped(type).kind !== "pair" && !elementOf(type);
export const isAny = (type: OpenType): boolean => type.kind === "unknown" && !type.members;

export function cellsOf(type: OpenType): OpenType[] {
  return fieldsOf(type).flatMap((field) => {
    const element = elementOf(field);
    return element ? cellsOf(element) : [field];
  });
}

/** Puts columns, one for each field, together as a column of the type. */
export function assemble(wrapped: OpenType, fields: Column[]): Column {
  const type = unwrapped(wrapped);
  if (type.kind !== "pair") return fields.splice(0, 1)[0];
  return { kind: "pair", first: assemble(type.first, fields), rest: assemble(type.rest, fields) };
}

/** The whole value, from the columns of so many rows. They stand for a sequence of rows, or else each for a sequence. */
export function tableColumn(type: OpenType, rows: number, columns: readonly Column[]): Column {
  const whole = (elements: Column): Column => ({
    kind: "sequence",
    lengths: Int32Array.of(rows),
    elements,
  });
  const element = elementOf(type);
  return element ? whole(assemble(element, [...columns])) : assemble(type, columns.map(whole));
}

/** The array itself, if it is just what a column of the type holds. */
export function asColumn(type: ValueType, values: ArrayLike<unknown>): Column | undefined {
  if (type.kind === "int" && values instanceof Int32Array) return { kind: "int", values };
  if (type.kind === "long" && values instanceof BigInt64Array) return { kind: "long", values };
  return type.kind === "float" && values instanceof ARRAYS[type.precision]
    ? { kind: "float", values }
    : undefined;
}
