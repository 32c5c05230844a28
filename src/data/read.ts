/** Chooses the reader for a file, by how it starts and by its name. */
import { isString, type OpenType } from "../../runtime/js/value-types.ts";
import { DataError, type Datum } from "./datum.ts";
import { MATRIX_BANNER, MatrixDatum } from "./matrix-market.ts";
import { NotationError, readJson, readLiteralFile } from "./notation.ts";
import { isNpy } from "./npy-header.ts";
import { NpyDatum } from "./npy.ts";
import { TableDatum } from "./table-datum.ts";
import type { TableOptions } from "./table.ts";
import { decodeText, looksGarbled } from "./text.ts";
import { treeDatum } from "./tree.ts";

export interface DataFile extends TableOptions {
  /** In lower case, with its dot. */
  readonly extension: string;
  readonly bytes: Uint8Array;
  /** Tells the user of a choice that the file left open. */
  note(message: string): void;
}

/** Beyond these, JavaScript's strings and heap run out. */
const LARGEST_TEXT = 256 << 20;
const LARGEST_NOTATION = 128 << 20;

const DELIMITERS: Partial<Record<string, string>> = { ".csv": ",", ".tsv": "\t", ".tab": "\t" };
const OTHER_FORMATS = [
  ["PK\x03\x04", "a zip archive, like .xlsx and .npz; save it as CSV or .npy"],
  ["\xd0\xcf\x11\xe0", "an Excel workbook; save it as CSV"],
  ["\x1f\x8b", "compressed; unpack it first"],
];

export function readDatum(file: DataFile, type: OpenType): Datum {
  const { bytes, extension, selection } = file;
  const whole = (datum: () => Datum): Datum => {
    if (selection.isGiven) throw new DataError("only tables and JSON have parts that # can choose");
    return datum();
  };
  const start = String.fromCharCode(...bytes.subarray(0, 4));
  const other = OTHER_FORMATS.find(([magic]) => start.startsWith(magic));
  if (other) throw new DataError(`it is ${other[1]}`);
  if (isNpy(bytes) || extension === ".npy") return whole(() => new NpyDatum(bytes));
  if (bytes.length === 0 && !isString(type)) throw new DataError("the file is empty");
  const text = textOf(bytes);
  if (looksGarbled(text))
    file.note("its text looks garbled; if it is not Windows-1252, save it as UTF-8");
  const delimiter = DELIMITERS[extension];
  const isLines = extension === ".jsonl" || extension === ".ndjson";
  if (extension === ".json" || isLines)
    return treeDatum(readJson(notation(text), isLines), selection);
  if (isString(type) && !delimiter) return whole(() => treeDatum(text));
  if (extension === ".mtx" || MATRIX_BANNER.test(text)) return whole(() => new MatrixDatum(text));
  if (!delimiter && /^\s*[[{(]/.test(text)) return treeDatum(readEither(notation(text)), selection);
  return new TableDatum(text, delimiter, file, (message) => file.note(message));
}

function tooLarge(limit: number): DataError {
  return new DataError(`it is larger than ${limit >> 20} MiB; save so much data as .npy`);
}

function textOf(bytes: Uint8Array): string {
  if (bytes.length > LARGEST_TEXT) throw tooLarge(LARGEST_TEXT);
  const text = decodeText(bytes);
  if (text.includes("\0"))
    throw new DataError("it is neither .npy nor text in UTF-8, UTF-16 or Windows-1252");
  // DOS ended a file with this character.
  return text.endsWith("\x1a") ? text.slice(0, -1) : text;
}

function notation(text: string): string {
  if (text.length > LARGEST_NOTATION) throw tooLarge(LARGEST_NOTATION);
  return text;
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
