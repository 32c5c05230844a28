/** Synchronous streams over file descriptors. Reading is buffered, and writing is not. */
import type * as Fs from "node:fs";
import { END_OF_INPUT, LIMIT_REACHED } from "../js/system.ts";

const CHUNK_BYTES = 1 << 16;
/** A reply has a few ints besides the bytes, and must fit in a sequence. */
export const MOST_BYTES = 2 ** 31 - 16;

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException).code;
}

/** Windows has its own word for it. */
export function isBrokenPipe(error: unknown): boolean {
  return codeOf(error) === "EPIPE" || codeOf(error) === "EOF";
}

export function systemError(code: string): Error {
  return Object.assign(new Error(code), { code });
}

/** The count of bytes moved, or nothing if the descriptor is not ready. */
function attempt(transfer: () => number): number | undefined {
  try {
    return transfer();
  } catch (error) {
    if (codeOf(error) === "EAGAIN" || codeOf(error) === "EINTR") return undefined;
    throw error;
  }
}

/** Node cannot poll, so this retries with backoff. */
function withBackoff(transfer: () => number, onBlocked?: () => void): number {
  for (let milliseconds = 0.02; ; milliseconds = Math.min(2 * milliseconds, 5)) {
    const moved = attempt(transfer);
    if (moved !== undefined) return moved;
    onBlocked?.();
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
  }
}

export class Stream {
  private buffer = Buffer.alloc(0);
  /** The part of the buffer that the program has yet to read. */
  private start = 0;
  private end = 0;

  constructor(
    private readonly fs: typeof Fs,
    readonly descriptor: number,
    /** For a pipe from a child: a second, non-blocking descriptor of it. */
    private readonly nonBlocking?: number,
  ) {}

  /** Calls `onBlocked` whenever the write would block. */
  write(bytes: Uint8Array, onBlocked?: () => void): void {
    for (let sent = 0; sent < bytes.length;)
      sent += withBackoff(() => this.fs.writeSync(this.descriptor, bytes, sent), onBlocked);
  }

  /** The bytes are good until the next use of this stream. */
  read(limit: number, delimiters: Uint8Array): { stop: number; bytes: Uint8Array } {
    const most = limit < 0 ? Infinity : limit;
    for (let count = 0; ;) {
      const reach = Math.min(most, this.end - this.start);
      count = this.find(delimiters, this.start + count, this.start + reach) - this.start;
      if (count < reach) return this.take(count, this.buffer[this.start + count]);
      if (count === most) return this.take(count, LIMIT_REACHED);
      if (withBackoff(() => this.fill(this.descriptor)) === 0)
        return this.take(count, END_OF_INPUT);
    }
  }

  /** Buffers what a child has written so far, so that its writes do not block. */
  drain(): void {
    const { nonBlocking } = this;
    while (nonBlocking !== undefined && attempt(() => this.fill(nonBlocking)));
  }

  close(): void {
    if (this.nonBlocking !== undefined) this.fs.closeSync(this.nonBlocking);
    this.fs.closeSync(this.descriptor);
  }

  private find(delimiters: Uint8Array, from: number, to: number): number {
    if (delimiters.length === 0) return to;
    if (delimiters.length === 1) {
      const offset = this.buffer.subarray(from, to).indexOf(delimiters[0]);
      return offset < 0 ? to : from + offset;
    }
    let at = from;
    while (at < to && !delimiters.includes(this.buffer[at])) at++;
    return at;
  }

  private take(count: number, stop: number): { stop: number; bytes: Uint8Array } {
    const bytes = this.buffer.subarray(this.start, this.start + count);
    this.start += stop < 0 ? count : count + 1;
    return { stop, bytes };
  }

  private fill(descriptor: number): number {
    if (this.end === this.buffer.length) this.makeRoom();
    const room = this.buffer.length - this.end;
    try {
      const count = this.fs.readSync(descriptor, this.buffer, this.end, room, null);
      this.end += count;
      return count;
    } catch (error) {
      if (isBrokenPipe(error)) return 0;
      throw error;
    }
  }

  private makeRoom(): void {
    const unread = this.buffer.subarray(this.start, this.end);
    if (unread.length === MOST_BYTES) throw systemError("EFBIG");
    this.buffer = Buffer.allocUnsafe(Math.min(2 * unread.length + CHUNK_BYTES, MOST_BYTES));
    this.buffer.set(unread);
    [this.start, this.end] = [0, unread.length];
  }
}
