/**
 * A value as a NumPy array. A sequence is an axis, so its rows must be equally long. So is a tuple
 * whose items are alike; a tuple of different scalars is a record.
 */
import type { TypedValue } from "../../runtime/js/columns.ts";
import type { Column } from "../../runtime/js/value-types.ts";
import { DataError } from "./datum.ts";
import { headerBytes } from "./npy-header.ts";
import { bytesOf } from "./wire.ts";

/** One block for each row of a column. */
interface Blocks {
  readonly dtypes: readonly string[];
  readonly shape: readonly number[];
  readonly bytes: Uint8Array;
}

function itemsOf(column: Column): Column[] {
  return column.kind === "pair" ? [column.first, ...itemsOf(column.rest)] : [column];
}

function blocksOf(column: Column, rows: number): Blocks {
  switch (column.kind) {
    case "char":
      throw new DataError("an array holds numbers and bools, not text");
    case "bool":
      return { dtypes: ["|b1"], shape: [], bytes: new Uint8Array(column.values) };
    case "sequence": {
      const { lengths } = column;
      const size = lengths.at(0) ?? 0;
      const odd = lengths.findIndex((length) => length !== size);
      if (odd >= 0)
        throw new DataError(
          `an array cannot be ragged, but row 0 has length ${size} and row ${odd} has ${lengths[odd]}`,
        );
      const inner = blocksOf(column.elements, rows * size);
      return { ...inner, shape: [size, ...inner.shape] };
    }
    case "pair":
      return tupleBlocks(
        itemsOf(column).map((item) => blocksOf(item, rows)),
        rows,
      );
    default: {
      const dtype = `<${column.kind === "float" ? "f" : "i"}${column.values.BYTES_PER_ELEMENT}`;
      return { dtypes: [dtype], shape: [], bytes: bytesOf(column.values) };
    }
  }
}

function tupleBlocks(items: readonly Blocks[], rows: number): Blocks {
  const [first] = items;
  const kindOf = ({ dtypes, shape }: Blocks): string => `${dtypes.join()} ${shape.join()}`;
  const areAlike = items.every((item) => kindOf(item) === kindOf(first));
  if (!areAlike && items.some(({ shape }) => shape.length > 0))
    throw new DataError("the items of a tuple must be scalars, or all of one type and size");
  const bytes = new Uint8Array(items.reduce((total, item) => total + item.bytes.length, 0));
  for (let row = 0, at = 0; row < rows; row++)
    for (const item of items)
      for (let width = item.bytes.length / rows, i = 0; i < width; i++)
        bytes[at++] = item.bytes[row * width + i];
  if (areAlike) return { dtypes: first.dtypes, shape: [items.length, ...first.shape], bytes };
  return { dtypes: items.flatMap(({ dtypes }) => dtypes), shape: [], bytes };
}

/** Throws a `DataError`, even with no rows, if the value is no array. */
export function writeNpy({ column }: TypedValue, write: (bytes: Uint8Array) => void): void {
  const { dtypes, shape, bytes } = blocksOf(column, 1);
  const names = dtypes.length > 1 ? dtypes.map((_, k) => `f${k}`) : undefined;
  write(headerBytes({ dtypes, names, shape }));
  write(bytes);
}
