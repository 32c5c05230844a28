/** Standard input and output of a Node process, synchronous so that output precedes any error. */
import type * as Fs from "node:fs";
import type { Io } from "../js/base.ts";

/** Whoever reads standard output has closed it. */
export class OutputClosed extends Error {}

const BUFFERED_BYTES = 1 << 16;
const FLUSH_MILLISECONDS = 20;

export class ProcessIo implements Io {
  private readonly pending = new Uint8Array(BUFFERED_BYTES);
  private filled = 0;
  private flushedAt = -Infinity;

  constructor(private readonly fs: typeof Fs) {}

  write(bytes: Uint8Array): void {
    if (this.filled + bytes.length > BUFFERED_BYTES) this.flush();
    if (bytes.length > BUFFERED_BYTES) return this.send(bytes);
    this.pending.set(bytes, this.filled);
    this.filled += bytes.length;
    if (performance.now() - this.flushedAt > FLUSH_MILLISECONDS) this.flush();
  }

  flush(): void {
    const bytes = this.pending.subarray(0, this.filled);
    this.filled = 0;
    this.send(bytes);
    this.flushedAt = performance.now();
  }

  readLine(): Uint8Array {
    this.flush();
    const line: number[] = [];
    const byte = new Uint8Array(1);
    while (line.at(-1) !== 10 && patiently(() => this.fs.readSync(0, byte)) === 1)
      line.push(byte[0]);
    return Uint8Array.from(line);
  }

  private send(bytes: Uint8Array): void {
    for (let sent = 0; sent < bytes.length;)
      sent += patiently(() => this.fs.writeSync(1, bytes, sent));
  }
}

/** Retries while a non-blocking descriptor is not ready. */
function patiently(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code === "EOF") return 0;
      if (code === "EPIPE") throw new OutputClosed();
      if (code !== "EAGAIN") throw error;
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
    }
  }
}
