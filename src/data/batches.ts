/**
 * Reads data as it arrives, in batches of rows.
 *
 *   x  1  2  3  (a pause)  4        with at most 2 rows        [1, 2]  [3]  [4]
 *
 * The first rows stand for all: they settle the heading, the delimiter and what the type leaves open.
 * Tables, JSON Lines and Parquet are read so; other formats are read whole, and then cut.
 */
import type { Unknowns } from "../../runtime/js/unknowns.ts";
import type { Column, OpenType, ValueType } from "../../runtime/js/value-types.ts";
import type { Bytes } from "./bytes.ts";
import { DataError, type Datum, type ReadOptions } from "./datum.ts";
import { cellsOf, elementOf, fieldsOf, isCell, tableColumn } from "./fields.ts";
import { readJson } from "./notation.ts";
import { openParquet } from "./parquet.ts";
import { linesOf, PAUSE, peek, type Pieces } from "./pieces.ts";
import { DELIMITERS, fileFormatOf, readDatum, SNIFFED_BYTES } from "./read.ts";
import { slices } from "./slices.ts";
import { TableDatum } from "./table/datum.ts";
import { Tidier } from "./tidy.ts";
import { treeDatum } from "./tree.ts";

export interface Batches {
  offer(type: OpenType, unknowns: Unknowns): void;
  /** Each has at most `most` rows, and at least one. */
  read(type: ValueType, most: number): AsyncGenerator<Column>;
}

export interface DataStream extends ReadOptions {
  readonly extension: string;
  readonly pieces: Pieces;
  /** Holds all of a format that cannot be read as it comes. */
  collect(pieces: Pieces): Promise<Bytes>;
}

/** So much of the start stands for all. */
const SETTLING_BYTES = 1 << 20;
/** A title and a header may stand above the data. */
const HEADING_ROWS = 2;

export async function batchesOf(stream: DataStream, type: OpenType): Promise<Batches> {
  const [start, pieces] = await peek(
    stream.pieces,
    SNIFFED_BYTES,
    (text) => text.includes("\n") || text.includes("\r"),
  );
  const format = fileFormatOf(start.subarray(0, SNIFFED_BYTES), stream.extension, type);
  if (format === "table") return tableBatches(linesOf(pieces), stream, type);
  if (format === "text")
    throw new DataError("a batch must be a sequence of rows; for lines, take [[char]]");
  if (format === "jsonl" || (format === "notation" && isJsonLines(start, type)))
    return jsonBatches(linesOf(pieces), stream);
  const bytes = await stream.collect(pieces);
  if (format !== "parquet") return cutBatches(await readDatum({ ...stream, bytes }, type), []);
  const { groups, read } = await openParquet(bytes, stream);
  return cutBatches(
    await read(groups.slice(0, 1)),
    groups.slice(1).map((group) => () => read([group])),
  );
}

/** Whether the first line is a whole value that has no room for the rows, or is followed by another. */
function isJsonLines(start: Buffer, type: OpenType): boolean {
  const [line, next = ""] = start.toString().trim().split("\n", 2);
  try {
    const value: unknown = JSON.parse(line);
    if (next !== "" || !Array.isArray(value)) return true;
    const isFlat = !value.some((item) => typeof item === "object" && item !== null);
    return isFlat && !isCell(elementOf(type) ?? type);
  } catch {
    return false;
  }
}

async function tableBatches(all: Pieces, options: DataStream, open: OpenType): Promise<Batches> {
  const isText = cellsOf(open).every((cell) => cell.kind === "sequence");
  // A title or a header alone does not show what the rows will be.
  const [sample, lines] = await peek(all, SETTLING_BYTES, (text) => {
    const rows = text.toString().trim().split("\n");
    return (
      (isText && !options.selection.isGiven) ||
      rows.length > HEADING_ROWS ||
      rows.some((row) => /(?:^|[,;|\t])[ "]*[-+]?\.?\d/.test(row))
    );
  });
  const datum = new TableDatum(
    { lines: () => [Buffer.from(sample)] },
    DELIMITERS[options.extension],
    options,
  );
  return {
    offer: (type, unknowns) => datum.offer(type, unknowns),
    async *read(type, most) {
      const table = datum.table(type);
      const [reader, cells] = [datum.readerFor(type), table.newCells()];
      const ready: Column[] = [];
      const cut = (): void => {
        if (reader.rows > 0) ready.push(tableColumn(type, reader.rows, reader.take()));
      };
      const visit = (): void => {
        if (table.isData(cells)) reader.add(cells);
        if (reader.rows === most) cut();
      };
      for await (const piece of lines) {
        if (piece === PAUSE) cut();
        else cells.push(piece, visit);
        yield* ready.splice(0);
      }
      cells.end(visit);
      cut();
      yield* ready;
      for (const warning of reader.warnings(table)) options.note(warning);
    },
  };
}

async function jsonBatches(all: Pieces, options: ReadOptions): Promise<Batches> {
  const [sample, lines] = await peek(all, SETTLING_BYTES, () => true);
  const tidier = new Tidier(options);
  const datumOf = (text: string): Datum => treeDatum(readJson(text, true), options, tidier);
  // The sample alone must have every field that is chosen.
  const first = treeDatum(readJson(sample.toString(), true), options);
  return {
    offer: (type, unknowns) => first.offer(type, unknowns),
    async *read(type, most) {
      let [held, done] = [[] as string[], 0];
      const take = (count: number): Column => {
        const text = held.slice(0, count).join("\n");
        held = held.slice(count);
        try {
          return datumOf(text).convert(type);
        } catch (error) {
          throw error instanceof DataError && done > 0
            ? new DataError(`after line ${done}: ${error.message}`)
            : error;
        } finally {
          done += count;
        }
      };
      for await (const piece of lines) {
        if (piece !== PAUSE) held = held.concat(piece.toString().split("\n").slice(0, -1));
        while (held.length >= most || (piece === PAUSE && held.length > 0))
          yield* slices(take(Math.min(most, held.length)), most);
      }
      if (held.length > 0) yield* slices(take(held.length), most);
      tidier.report();
    },
  };
}

function cutBatches(datum: Datum, later: readonly (() => Promise<Datum>)[]): Batches {
  return {
    offer: (type, unknowns) => datum.offer(type, unknowns),
    async *read(type, most) {
      if (!fieldsOf(type).every(elementOf))
        throw new DataError("a batch must be a sequence of rows, or a tuple of columns");
      yield* slices(datum.convert(type), most);
      for (const read of later) yield* slices((await read()).convert(type), most);
    },
  };
}
