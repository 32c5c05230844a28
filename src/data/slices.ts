/** Cuts a table that has been read whole into batches, without copying. */
import type { Column } from "../../runtime/js/value-types.ts";
import { DataError } from "./datum.ts";

/** Takes a sequence, or a tuple of sequences. */
export function* slices(whole: Column, most: number): Generator<Column> {
  const heights = (column: Column): number[] =>
    column.kind === "pair"
      ? [...heights(column.first), ...heights(column.rest)]
      : column.kind === "sequence"
        ? [column.lengths[0]]
        : [];
  const [height, ...others] = heights(whole);
  if (others.some((other) => other !== height))
    throw new DataError("its columns have different lengths");
  const taken = new Map<Column, number>();
  /** The next so many rows of the column. */
  const next = (column: Column, count: number): Column => {
    if (column.kind === "pair")
      return { kind: "pair", first: next(column.first, count), rest: next(column.rest, count) };
    const from = taken.get(column) ?? 0;
    taken.set(column, from + count);
    if (column.kind !== "sequence")
      return { ...column, values: column.values.subarray(from, from + count) } as Column;
    const lengths = column.lengths.subarray(from, from + count);
    return {
      kind: "sequence",
      lengths,
      elements: next(
        column.elements,
        lengths.reduce((a, b) => a + b, 0),
      ),
    };
  };
  const piece = (column: Column, count: number): Column => {
    if (column.kind === "pair")
      return { kind: "pair", first: piece(column.first, count), rest: piece(column.rest, count) };
    return column.kind === "sequence"
      ? { kind: "sequence", lengths: Int32Array.of(count), elements: next(column.elements, count) }
      : column;
  };
  for (let at = 0; at < height; at += most) yield piece(whole, Math.min(most, height - at));
}
