/** What the readers of Arrow and Parquet share. */
import { Tagged } from "../../runtime/js/column-builders.ts";
import { DataError, type ReadOptions } from "./datum.ts";

/** The positions of the columns to read. */
export function chosenColumns(names: readonly string[], { selection }: ReadOptions): number[] {
  const chosen = selection.columnsAmong(names) ?? names.map((_, k) => k);
  const beyond = chosen.find((k) => k >= names.length);
  if (beyond !== undefined)
    throw new DataError(`there is no column ${beyond + 1}; the table has ${names.length}`);
  if (chosen.length === 0) throw new DataError("it has no columns");
  return chosen;
}

/** A library's refusal of a file, as ours. */
export async function readingAs<T>(format: string, read: () => T | Promise<T>): Promise<T> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof DataError || !(error instanceof Error)) throw error;
    throw new DataError(`it cannot be read as ${format}: ${error.message}`);
  }
}

/** Turns a library's value into one that a column builder takes. */
export type Translation = (value: unknown) => unknown;

export const orNull =
  (translate: Translation): Translation =>
  (value) =>
    value === null || value === undefined ? null : translate(value);

export const listOf = (item: Translation): Translation =>
  orNull((list) => Array.from(list as ArrayLike<unknown>, item));

/** The schema gives the order, since an object puts keys like `2024` first. */
export function recordOf(fields: readonly (readonly [string, Translation])[]): Translation {
  return orNull((record) => {
    const items = fields.map(([name, item]) => item((record as Record<string, unknown>)[name]));
    return items.length === 1 ? items[0] : new Tagged("tuple", items);
  });
}
