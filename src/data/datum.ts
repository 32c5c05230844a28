/** What every reader gives: data that has been parsed, and waits for the type that it must take. */
import { ConversionError } from "../../runtime/js/column-builders.ts";
import type { Unknowns } from "../../runtime/js/unknowns.ts";
import type { Column, OpenType, ValueType } from "../../runtime/js/value-types.ts";
import type { DateOrder } from "./dates.ts";
import type { DecimalMark } from "./numerals.ts";
import type { Selection } from "./selection.ts";

/** How to read what a file leaves open. */
export interface ReadOptions {
  readonly selection: Selection;
  readonly decimal?: DecimalMark;
  readonly dates?: DateOrder;
  /** `drop`, or what takes the place of a missing value. */
  readonly missing?: string;
  readonly skipRows?: number;
  /** Tells the user of a choice that had to be made, or of a loss. */
  note(message: string): void;
}

export interface Datum {
  /** Says what the data would make of the unknowns in the type. */
  offer(type: OpenType, unknowns: Unknowns): void;
  /** One row. */
  convert(type: ValueType): Column;
}

/** The data cannot be read, or does not fit. The message has the place within it, and the cause. */
export class DataError extends Error {}

/** Runs a conversion, and says where a value that does not fit stands. */
export function withLocation<T>(placeOf: (path: readonly number[]) => string, convert: () => T): T {
  try {
    return convert();
  } catch (error) {
    if (!(error instanceof ConversionError)) throw error;
    const place = placeOf(error.path);
    throw new DataError(place ? `${place}: ${error.message}` : error.message);
  }
}

export function pathText(path: readonly (number | string)[]): string {
  const steps = path.map((step) => `[${JSON.stringify(step)}]`);
  return path.length === 0 ? "" : `at ${steps.join("")}`;
}

/** Refuses a small file that claims to describe more than memory holds. */
export const MOST_EMPTY_ROWS = 2 ** 28;
