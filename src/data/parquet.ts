/** Parquet files, through hyparquet. Only the chosen columns are read. */
import type { SchemaTree } from "hyparquet";
import type { SchemaElement } from "hyparquet-writer";
import { Tagged } from "../../runtime/js/column-builders.ts";
import { tupleType } from "../../runtime/js/unknowns.ts";
import {
  isString,
  itemsOf,
  unwrapped,
  type Shape,
  type ValueType,
} from "../../runtime/js/value-types.ts";
import type { Bytes } from "./bytes.ts";
import {
  chosenColumns,
  listOf,
  orNull,
  readingAs,
  recordOf,
  type Translation,
} from "./columnar.ts";
import { flooredBy } from "./dates.ts";
import { DataError, type Datum, type ReadOptions } from "./datum.ts";
import { TEXT } from "./fields.ts";
import { ColumnsDatum, type NamedColumn } from "./named-columns.ts";
import { decodeText, quote } from "./text.ts";
import { namedValues, type Writer } from "./write-columns.ts";

/** The last byte starts the header of a page. */
export const PARQUET_MAGIC = "PAR1\x15";

const PER_MILLISECOND = { MILLIS: 1n, MICROS: 1000n, NANOS: 1_000_000n };
/** All give milliseconds. */
const PARSERS = {
  timestampFromMilliseconds: flooredBy(PER_MILLISECOND.MILLIS),
  timestampFromMicroseconds: flooredBy(PER_MILLISECOND.MICROS),
  timestampFromNanoseconds: flooredBy(PER_MILLISECOND.NANOS),
  dateFromDays: (days: number) => 86_400_000n * BigInt(days),
};

export interface RowGroup {
  readonly rowStart: number;
  readonly rowEnd: number;
}

export interface ParquetFile {
  readonly groups: readonly RowGroup[];
  /** Takes groups that follow each other. */
  readonly read: (groups: readonly RowGroup[]) => Promise<Datum>;
}

export async function openParquet(bytes: Bytes, options: ReadOptions): Promise<ParquetFile> {
  const [parquet, { compressors }] = await Promise.all([
    import("hyparquet"),
    import("hyparquet-compressors"),
  ]);
  const slice = (start: number, end = bytes.size): ArrayBuffer =>
    new Uint8Array(bytes.read(start, end - start)).buffer;
  const file = { byteLength: bytes.size, slice };
  const metadata = await readingAs("Parquet", () => parquet.parquetMetadataAsync(file));
  const { children } = await readingAs("Parquet", () => parquet.parquetSchema(metadata));
  const names = children.map(({ element }) => element.name);
  const chosen = chosenColumns(names, options);
  const twice = chosen.find((k) => names.indexOf(names[k]) !== names.lastIndexOf(names[k]));
  if (twice !== undefined) throw new DataError(`two columns are named ${quote(names[twice])}`);

  async function readColumn(k: number, groups: readonly RowGroup[]): Promise<NamedColumn> {
    const [shape, translate] = [shapeOf(children[k]), translationOf(children[k])];
    const column = new ColumnBuffer(
      shape,
      (groups.at(-1)?.rowEnd ?? 0) - (groups.at(0)?.rowStart ?? 0),
    );
    for (const group of groups) {
      const pieces: { rowStart: number; columnData: ArrayLike<unknown> }[] = [];
      await parquet.parquetRead({
        file,
        metadata,
        compressors,
        parsers: PARSERS,
        utf8: false,
        ...group,
        columns: [names[k]],
        onChunk: (piece) => pieces.push(piece),
      });
      for (const { columnData } of pieces.sort((a, b) => a.rowStart - b.rowStart))
        column.add(columnData, translate);
    }
    return { name: names[k], shape, values: column.finish() };
  }

  let rows = 0;
  return {
    groups: metadata.row_groups.map(({ num_rows }) => ({
      rowStart: rows,
      rowEnd: (rows += Number(num_rows)),
    })),
    read: (groups) =>
      readingAs("Parquet", async () => {
        const columns: NamedColumn[] = [];
        for (const k of chosen) columns.push(await readColumn(k, groups));
        return new ColumnsDatum(columns, options);
      }),
  };
}

/** Holds numbers in a typed array, until one is missing or does not fit. */
class ColumnBuffer {
  private values: ArrayLike<unknown> & Record<number, unknown>;
  private filled = 0;

  constructor(
    { kind }: Shape,
    private readonly length: number,
  ) {
    const Typed =
      kind === "int"
        ? Int32Array
        : kind === "long"
          ? BigInt64Array
          : kind === "float" && Float64Array;
    this.values = Typed ? new Typed(length) : [];
  }

  add(piece: ArrayLike<unknown>, translate: Translation): void {
    for (let i = 0; i < piece.length; i++) {
      const value = translate(piece[i]);
      const fits =
        this.values instanceof BigInt64Array
          ? typeof value === "bigint" && value < 2n ** 63n
          : typeof value === "number";
      if (!fits && !Array.isArray(this.values))
        this.values = Array.from({ length: this.filled }, (_, k) => this.values[k]);
      this.values[this.filled++] = value;
    }
  }

  finish(): ArrayLike<unknown> {
    if (this.filled !== this.length) throw new Error("it does not have as many rows as it says");
    return this.values;
  }
}

function translationOf({ element, children }: SchemaTree): Translation {
  const { converted_type: converted, logical_type: logical } = element;
  const [entry] = children;
  if (converted === "MAP" || logical?.type === "MAP") {
    const [isText, value] = [
      isString(shapeOf(entry.children[0])),
      translationOf(entry.children[1]),
    ];
    if (!isText) throw new DataError(`the map ${quote(element.name)} has keys that are not text`);
    return orNull((map) =>
      Object.entries(map as object).map(([key, one]) => new Tagged("tuple", [key, value(one)])),
    );
  }
  if (converted === "LIST" || logical?.type === "LIST")
    return entry.children.length === 1
      ? listOf(translationOf(entry.children[0]))
      : translationOf(entry);
  const own =
    children.length > 0
      ? recordOf(children.map((child) => [child.element.name, translationOf(child)]))
      : logical?.type === "TIME" && element.type === "INT64"
        ? orNull((time) => flooredBy(PER_MILLISECOND[logical.unit])(time as bigint))
        : (value: unknown) => (value instanceof Uint8Array ? decodeText(value) : (value ?? null));
  return element.repetition_type === "REPEATED" ? listOf(own) : own;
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
