/** The library's platform in Node: the disk, processes, Dawn and the C compiler. */
import * as processes from "node:child_process";
import * as fs from "node:fs";
import { NeslError } from "../../../runtime/js/nesl-error.ts";
import { STDERR, type OpenMode } from "../../../runtime/js/system.ts";
import { NoDevice, openDevice } from "../../../runtime/node/gpu.ts";
import { NodeSystem } from "../../../runtime/node/system.ts";
import { Unavailable } from "../../node/errors.ts";
import { readIfThere } from "../../node/source-files.ts";
import type { Platform } from "../engines.ts";
import { CpuEngine } from "./cpu-engine.ts";

/** The process outlives the program, so `closeAll` closes the streams that it has left open. */
class StreamTrackingSystem extends NodeSystem {
  private readonly unclosed = new Set<number>();

  override open(path: Uint8Array, mode: OpenMode): number {
    const stream = super.open(path, mode);
    this.unclosed.add(stream);
    return stream;
  }

  override spawn(words: readonly string[], given: readonly number[]): number[] {
    const streams = super.spawn(words, given);
    for (const stream of streams) if (stream > STDERR) this.unclosed.add(stream);
    return streams;
  }

  override close(stream: number): void {
    this.unclosed.delete(stream);
    super.close(stream);
  }

  closeAll(): void {
    for (const stream of this.unclosed) this.close(stream);
  }
}

export const platform: Platform = {
  readFile(path) {
    try {
      return readIfThere(path);
    } catch (error) {
      throw error instanceof Unavailable ? new NeslError("unavailable", error.message) : error;
    }
  },
  newSystem: () => new StreamTrackingSystem(fs, processes, () => undefined),
  async leaseDevice() {
    const open = await openDevice().catch((error: unknown) => {
      throw error instanceof NoDevice ? new NeslError("unavailable", error.message) : error;
    });
    return { device: open.device, end: () => open.device.destroy(), renew: platform.leaseDevice };
  },
  cpuEngine: (caller) => new CpuEngine(caller),
};
