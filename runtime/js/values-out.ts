/**
 * Columns as JavaScript values. `[int]`, `[long]` and `[float]` are typed arrays, `[char]` is a string, a char
 * is a string of one character, and any other sequence or tuple is an array. A datatype is what it
 * wraps.
 */
import { startsOf, type TypedValue } from "./columns.ts";
import { unwrapped, type Column, type ValueType } from "./value-types.ts";

export type JsValue =
  | number
  | bigint
  | boolean
  | string
  | Int32Array
  | BigInt64Array
  | Float32Array
  | Float64Array
  | JsValue[];

type RowReader = (row: number) => JsValue;

/** The typed arrays in the result are parts of the column's own. */
export function toJsValue({ type, column }: TypedValue): JsValue {
  return rowReader(type, column)(0);
}

/** The items of a column of tuples, as they are written. Any other column is its own only item. */
export function itemColumns({ type, column }: TypedValue): TypedValue[] {
  if (type.kind !== "pair" || column.kind !== "pair") return [{ type, column }];
  const rest = itemColumns({ type: type.rest, column: column.rest });
  return [{ type: type.first, column: column.first }, ...rest];
}

export function rowReader(wrapped: ValueType, column: Column): RowReader {
  const type = unwrapped(wrapped);
  switch (column.kind) {
    case "pair": {
      const items = itemColumns({ type, column }).map((item) => rowReader(item.type, item.column));
      return (row) => items.map((item) => item(row));
    }
    case "sequence": {
      if (type.kind !== "sequence") throw new Error("a column does not have its type");
      const { lengths } = column;
      const [starts, slice] = [startsOf(lengths), sliceReader(type.element, column.elements)];
      return (row) => slice(starts[row], starts[row] + lengths[row]);
    }
    case "bool":
      return (row) => column.values[row] !== 0;
    case "char":
      return (row) => String.fromCharCode(column.values[row] & 255);
    default:
      return (row) => column.values[row];
  }
}

function sliceReader(type: ValueType, column: Column): (start: number, end: number) => JsValue {
  if (column.kind === "int" || column.kind === "long" || column.kind === "float")
    return (start, end) => column.values.subarray(start, end);
  if (column.kind === "char") {
    const bytes = new Uint8Array(column.values);
    return (start, end) => textOf(bytes.subarray(start, end));
  }
  const element = rowReader(type, column);
  return (start, end) => Array.from({ length: end - start }, (_, i) => element(start + i));
}

const UTF_8 = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Bytes that are not UTF-8 become one character each, so that none is lost. */
function textOf(bytes: Uint8Array): string {
  try {
    return UTF_8.decode(bytes);
  } catch {
    return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  }
}
