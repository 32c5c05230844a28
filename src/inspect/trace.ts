/** A profile's timeline in Chrome's trace event format, which Perfetto opens. */
import { placeText } from "./places.ts";
import type { Profile } from "./types.ts";

export function traceText({ kernels, timeline }: Profile, title: string): string {
  const tidOf = (thread: number | "device"): number => (thread === "device" ? 1 : thread + 2);
  const microseconds = (seconds: number): number => Math.round(seconds * 1e9) / 1e3;
  const threads = [...new Set(timeline.map(({ thread }) => thread))];
  const names = threads.map((thread) => ({
    ...{ name: "thread_name", ph: "M", pid: 1, tid: tidOf(thread) },
    args: { name: thread === "device" ? "GPU" : `thread ${thread}` },
  }));
  const launches = timeline
    .toSorted((a, b) => a.start - b.start || b.seconds - a.seconds)
    .map(({ kernel, thread, start, seconds }) => {
      const { name, operation, place, function: owner } = kernels[kernel];
      return {
        name: `${name}${place ? `, line ${place.line}` : ""}`,
        ...{ cat: "kernel", ph: "X", pid: 1, tid: tidOf(thread) },
        ...{ ts: microseconds(start), dur: microseconds(seconds) },
        args: { operation, function: owner, source: place && placeText(place) },
      };
    });
  const process = { name: "process_name", ph: "M", pid: 1, args: { name: title } };
  const events = [process, ...names, ...launches].map((event) => JSON.stringify(event));
  return `{"traceEvents": [\n${events.join(",\n")}\n]}\n`;
}
