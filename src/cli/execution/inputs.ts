/** The files and pipes that `--arg` and `--stream` name, unpacked if they are gzipped. */
import * as fs from "node:fs";
import { Socket } from "node:net";
import { extname } from "node:path";
import { pipeline, Readable } from "node:stream";
import { createGunzip } from "node:zlib";
import { inMemory, type Bytes } from "../../data/bytes.ts";
import { DataError } from "../../data/datum.ts";
import { PAUSE, peek, type Pieces } from "../../data/pieces.ts";
import { reasonOf } from "../../node/errors.ts";
import { namelessFile, readAt, writeAt } from "../../node/temporary.ts";
import { UsageError } from "../errors.ts";

/** More of a pipe, or of what is unpacked, waits in a temporary file. */
const MOST_IN_MEMORY = 16 << 20;
const CHUNK = 1 << 18;
/** A pipe is slow if so few bytes take so many milliseconds of waiting. */
const SLOW = { bytes: 1 << 20, milliseconds: 100 };

const GZIP = [0x1f, 0x8b];
const isGzip = (start: Uint8Array): boolean => GZIP.every((byte, k) => start[k] === byte);

export class Input {
  /** `-` is standard input. */
  readonly path: string;
  /** What follows the `#`. */
  readonly parts?: string;

  /** From `@FILE#PARTS`. A file whose own name has a # in it comes first. */
  constructor(arg: string) {
    const cuts = [...arg.matchAll(/#|$/g)].map(({ index }) => index);
    const cut = cuts.findLast((at) => fs.existsSync(arg.slice(1, at))) ?? cuts[0];
    this.path = arg.slice(1, cut);
    this.parts = cut < arg.length ? arg.slice(cut + 1) : undefined;
  }

  get name(): string {
    return this.path === "-" ? "<stdin>" : this.path;
  }

  get extension(): string {
    return extname(this.path.toLowerCase().replace(/\.gz$/, ""));
  }

  async bytes(): Promise<Bytes> {
    const descriptor = this.open();
    const stats = fs.fstatSync(descriptor);
    // Standard input may have been read in part, and files of the system claim to be empty.
    const file =
      this.path !== "-" && stats.isFile() && stats.size > 0 && inFile(descriptor, stats.size);
    return file && !isGzip(file.read(0, 2)) ? file : collect(this.unpacked(descriptor));
  }

  pieces(): Pieces {
    const descriptor = this.open();
    const pieces = this.unpacked(descriptor);
    return fs.fstatSync(descriptor).isFile() ? pieces : withPauses(pieces);
  }

  private open(): number {
    try {
      const descriptor = this.path === "-" ? 0 : fs.openSync(this.path, "r");
      if (fs.fstatSync(descriptor).isDirectory()) fs.readSync(descriptor, Buffer.alloc(1));
      return descriptor;
    } catch (error) {
      throw new UsageError(`cannot read ${this.name}: ${reasonOf(error)}`);
    }
  }

  private async *unpacked(fd: number): AsyncGenerator<Buffer> {
    // A read that blocks in Node's thread pool would keep the process from ending.
    const stream =
      fd === 0
        ? process.stdin
        : fs.fstatSync(fd).isFIFO()
          ? new Socket({ fd, writable: false })
          : fs.createReadStream("", { fd, highWaterMark: CHUNK });
    try {
      const pieces = stream[Symbol.asyncIterator]() as Pieces;
      const [start, all] = (await peek(pieces, GZIP.length, () => false)) as [
        Buffer,
        AsyncIterable<Buffer>,
      ];
      yield* isGzip(start)
        ? pipeline(Readable.from(all), createGunzip({ chunkSize: CHUNK }), () => undefined)
        : all;
    } catch (error) {
      if (error instanceof Error && "code" in error && String(error.code).startsWith("Z_"))
        throw new DataError(`its gzip data is damaged: ${error.message}`);
      throw new UsageError(`cannot read ${this.name}: ${reasonOf(error)}`);
    }
  }
}

export function isStandardInput(arg: string): boolean {
  return arg.startsWith("@") && new Input(arg).path === "-";
}

function inFile(descriptor: number, size: number): Bytes {
  const read = (at: number, count: number): Buffer => {
    const into = Buffer.allocUnsafeSlow(Math.max(0, Math.min(count, size - at)));
    if (readAt(descriptor, into, at) < into.length)
      throw new DataError("it has shrunk while it was being read");
    return into;
  };
  return { size, read };
}

export async function collect(pieces: Pieces): Promise<Bytes> {
  const held: Buffer[] = [];
  let [size, descriptor] = [0, -1];
  for await (const piece of pieces) {
    if (piece === PAUSE) continue;
    held.push(piece);
    if ((size += piece.length) <= MOST_IN_MEMORY) continue;
    if (descriptor < 0) descriptor = namelessFile();
    const bytes = Buffer.concat(held.splice(0));
    try {
      writeAt(descriptor, bytes, size - bytes.length);
    } catch (error) {
      throw new DataError(`it does not fit in a temporary file: ${reasonOf(error)}`);
    }
  }
  return descriptor < 0 ? inMemory(Buffer.concat(held)) : inFile(descriptor, size);
}

async function* withPauses(pieces: AsyncIterator<Buffer>): Pieces {
  for (let [bytes, waited] = [0, 0]; ;) {
    const [next, begun] = [pieces.next(), performance.now()];
    let timer: NodeJS.Timeout | undefined;
    // One more turn lets through what has come while this thread was busy.
    const pause = new Promise<typeof PAUSE>((resolve) => {
      timer = setTimeout(
        () => setImmediate(resolve, PAUSE),
        Math.max(1, SLOW.milliseconds - waited),
      );
    });
    const isSlow = (await Promise.race([next, pause]).finally(() => clearTimeout(timer))) === PAUSE;
    waited += performance.now() - begun;
    if (isSlow) yield PAUSE;
    const piece = await next;
    if (piece.done) return;
    if ((bytes += piece.value.length) >= SLOW.bytes || isSlow) [bytes, waited] = [0, 0];
    yield piece.value;
  }
}
