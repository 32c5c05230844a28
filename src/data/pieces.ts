/** A file or a pipe as it arrives. */
import { LineCutter } from "./bytes.ts";

/** Its bytes in pieces, with `PAUSE` wherever the next is long in coming. */
export type Pieces = AsyncIterableIterator<Buffer | typeof PAUSE>;
export const PAUSE = "pause";

/** Whole lines of UTF-8. */
export async function* linesOf(pieces: Pieces): Pieces {
  const cutter = new LineCutter();
  for await (const piece of pieces) yield piece === PAUSE ? piece : cutter.push(piece);
  yield cutter.end();
}

async function* startingWith(first: readonly (Buffer | typeof PAUSE)[], rest: Pieces): Pieces {
  yield* first;
  yield* rest;
}

/** Reads `enough` bytes, or at a pause as few as will do. Gives them, and all the pieces again. */
export async function peek(
  pieces: Pieces,
  enough: number,
  willDo: (start: Buffer) => boolean,
): Promise<[Buffer, Pieces]> {
  let start = Buffer.alloc(0);
  for (let next; start.length < enough && !(next = await pieces.next()).done;) {
    if (next.value !== PAUSE) start = Buffer.concat([start, next.value]);
    else if (start.length > 0 && willDo(start))
      return [start, startingWith([start, PAUSE], pieces)];
  }
  return [start, startingWith([start], pieces)];
}
