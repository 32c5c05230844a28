/** What a program that was compiled for profiling records. `runtime/c/program/profile.h` is the same in C. */

export interface KernelTotals {
  launches: number;
  /** How many of the launches ran on a GPU. */
  onDevice: number;
  /** Summed over the launches. */
  positions: number;
  segments: number;
  /** Without those of the kernels inside it. */
  seconds: number;
}

/** One launch. `start` is in seconds since the first. */
export type Launch = [kernel: number, thread: number, start: number, seconds: number];

/** Stands for the thread of a launch on a GPU. */
export const DEVICE = -1;

export interface Timings {
  /** By the kernel's number. Those that never ran may be missing. */
  readonly kernels: (KernelTotals | null | undefined)[];
  readonly launches: Launch[];
  /** Set if kernels ran on a GPU that has no timestamp queries, so that their time is missing. */
  untimed?: boolean;
}

/** A timeline has the first launches, and then only the long ones. */
const TIMELINE = { all: 20_000, long: 100_000, longSeconds: 20e-6 };

export class Recorder {
  readonly timings: Timings = { kernels: [], launches: [] };
  private readonly origin = performance.now();
  /** The launches that have begun and not ended, innermost last. */
  private readonly open: { start: number; inner: number }[] = [];

  now(): number {
    return (performance.now() - this.origin) / 1000;
  }

  begin(kernel: number): void {
    this.totalsOf(kernel).launches++;
    this.open.push({ start: this.now(), inner: 0 });
  }

  /** The time of a launch `onDevice` is not the host's, and is added by `spent` once it is known. */
  end(kernel: number, positions: number, segments: number, onDevice = false): void {
    const { open } = this;
    const { start, inner } = open.pop() ?? { start: 0, inner: 0 };
    const seconds = this.now() - start;
    if (open.length > 0) open[open.length - 1].inner += seconds;
    const totals = this.totalsOf(kernel);
    totals.positions += positions;
    totals.segments += segments;
    if (onDevice) totals.onDevice++;
    else this.spent([kernel, 0, start, seconds], inner);
  }

  /** Time that the innermost launch has spent waiting for others. */
  waited(seconds: number): void {
    const launch = this.open.at(-1);
    if (launch) launch.start += seconds;
  }

  spent(launch: Launch, inner = 0): void {
    const [kernel, , , seconds] = launch;
    const { launches } = this.timings;
    this.totalsOf(kernel).seconds += seconds - inner;
    if (launches.length < (seconds < TIMELINE.longSeconds ? TIMELINE.all : TIMELINE.long))
      launches.push(launch);
  }

  private totalsOf(kernel: number): KernelTotals {
    const { kernels } = this.timings;
    return (kernels[kernel] ??= {
      launches: 0,
      onDevice: 0,
      positions: 0,
      segments: 0,
      seconds: 0,
    });
  }
}
