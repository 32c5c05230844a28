/**
 * Between columns and leaves. A program holds a sequence as a start and a length into a store, and
 * lists a value's leaves in that order: scalars outside all sequences, vectors inside.
 */
import type { Echoed, Leaf } from "./echo.ts";
import { ARRAYS, type Elements } from "./elements.ts";
import { typeOfFormat } from "./formats.ts";
import type { Column, ValueType } from "./value-types.ts";

export const LONGEST_SEQUENCE = 2 ** 31 - 1;

/** A column of one row, and its type. */
export interface TypedValue {
  readonly type: ValueType;
  readonly column: Column;
}

/** The column of tuples that has these items. */
export function tupleColumn([first, ...rest]: readonly Column[]): Column {
  return rest.length === 0 ? first : { kind: "pair", first, rest: tupleColumn(rest) };
}

/** Where each row starts, if they lie end to end. */
export function startsOf(lengths: Int32Array): Int32Array {
  const starts = new Int32Array(lengths.length);
  for (let i = 1; i < lengths.length; i++) starts[i] = starts[i - 1] + lengths[i - 1];
  return starts;
}

export type ColumnLeaf = number | bigint | Elements | BigInt64Array;

/** The leaves of a column of one row, for `RuntimeBase.supply`. They share the column's arrays. */
export function leavesOf(value: Column): ColumnLeaf[] {
  const visit = (column: Column, isOutermost: boolean): ColumnLeaf[] => {
    if (column.kind === "pair")
      return [...visit(column.first, isOutermost), ...visit(column.rest, isOutermost)];
    if (column.kind !== "sequence") return [isOutermost ? column.values[0] : column.values];
    const { lengths, elements } = column;
    const view = isOutermost ? [0, lengths[0]] : [startsOf(lengths), lengths];
    return [...view, ...visit(elements, false)];
  };
  return visit(value, true);
}

/** Stretches of a store. They may overlap, and leave gaps. */
interface Runs {
  readonly starts: Int32Array;
  readonly lengths: Int32Array;
  readonly total: number;
}

function runsOf(starts: Int32Array, lengths: Int32Array): Runs {
  const total = lengths.reduce((sum, length) => sum + length, 0);
  if (total > LONGEST_SEQUENCE)
    throw new RangeError(`the result has ${total} elements; the most is ${LONGEST_SEQUENCE}`);
  return { starts, lengths, total };
}

const SHORT_RUN = 64;

function gather<T extends Elements | BigInt64Array>(
  leaf: Leaf,
  { starts, lengths, total }: Runs,
  Kind: new (length: number) => T,
  mayShare: boolean,
): T {
  if (
    mayShare &&
    leaf instanceof Kind &&
    starts.length === 1 &&
    starts[0] === 0 &&
    leaf.length === total
  )
    return leaf;
  const into = new Kind(total);
  const from = (typeof leaf === "object" ? leaf : [leaf]) as Elements;
  const to = into as Elements;
  for (let run = 0, at = 0; run < starts.length; at += lengths[run++]) {
    const [start, length] = [starts[run], lengths[run]];
    if (length > SHORT_RUN && ArrayBuffer.isView(from))
      to.set(from.subarray(start, start + length), at);
    else for (let i = 0; i < length; i++) to[at + i] = from[start + i];
  }
  return into;
}

/** Copies a value out of its leaves. Throws a `RangeError` if it is too large for that. */
export function columnOf(type: ValueType, leaves: readonly Leaf[], mayShare = false): Column {
  let taken = 0;
  const ints = (rows: Runs): Int32Array => gather(leaves[taken++], rows, Int32Array, mayShare);
  const visit = (part: ValueType, rows: Runs): Column => {
    switch (part.kind) {
      case "datatype":
        return visit(part.inner, rows);
      case "pair":
        return { kind: "pair", first: visit(part.first, rows), rest: visit(part.rest, rows) };
      case "sequence": {
        const inner = runsOf(ints(rows), ints(rows));
        return { kind: "sequence", lengths: inner.lengths, elements: visit(part.element, inner) };
      }
      case "float": {
        const values = gather<Float32Array | Float64Array>(
          leaves[taken++],
          rows,
          ARRAYS[part.precision],
          mayShare,
        );
        return { kind: "float", values };
      }
      case "long":
        return {
          kind: "long",
          values: gather(leaves[taken++], rows, BigInt64Array, mayShare),
        };
      default:
        return { kind: part.kind, values: ints(rows) };
    }
  };
  return visit(type, runsOf(Int32Array.of(0), Int32Array.of(1)));
}

/** A copy of what `Io.echo` receives. It must have no function in it. */
export function copyEchoed({ format, leaves, areCopies }: Echoed): TypedValue {
  const type = typeOfFormat(format);
  return { type, column: columnOf(type, leaves, areCopies) };
}
