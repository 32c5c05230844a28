/** Takes a value apart into the numbers and names that a plot shows. `kinds.ts` has accepted its type. */
import { startsOf, type TypedValue } from "../../../runtime/js/columns.ts";
import { unwrapped } from "../../../runtime/js/value-types.ts";
import { itemColumns, rowReader } from "../../../runtime/js/values-out.ts";
import { DataError } from "../../data/datum.ts";
import { requireNames, rowsOf, tableOf } from "../../data/write-columns.ts";
import { isName, NotDrawable } from "./kinds.ts";

export type Numbers = Int32Array | Float32Array | Float64Array | BigInt64Array;

export interface Series {
  readonly title?: string;
  /** Without it, the positions from 0. */
  readonly x?: Numbers;
  readonly y: Numbers;
}

export interface Data {
  /** The numeric columns of a table, or the rows of a nested sequence. */
  readonly series: readonly Series[];
  readonly isNested: boolean;
  /** The names of a table's rows. */
  readonly nameOf?: (row: number) => string;
  /** What the names or the xs are. */
  readonly keyTitle?: string;
}

/** `header` names the columns of a table, or the rows of a nested sequence. */
export function dataOf(value: TypedValue, header?: readonly string[]): Data {
  try {
    const outer = rowsOf(value);
    const inner = outer && rowsOf(outer.elements);
    return inner ? nestedData(inner.lengths, inner.elements, header) : tableData(value, header);
  } catch (error) {
    throw error instanceof DataError ? new NotDrawable(error.message) : error;
  }
}

/** Of several columns, the first is x. */
export function withXs(data: Data): Data {
  const [first, ...others] = data.series;
  if (data.isNested || others.length === 0) return data;
  const series = others.map((one) => ({ ...one, x: first.y }));
  return { series, isNested: false, keyTitle: first.title };
}

function numbersIn({ column }: TypedValue): Numbers {
  if (column.kind === "pair" || column.kind === "sequence") throw new Error("a plot needs numbers");
  return column.values;
}

function nestedData(lengths: Int32Array, elements: TypedValue, header?: readonly string[]): Data {
  const [y, x] = itemColumns({ ...elements, type: unwrapped(elements.type) })
    .map(numbersIn)
    .reverse() as [Numbers, Numbers?];
  const series = Array.from(startsOf(lengths), (start, k) => {
    const end = start + lengths[k];
    return { title: header?.at(k), x: x?.subarray(start, end), y: y.subarray(start, end) };
  });
  return { series, isNested: true };
}

function tableData(value: TypedValue, header?: readonly string[]): Data {
  const { fields } = tableOf(value);
  requireNames(header, fields.length);
  const columns = fields.map((field, k) => ({ field, title: header?.[k] }));
  const names = columns.filter(({ field }) => isName(field.type));
  const readers = names.map(({ field }) => rowReader(field.type, field.column));
  return {
    series: columns
      .filter((one) => !names.includes(one))
      .map(({ field, title }) => ({ title, y: numbersIn(field) })),
    isNested: false,
    nameOf:
      names.length > 0 ? (row) => readers.map((read) => String(read(row))).join(", ") : undefined,
    keyTitle: header && names.map(({ title }) => title).join(", "),
  };
}
