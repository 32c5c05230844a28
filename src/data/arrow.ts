/** Arrow's files and streams, Feather included, through Flechette. */
import type { DataType } from "@uwdata/flechette";
import type { TypedValue } from "../../runtime/js/columns.ts";
import { tupleType } from "../../runtime/js/unknowns.ts";
import {
  isString,
  itemsOf,
  unwrapped,
  type Shape,
  type ValueType,
} from "../../runtime/js/value-types.ts";
import { DataError, type Datum, type ReadOptions } from "./datum.ts";
import {
  chosenColumns,
  listOf,
  orNull,
  readingAs,
  recordOf,
  type Translation,
} from "./columnar.ts";
import { flooredBy } from "./dates.ts";
import { TEXT } from "./fields.ts";
import { ColumnsDatum } from "./named-columns.ts";
import { quote } from "./text.ts";
import { namedValues, type Writer } from "./write-columns.ts";

type Flechette = typeof import("@uwdata/flechette");

type Codec = Parameters<Flechette["setCompressionCodec"]>[1];

const loadFlechette = (): Promise<Flechette> => import("@uwdata/flechette");

export function isArrow(start: string): boolean {
  return start.startsWith("ARROW1\0\0") || start.startsWith("\xff\xff\xff\xff");
}

export async function readArrow(bytes: Uint8Array, options: ReadOptions): Promise<Datum> {
  const [arrow, lz4, zstd] = await Promise.all([loadFlechette(), import("lz4js"), import("fzstd")]);
  // A copy starts a buffer of its own, as typed arrays need. Nothing is written compressed.
  const codec = (unpack: (data: Uint8Array) => Uint8Array): Codec => ({
    decode: (data) => unpack(data).slice(),
    encode: (data) => data,
  });
  arrow.setCompressionCodec(arrow.CompressionType.LZ4_FRAME, codec(lz4.default.decompress));
  arrow.setCompressionCodec(arrow.CompressionType.ZSTD, codec(zstd.decompress));
  return readingAs("Arrow", () => {
    const table = arrow.tableFromIPC(bytes, { useBigInt: true, useBigIntTimestamp: true });
    const { fields } = table.schema;
    const columns = chosenColumns(
      fields.map(({ name }) => name),
      options,
    ).map((k) => {
      const { name, type } = fields[k];
      const [shape, values] = [
        shapeOf(arrow, type, name),
        table.getChildAt(k).toArray() as ArrayLike<unknown>,
      ];
      const isReady = !Array.isArray(values) && type.typeId !== arrow.Type.Timestamp;
      return {
        name,
        shape,
        values: isReady ? values : Array.from(values, translationOf(arrow, type)),
      };
    });
    return new ColumnsDatum(columns, options);
  });
}

function translationOf(arrow: Flechette, type: DataType): Translation {
  const { Type } = arrow;
  switch (type.typeId) {
    case Type.Timestamp:
      // The units are numbered from seconds down, by thousands.
      return orNull((n) => flooredBy(1000n ** BigInt(type.unit))(1000n * (n as bigint)));
    case Type.Dictionary:
      return translationOf(arrow, type.dictionary);
    case Type.List:
    case Type.LargeList:
    case Type.FixedSizeList:
      return listOf(translationOf(arrow, type.children[0].type));
    case Type.Struct:
      return recordOf(type.children.map((child) => [child.name, translationOf(arrow, child.type)]));
    default:
      return (value) => value ?? null;
  }
}

function shapeOf(arrow: Flechette, type: DataType, name: string): Shape {
  const { Type } = arrow;
  switch (type.typeId) {
    case Type.Int:
      return { kind: type.bitWidth + Number(!type.signed) > 32 ? "long" : "int" };
    case Type.Date:
    case Type.Timestamp:
      return { kind: "long" };
    case Type.Null:
    case Type.Float:
    case Type.Decimal:
      return { kind: "float" };
    case Type.Bool:
      return { kind: "bool" };
    case Type.Utf8:
    case Type.LargeUtf8:
    case Type.Utf8View:
      return TEXT;
    case Type.Dictionary:
      return shapeOf(arrow, type.dictionary, name);
    case Type.List:
    case Type.LargeList:
    case Type.FixedSizeList:
      return { kind: "sequence", element: shapeOf(arrow, type.children[0].type, name) };
    case Type.Struct:
      return tupleType(type.children.map((child) => shapeOf(arrow, child.type, name)));
    default:
      throw new DataError(
        `the column ${quote(name)} has a type that NESL lacks; choose others, as in #x,y`,
      );
  }
}

export async function arrowWriter(): Promise<Writer> {
  const arrow = await loadFlechette();
  const typeOf = (wrapped: ValueType): DataType => {
    const type = unwrapped(wrapped);
    if (isString(type) || type.kind === "char") return arrow.utf8();
    if (type.kind === "sequence") return arrow.list(typeOf(type.element));
    if (type.kind === "pair")
      return arrow.struct(
        itemsOf(type).map((item, k) => arrow.field(`item${k + 1}`, typeOf(item))),
      );
    if (type.kind === "float") return type.precision === "f32" ? arrow.float32() : arrow.float64();
    return { int: arrow.int32, long: arrow.int64, bool: arrow.bool }[type.kind]();
  };
  return (value: TypedValue, write, header) => {
    const columns = namedValues(value, header).map(
      ({ name, type, values }) =>
        [
          name,
          arrow.columnFromArray(values as unknown[], typeOf(type), { useBigInt: true }),
        ] as const,
    );
    write(
      arrow.tableToIPC(arrow.tableFromColumns(columns as never), { format: "file" }) ??
        new Uint8Array(),
    );
  };
}
