/** Parquet files, through hyparquet. Only the chosen columns are read. */
import type { SchemaTree } from "hyparquet";
import type { SchemaElement } from "hyparquet-writer";
import { tupleType } from "../../runtime/js/unknowns.ts";
import {
  isString,
  itemsOf,
  unwrapped,
  type Shape,
  type ValueType,
} from "../../runtime/js/value-types.ts";
import type { Bytes } from "./bytes.ts";
import type { Datum, ReadOptions } from "./datum.ts";
import {
  chosenColumns,
  ColumnsDatum,
  type NamedColumn,
  readingAs,
  TEXT,
  withTuples,
} from "./named-columns.ts";
import { namedValues, type Writer } from "./write-columns.ts";

export const PARQUET_MAGIC = "PAR1";

const floored = (by: bigint) => (n: bigint) => (n - (n < 0n ? by - 1n : 0n)) / by;
/** All give milliseconds. */
const PARSERS = {
  timestampFromMilliseconds: floored(1n),
  timestampFromMicroseconds: floored(1000n),
  timestampFromNanoseconds: floored(1_000_000n),
  dateFromDays: (days: number) => 86_400_000 * days,
};

export async function readParquet(bytes: Bytes, options: ReadOptions): Promise<Datum> {
  const [parquet, { compressors }] = await Promise.all([
    import("hyparquet"),
    import("hyparquet-compressors"),
  ]);
  const slice = (start: number, end = bytes.size): ArrayBuffer =>
    new Uint8Array(bytes.read(start, end - start)).buffer;
  const file = { byteLength: bytes.size, slice };
  return readingAs("Parquet", async () => {
    const metadata = await parquet.parquetMetadataAsync(file);
    const { children } = parquet.parquetSchema(metadata);
    const columns: NamedColumn[] = [];
    for (const k of chosenColumns(
      children.map(({ element }) => element.name),
      options,
    )) {
      const { name } = children[k].element;
      const pieces: { rowStart: number; columnData: ArrayLike<unknown> }[] = [];
      const onChunk = (piece: (typeof pieces)[number]): void => void pieces.push(piece);
      await parquet.parquetRead({
        file,
        metadata,
        compressors,
        columns: [name],
        parsers: PARSERS,
        onChunk,
      });
      const shape = shapeOf(children[k]);
      const data = pieces
        .sort((a, b) => a.rowStart - b.rowStart)
        .map(({ columnData }) => columnData);
      columns.push({ name, shape, values: joined(data, shape) });
    }
    return new ColumnsDatum(columns, options);
  });
}

/** Numbers without gaps go in a typed array. */
function joined(pieces: readonly ArrayLike<unknown>[], { kind }: Shape): ArrayLike<unknown> {
  const hasGaps = pieces.some(
    (piece) => Array.isArray(piece) && (piece.includes(null) || piece.includes(undefined)),
  );
  if (hasGaps || (kind !== "int" && kind !== "float"))
    return pieces.flatMap((piece) => Array.from(piece, withTuples));
  const values = new (kind === "int" ? Int32Array : Float64Array)(
    pieces.reduce((sum, { length }) => sum + length, 0),
  );
  pieces.reduce((at, piece) => (values.set(piece as ArrayLike<number>, at), at + piece.length), 0);
  return values;
}

function shapeOf({ element, children }: SchemaTree): Shape {
  const {
    type,
    converted_type: converted = "",
    logical_type: logical,
    repetition_type: repetition,
  } = element;
  const meaning = `${converted} ${logical?.type ?? ""}`;
  const scalar = (): Shape => {
    if (/DECIMAL|FLOAT16/.test(meaning) || type === "FLOAT" || type === "DOUBLE")
      return { kind: "float" };
    if (/DATE|UINT_32/.test(meaning) || type === "INT64" || type === "INT96")
      return { kind: "long" };
    return type === "INT32" ? { kind: "int" } : type === "BOOLEAN" ? { kind: "bool" } : TEXT;
  };
  const own = children.length > 0 ? tupleType(children.map(shapeOf)) : scalar();
  return repetition === "REPEATED" ? { kind: "sequence", element: own } : own;
}

export async function parquetWriter(): Promise<Writer> {
  const { parquetWriteBuffer } = await import("hyparquet-writer");
  return (value, write, header) => {
    const columns = namedValues(value, header);
    const schema = [
      { name: "root", num_children: columns.length },
      ...columns.flatMap(({ name, type }) => schemaOf(name, type)),
    ];
    const columnData = columns.map(({ name, values }) => ({ name, data: values as unknown[] }));
    write(new Uint8Array(parquetWriteBuffer({ columnData, schema })));
  };
}

function schemaOf(name: string, wrapped: ValueType): SchemaElement[] {
  const [type, own] = [unwrapped(wrapped), { name, repetition_type: "REQUIRED" } as const];
  if (isString(type) || type.kind === "char")
    return [{ ...own, type: "BYTE_ARRAY", converted_type: "UTF8" }];
  if (type.kind === "sequence")
    return [
      { ...own, converted_type: "LIST", num_children: 1 },
      { name: "list", repetition_type: "REPEATED", num_children: 1 },
      ...schemaOf("element", type.element),
    ];
  if (type.kind === "pair") {
    const items = itemsOf(type);
    return [
      { ...own, num_children: items.length },
      ...items.flatMap((item, k) => schemaOf(`item${k + 1}`, item)),
    ];
  }
  if (type.kind === "float")
    return [{ ...own, type: type.precision === "f32" ? "FLOAT" : "DOUBLE" }];
  return [{ ...own, type: ({ int: "INT32", long: "INT64", bool: "BOOLEAN" } as const)[type.kind] }];
}
