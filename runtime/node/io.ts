/** The standard streams of a Node process. Output is synchronous, so that it precedes any error. */
import type * as ChildProcess from "node:child_process";
import type * as Fs from "node:fs";
import { STDOUT, type Io, type System } from "../js/system.ts";
import { isBrokenPipe, Stream } from "./streams.ts";
import { NodeSystem } from "./system.ts";

/** Whoever reads standard output has closed it. */
export class OutputClosed extends Error {}

const BUFFERED_BYTES = 1 << 16;
/**
 * Flushes are limited by a token bucket of this size. Occasional writes go out at once, so that none
 * waits behind a long computation, and frequent ones are buffered.
 */
const BURST = 100;
/** The bucket gains a token this often. */
const FLUSH_MILLISECONDS = 20;

export class ProcessIo implements Io {
  readonly system: System;
  private readonly output: Stream;
  private readonly pending = new Uint8Array(BUFFERED_BYTES);
  private filled = 0;
  private tokens = BURST;
  private writtenAt = 0;

  /** The modules are passed in because a standalone program may be a script or a module. */
  constructor(fs: typeof Fs, processes: typeof ChildProcess) {
    this.output = new Stream(fs, STDOUT);
    this.system = new NodeSystem(fs, processes, () => this.filled > 0 && this.flush());
  }

  write(bytes: Uint8Array): void {
    if (this.filled + bytes.length > BUFFERED_BYTES) this.flush();
    if (bytes.length > BUFFERED_BYTES) return this.send(bytes);
    this.pending.set(bytes, this.filled);
    this.filled += bytes.length;
    const now = performance.now();
    this.tokens = Math.min(BURST, this.tokens + (now - this.writtenAt) / FLUSH_MILLISECONDS);
    this.writtenAt = now;
    if (this.tokens < 1) return;
    this.tokens--;
    this.flush();
  }

  flush(): void {
    const bytes = this.pending.subarray(0, this.filled);
    this.filled = 0;
    this.send(bytes);
  }

  private send(bytes: Uint8Array): void {
    try {
      this.output.write(bytes);
    } catch (error) {
      throw isBrokenPipe(error) ? new OutputClosed() : error;
    }
  }
}
