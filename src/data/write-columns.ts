/** How a value falls into the columns of a table, whatever the format. */
import type { TypedValue } from "../../runtime/js/columns.ts";
import { isString, itemsOf, unwrapped, type ValueType } from "../../runtime/js/value-types.ts";
import { itemColumns, rowReader } from "../../runtime/js/values-out.ts";
import { DataError } from "./datum.ts";
import { counted } from "./text.ts";

/** Throws a `DataError`, even with no rows, if the format cannot hold the value. `header` names the columns. */
export type Writer = (
  value: TypedValue,
  write: (piece: string | Uint8Array) => void,
  header?: readonly string[],
) => void;

/** The lengths and the elements of a column of sequences that are no strings. */
export function rowsOf({
  type,
  column,
}: TypedValue): { lengths: Int32Array; elements: TypedValue } | undefined {
  const bare = unwrapped(type);
  if (bare.kind !== "sequence" || column.kind !== "sequence" || isString(bare)) return undefined;
  return { lengths: column.lengths, elements: { type: bare.element, column: column.elements } };
}

/** The parts of a value that are no tuples. */
function partsOf(value: TypedValue): TypedValue[] {
  const items = itemColumns({ ...value, type: unwrapped(value.type) });
  return items.length === 1 ? items : items.flatMap(partsOf);
}

/** A sequence has a row for each element, a tuple of sequences is the columns, and anything else is one row. */
export function tableOf(value: TypedValue): { height: number; fields: TypedValue[] } {
  const sequences = partsOf(value).map(rowsOf);
  const columns = sequences.filter((one) => one !== undefined);
  if (columns.length < sequences.length) return { height: 1, fields: partsOf(value) };
  const heights = columns.map(({ lengths }) => lengths[0]);
  if (heights.some((height) => height !== heights[0]))
    throw new DataError(`its columns have different lengths: ${heights.join(", ")}`);
  return { height: heights[0], fields: columns.flatMap(({ elements }) => partsOf(elements)) };
}

export function requireNames(header: readonly string[] | undefined, columns: number): void {
  if (header && header.length !== columns)
    throw new DataError(
      `it has ${counted(columns, "column")}, but --header has ${counted(header.length, "name")}`,
    );
}

/** The columns as the libraries for Arrow and Parquet take them. */
export function namedValues(
  value: TypedValue,
  header: readonly string[] | undefined,
): { name: string; type: ValueType; values: ArrayLike<unknown> }[] {
  const { height, fields } = tableOf(value);
  requireNames(header, fields.length);
  if (header && new Set(header).size < header.length)
    throw new DataError("--header has a name twice");
  return fields.map(({ type, column }, k) => {
    const read = rowReader(type, column);
    const isNumbers = column.kind === "int" || column.kind === "long" || column.kind === "float";
    const values = isNumbers
      ? column.values
      : Array.from({ length: height }, (_, row) => withRecords(type, read(row)));
    return { name: header?.[k] ?? `column${k + 1}`, type, values };
  });
}

function withRecords(wrapped: ValueType, value: unknown): unknown {
  const [type, items] = [unwrapped(wrapped), value as unknown[]];
  if (type.kind === "pair")
    return Object.fromEntries(
      itemsOf(type).map((item, k) => [`item${k + 1}`, withRecords(item, items[k])]),
    );
  return type.kind === "sequence" && !isString(type)
    ? Array.from(items, (item) => withRecords(type.element, item))
    : value;
}
