/** Chooses the reader for a file, by how it starts and by its name. */
import { isString, type OpenType } from "../../runtime/js/value-types.ts";
import { isArrow, readArrow } from "./arrow.ts";
import { NOT_TEXT, textChunks, type Bytes } from "./bytes.ts";
import { DataError, type Datum, type ReadOptions } from "./datum.ts";
import { MATRIX_BANNER, MatrixDatum } from "./matrix-market.ts";
import { NotationError, readJson, readLiteralFile } from "./notation.ts";
import { isNpy } from "./npy-header.ts";
import { NpyDatum } from "./npy.ts";
import { PARQUET_MAGIC, openParquet } from "./parquet.ts";
import { TableDatum } from "./table/datum.ts";
import { decodeText, GARBLED, looksGarbled } from "./text.ts";
import { treeDatum } from "./tree.ts";

export interface DataFile extends ReadOptions {
  /** In lower case, with its dot. */
  readonly extension: string;
  readonly bytes: Bytes;
}

/** Of the formats that are read whole. Beyond these, JavaScript's strings, heap and buffers run out. */
const LARGEST = { text: 256 << 20, notation: 128 << 20, binary: 2 ** 31 };
/** So much of its start shows what a file is. */
export const SNIFFED_BYTES = 4096;

export const DELIMITERS: Partial<Record<string, string>> = {
  ".csv": ",",
  ".tsv": "\t",
  ".tab": "\t",
};
const OTHER_FORMATS = [
  ["PK\x03\x04", "a zip archive, like .xlsx and .npz; save it as CSV or .npy"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"],
  ["\x1f\x8b", "compressed twice; unpack it first"],
  ["\xfd7zXZ", "compressed by xz; unpack it first, or use gzip"],
  ["\x28\xb5\x2f\xfd", "compressed by zstd; unpack it first, or use gzip"],
];

type FileFormat =
  "parquet" | "arrow" | "npy" | "json" | "jsonl" | "text" | "matrix" | "notation" | "table";

export function fileFormatOf(start: Buffer, extension: string, type: OpenType): FileFormat {
  const magic = start.toString("latin1", 0, 8);
  const other = OTHER_FORMATS.find(([known]) => magic.startsWith(known));
  if (other) throw new DataError(`it is ${other[1]}`);
  if (magic.startsWith(PARQUET_MAGIC) || extension === ".parquet") return "parquet";
  if (isArrow(magic) || extension === ".arrow" || extension === ".feather") return "arrow";
  if (isNpy(start) || extension === ".npy") return "npy";
  if (extension === ".json") return "json";
  if (extension === ".jsonl" || extension === ".ndjson") return "jsonl";
  if (isString(type) && !DELIMITERS[extension]) return "text";
  const text = decodeText(start);
  if (extension === ".mtx" || MATRIX_BANNER.test(text)) return "matrix";
  return !DELIMITERS[extension] && /^\s*[[{(]/.test(text) ? "notation" : "table";
}

/** Only Arrow and Parquet give a promise, since their libraries are loaded first. */
export function readDatum(file: DataFile, type: OpenType): Datum | Promise<Datum> {
  const { bytes, extension, selection } = file;
  if (bytes.size === 0 && !isString(type)) throw new DataError("the file is empty");
  const format = fileFormatOf(bytes.read(0, SNIFFED_BYTES), extension, type);
  if (selection.isGiven && ["npy", "text", "matrix"].includes(format))
    throw new DataError("only tables and JSON have parts that # can choose");
  switch (format) {
    case "parquet":
      return openParquet(bytes, file).then(({ groups, read }) => read(groups));
    case "arrow":
      return readArrow(whole(bytes, LARGEST.binary), file);
    case "npy":
      return new NpyDatum(whole(bytes, LARGEST.binary), file);
    case "json":
    case "jsonl":
      return treeDatum(readJson(textOf(file, LARGEST.notation), format === "jsonl"), file);
    case "text":
      return treeDatum(textOf(file, LARGEST.text), file);
    case "matrix":
      return new MatrixDatum(textOf(file, LARGEST.text), file);
    case "notation":
      return treeDatum(readEither(textOf(file, LARGEST.notation)), file);
    case "table":
      return new TableDatum(
        { lines: () => textChunks(bytes), size: bytes.size },
        DELIMITERS[extension],
        file,
      );
  }
}

function whole(bytes: Bytes, limit: number): Buffer {
  if (bytes.size <= limit) return bytes.read(0, bytes.size);
  throw new DataError(
    `it is larger than ${limit / 2 ** 20} MiB; save so much data as CSV or Parquet`,
  );
}

function textOf(file: DataFile, limit: number): string {
  const text = decodeText(whole(file.bytes, limit));
  if (text.includes("\0")) throw new DataError(NOT_TEXT);
  if (looksGarbled(text)) file.note(GARBLED);
  // DOS ended a file with this character.
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

/** JSON, or else NESL. Of two errors, the one further on is the more telling. */
function readEither(text: string): unknown {
  try {
    return readJson(text);
  } catch (asJson) {
    try {
      return readLiteralFile(text);
    } catch (asNesl) {
      const offset = (error: unknown): number =>
        error instanceof NotationError ? error.offset : Infinity;
      throw offset(asJson) > offset(asNesl) ? asJson : asNesl;
    }
  }
}
