/** The options of `run` that show where the time and the work went. */
import type { Command } from "commander";
import type { Timings } from "../../../runtime/js/profile.ts";
import type { FunctionCost } from "../../backends/interp/meter.ts";
import { targetOf } from "../../backends/targets.ts";
import { placeText } from "../../inspect/places.ts";
import { profileOf } from "../../inspect/profile.ts";
import { traceText } from "../../inspect/trace.ts";
import { Transcript } from "../../inspect/transcript.ts";
import type { KernelProfile, Profile } from "../../inspect/types.ts";
import type { Options } from "../../pass-manager.ts";
import { UsageError } from "../errors.ts";
import { checkNotSource, writeAtomically } from "../files.ts";

export interface ProfileFlags {
  readonly profile?: boolean;
  readonly trace?: string;
}

export function withProfileOptions(command: Command): Command {
  return command
    .option("--profile", "print time, launches and bytes per kernel on standard error")
    .option("--trace <file>", "write the launches as a Chrome trace, which Perfetto opens");
}

export interface Profiler {
  /** For the compiler. */
  readonly watch: Pick<Options, "observer" | "profile">;
  report(timings: Timings | undefined, runSeconds: number): readonly KernelProfile[];
}

/** Nothing, unless the flags ask for a profile. */
export function profilerFor(
  file: string,
  backend: string,
  flags: ProfileFlags,
): Profiler | undefined {
  const { trace } = flags;
  if (!flags.profile && trace === undefined) return undefined;
  const target = targetOf(backend);
  if (!target?.profiles) {
    const hint = backend === "interp" ? "; on interp, --stats gives work and depth" : "";
    throw new UsageError(`--profile and --trace need --backend cpu, js or webgpu${hint}`);
  }
  if (trace !== undefined) checkNotSource(trace, file);
  const observer = new Transcript();
  return {
    watch: { observer, profile: true },
    report(timings, runSeconds) {
      const profile = profileOf(observer.ir("fused"), timings, target.boolBytes);
      if (flags.profile) process.stderr.write(profileText(profile, runSeconds));
      if (profile.untimed)
        process.stderr.write(
          "nessie-ts: note: this adapter has no timestamp queries, so its time is left out\n",
        );
      if (trace !== undefined) writeAtomically(trace, traceText(profile, `${file} on ${backend}`));
      return profile.kernels;
    },
  };
}

function profileText({ kernels }: Profile, runSeconds: number): string {
  const total = kernels.reduce((sum, { seconds }) => sum + seconds, 0);
  const columns: Column<KernelProfile>[] = [
    ["kernel", "left", (k) => k.name],
    ["ms", "right", (k) => (1000 * k.seconds).toFixed(3)],
    ["share", "right", (k) => `${(total > 0 ? (100 * k.seconds) / total : 0).toFixed(1)}%`],
    ["launches", "right", (k) => String(k.launches)],
    ["elements", "right", (k) => String(k.elements)],
    ["bytes", "right", (k) => String(k.bytes)],
    ["source", "left", (k) => (k.place ? placeText(k.place) : `library: ${k.function}`)],
    ["operation", "left", (k) => k.operation],
  ];
  if (kernels.some((k) => k.onDevice > 0))
    columns.splice(4, 0, ["on GPU", "right", (k) => String(k.onDevice)]);
  const summary = `${(1000 * total).toFixed(3)} ms in kernels; the run took ${(1000 * runSeconds).toFixed(3)} ms\n`;
  return table(columns, kernels) + summary;
}

export function costText(functions: readonly FunctionCost[]): string {
  const columns: Column<FunctionCost>[] = [
    ["function", "left", (f) => f.name],
    ["line", "right", (f) => String(f.line)],
    ["calls", "right", (f) => String(f.calls)],
    ["own work", "right", (f) => String(f.ownWork)],
    ["work", "right", (f) => String(f.work)],
    ["depth", "right", (f) => String(f.depth)],
  ];
  return `\n${table(columns, functions)}`;
}

type Column<Row> = readonly [title: string, side: "left" | "right", cell: (row: Row) => string];

function table<Row>(columns: readonly Column<Row>[], rows: readonly Row[]): string {
  const padded = columns.map(([title, side, cell]) => {
    const texts = [title, ...rows.map(cell)];
    const width = texts.reduce((widest, text) => Math.max(widest, text.length), 0);
    return texts.map((text) => (side === "left" ? text.padEnd(width) : text.padStart(width)));
  });
  return padded[0]
    .map(
      (_, r) =>
        `${padded
          .map((texts) => texts[r])
          .join("  ")
          .trimEnd()}\n`,
    )
    .join("");
}
