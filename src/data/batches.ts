/**
 * Reads data as it arrives, in batches of rows. The first rows stand for all: they settle the heading, the
 * delimiter and what the type leaves open. Only tables and JSON Lines are read so; other formats are read whole.
 */
import type { Unknowns } from "../../runtime/js/unknowns.ts";
import type { Column, OpenType, ValueType } from "../../runtime/js/value-types.ts";
import { LineCutter } from "./bytes.ts";
import { DataError, type Datum, type ReadOptions } from "./datum.ts";
import { cellsOf, elementOf, fieldsOf, tableColumn } from "./fields.ts";
import { readJson } from "./notation.ts";
import { TableDatum } from "./table/datum.ts";
import { treeDatum } from "./tree.ts";

/** Pieces of a file, with `PAUSE` wherever the next is long in coming. */
export type Arrivals = AsyncIterableIterator<Buffer | typeof PAUSE>;
export const PAUSE = "pause";

export interface Batches {
  offer(type: OpenType, unknowns: Unknowns): void;
  /** Each has at most `most` rows, and at least one. */
  read(type: ValueType, most: number): AsyncGenerator<Column>;
}

const SAMPLE_BYTES = 1 << 20;

/** Whole lines of UTF-8. */
export async function* linesOf(arrivals: Arrivals): Arrivals {
  const cutter = new LineCutter();
  for await (const piece of arrivals) yield piece === PAUSE ? piece : cutter.push(piece);
  yield cutter.end();
}

/** Takes the first lines: many, or at a pause as few as are enough. */
async function sampleOf(lines: Arrivals, isEnough: (sample: Buffer) => boolean): Promise<Buffer> {
  let sample = Buffer.alloc(0);
  for (let next; sample.length < SAMPLE_BYTES && !(next = await lines.next()).done;) {
    if (next.value !== PAUSE) sample = Buffer.concat([sample, next.value]);
    else if (sample.length > 0 && isEnough(sample)) break;
  }
  return sample;
}

export async function* startingWith(
  first: readonly (Buffer | typeof PAUSE)[],
  rest: Arrivals,
): Arrivals {
  yield* first;
  yield* rest;
}

const afterSample = (sample: Buffer, lines: Arrivals): Arrivals =>
  startingWith(sample.length < SAMPLE_BYTES ? [sample, PAUSE] : [sample], lines);

export async function tableBatches(
  lines: Arrivals,
  usualDelimiter: string | undefined,
  options: ReadOptions,
  open: OpenType,
): Promise<Batches> {
  const isText = cellsOf(open).every((cell) => cell.kind === "sequence");
  // A title or a header alone does not show what the rows will be.
  const sample = await sampleOf(lines, (text) => {
    const rows = text.toString().trim().split("\n");
    return (
      (isText && !options.selection.isGiven) ||
      rows.length > 2 ||
      rows.some((row) => /(?:^|[,;|\s"])[-+]?\.?\d/.test(row))
    );
  });
  const datum = new TableDatum({ lines: () => [Buffer.from(sample)] }, usualDelimiter, options);
  return {
    offer: (type, unknowns) => datum.offer(type, unknowns),
    async *read(type, most) {
      const table = datum.table(type);
      const [reader, cells] = [datum.readerFor(type), table.newCells()];
      const ready: Column[] = [];
      const cut = (): void =>
        void (reader.rows > 0 && ready.push(tableColumn(type, reader.rows, reader.take())));
      const visit = (): void => {
        if (table.isData(cells)) reader.add(cells);
        if (reader.rows === most) cut();
      };
      for await (const piece of afterSample(sample, lines)) {
        if (piece === PAUSE) cut();
        else cells.push(piece, visit);
        yield* ready.splice(0);
      }
      cells.push(Buffer.alloc(0), visit, true);
      cut();
      yield* ready;
      for (const warning of reader.warnings(table)) options.note(warning);
    },
  };
}

export async function jsonBatches(lines: Arrivals, options: ReadOptions): Promise<Batches> {
  const sample = await sampleOf(lines, () => true);
  const notes = new Set<string>();
  const note = (message: string): void => void (notes.size === 0 && notes.add(message));
  const datumOf = (text: string): Datum => treeDatum(readJson(text, true), { ...options, note });
  return {
    offer: (type, unknowns) => datumOf(sample.toString()).offer(type, unknowns),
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
      for await (const piece of afterSample(sample, lines)) {
        if (piece !== PAUSE) held = held.concat(piece.toString().split("\n").slice(0, -1));
        while (held.length >= most || (piece === PAUSE && held.length > 0))
          yield* slices(take(Math.min(most, held.length)), most);
      }
      if (held.length > 0) yield* slices(take(held.length), most);
      for (const message of notes) options.note(message);
    },
  };
}

export function wholeBatches(datum: Datum): Batches {
  return {
    offer: (type, unknowns) => datum.offer(type, unknowns),
    async *read(type, most) {
      if (!fieldsOf(type).every(elementOf))
        throw new DataError("a batch must be a sequence of rows, or a tuple of columns");
      yield* slices(datum.convert(type), most);
    },
  };
}

/** Cuts a sequence, or a tuple of sequences, into pieces. */
function* slices(whole: Column, most: number): Generator<Column> {
  const heights = (column: Column): number[] =>
    column.kind === "pair"
      ? [...heights(column.first), ...heights(column.rest)]
      : column.kind === "sequence"
        ? [column.lengths[0]]
        : [];
  const [height, ...others] = heights(whole);
  if (others.some((other) => other !== height))
    throw new DataError("its columns have different lengths");
  const taken = new Map<Column, number>();
  /** The next so many rows of the column. */
  const next = (column: Column, count: number): Column => {
    if (column.kind === "pair")
      return { kind: "pair", first: next(column.first, count), rest: next(column.rest, count) };
    const from = taken.get(column) ?? 0;
    taken.set(column, from + count);
    if (column.kind !== "sequence")
      return { ...column, values: column.values.subarray(from, from + count) } as Column;
    const lengths = column.lengths.subarray(from, from + count);
    return {
      kind: "sequence",
      lengths,
      elements: next(
        column.elements,
        lengths.reduce((a, b) => a + b, 0),
      ),
    };
  };
  const piece = (column: Column, count: number): Column => {
    if (column.kind === "pair")
      return { kind: "pair", first: piece(column.first, count), rest: piece(column.rest, count) };
    return column.kind === "sequence"
      ? { kind: "sequence", lengths: Int32Array.of(count), elements: next(column.elements, count) }
      : column;
  };
  for (let at = 0; at < height; at += most) yield piece(whole, Math.min(most, height - at));
}
