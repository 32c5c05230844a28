/** Fits a shader's vectors into the storage bindings that every WebGPU device has. */
import type { Binding } from "../../../runtime/webgpu/queue.ts";

/** The default limit is eight, and the failure record takes one. */
const MOST_BINDINGS = 7;

/** Each list holds argument numbers. The runtime copies vectors that share a binding side by side. */
export function assignBindings(
  atomic: readonly number[],
  written: readonly number[],
  read: readonly number[],
): Binding[] {
  const free = MOST_BINDINGS - atomic.length;
  const fair = Math.round((free * written.length) / Math.max(1, written.length + read.length));
  const forWriting = Math.min(
    written.length,
    Math.max(1, Math.min(free - 1, fair), free - read.length),
  );
  return [
    ...deal(atomic, atomic.length, true),
    ...deal(written, forWriting, true),
    ...deal(read, Math.min(read.length, free - forWriting), false),
  ];
}

function deal(args: readonly number[], count: number, writes: boolean): Binding[] {
  return Array.from({ length: count }, (_, b) => ({
    args: args.filter((_, k) => k % count === b),
    writes,
  }));
}
