/** The contents of a data file, which may be larger than memory and are read more than once. */
import { isUtf8 } from "node:buffer";
import { DataError } from "./datum.ts";
import { decodeText, utf16Of } from "./text.ts";

export interface Bytes {
  readonly size: number;
  /** A copy of so many from `at` on, or of as many as there are. */
  read(at: number, count: number): Buffer;
}

export function inMemory(bytes: Uint8Array): Bytes {
  return { size: bytes.length, read: (at, count) => Buffer.from(bytes.subarray(at, at + count)) };
}

/** Small enough to stay in the cache between reading and scanning. */
const CHUNK = 1 << 18;
export const LONGEST_ROW = 256 << 20;

export const NOT_TEXT = "it is neither .npy nor text in UTF-8, UTF-16 or Windows-1252";

/** The bundler writes these as literals, which matters in the loops over every byte. */
export const enum Byte {
  Tab = 9,
  Newline = 10,
  Return = 13,
  DosEnd = 26,
  Space = 32,
  Quote = 34,
  Hash = 35,
  Percent = 37,
  Apostrophe = 39,
  Plus = 43,
  Comma = 44,
  Minus = 45,
  Point = 46,
  Zero = 48,
  Nine = 57,
  UpperE = 69,
  LowerE = 101,
}

/** The text in UTF-8, in pieces that end where lines do. */
export function* textChunks(bytes: Bytes): Generator<Buffer> {
  const lines = new LineCutter();
  for (let at = 0; at < bytes.size; at += CHUNK) yield lines.push(bytes.read(at, CHUNK));
  yield lines.end();
}

/** Takes text in any encoding and any pieces. Gives whole lines of UTF-8, each ended by a newline alone. */
export class LineCutter {
  private pending: Buffer[] = [];
  private pendingBytes = 0;
  private encoding?: { readonly utf16?: TextDecoder };
  private isFirst = true;
  private endedInReturn = false;

  push(given: Buffer): Buffer {
    let chunk = given;
    if (!this.encoding) {
      chunk = Buffer.concat([...this.pending.splice(0), chunk]);
      if (chunk.length < 2) return (this.pending.push(chunk), Buffer.alloc(0));
      const name = utf16Of(chunk);
      this.encoding = { utf16: name && new TextDecoder(name) };
    }
    const { utf16 } = this.encoding;
    if (utf16) chunk = Buffer.from(utf16.decode(chunk, { stream: true }));
    if (chunk.includes(0)) throw new DataError(NOT_TEXT);
    chunk = this.withNewlines(chunk);
    const cut = chunk.lastIndexOf(Byte.Newline) + 1;
    const lines = cut > 0 ? this.take(chunk.subarray(0, cut)) : Buffer.alloc(0);
    this.pending.push(chunk.subarray(cut));
    if ((this.pendingBytes += chunk.length - cut) > LONGEST_ROW)
      throw new DataError(`it has a line of more than ${LONGEST_ROW >> 20} MiB`);
    return lines;
  }

  end(): Buffer {
    const last = this.take(Buffer.alloc(0));
    const text = last.at(-1) === Byte.DosEnd ? last.subarray(0, -1) : last;
    return text.length > 0 ? Buffer.concat([text, Buffer.of(Byte.Newline)]) : text;
  }

  private take(rest: Buffer): Buffer {
    const joined = Buffer.concat([...this.pending.splice(0), rest]);
    const isMarked = this.isFirst && joined[0] === 0xef;
    [this.isFirst, this.pendingBytes] = [false, 0];
    return isUtf8(joined) && !isMarked ? joined : Buffer.from(decodeText(joined));
  }

  /** Works in place. */
  private withNewlines(chunk: Buffer): Buffer {
    let previous = this.endedInReturn ? Byte.Return : 0;
    if (previous === 0 && !chunk.includes(Byte.Return)) return chunk;
    let length = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (byte !== Byte.Newline || previous !== Byte.Return)
        chunk[length++] = byte === Byte.Return ? Byte.Newline : byte;
      previous = byte;
    }
    this.endedInReturn = previous === Byte.Return;
    return chunk.subarray(0, length);
  }
}
