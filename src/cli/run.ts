/** `nessie-ts run` */
import type { Io } from "../../runtime/js/base.ts";
import { BACKENDS, type RunRequest } from "./backends.ts";
import { checkNotSource, writeAtomically } from "./files.ts";
import { costText, profilerFor, type ProfileFlags } from "./profile.ts";
import { readProgram } from "./sources.ts";
import { findCompiler } from "./toolchain.ts";

export type RunFlags = RunRequest["flags"] &
  ProfileFlags & {
    readonly backend: "auto" | keyof typeof BACKENDS;
    readonly stats?: boolean;
    readonly statsJson?: string;
  };

export async function run(
  file: string,
  flags: RunFlags,
  io: Io & { flush(): void },
): Promise<void> {
  if (flags.statsJson !== undefined) checkNotSource(flags.statsJson, file);
  const backend = flags.backend === "auto" ? (findCompiler() ? "cpu" : "js") : flags.backend;
  const profiler = profilerFor(file, backend, flags);
  const costs = flags.stats === true || flags.statsJson !== undefined;
  const begun = performance.now();
  let compiled = begun;
  const started = (): void => void (compiled = performance.now());
  const { device, runSeconds, timings, functions, ...counts } = await BACKENDS[backend]({
    program: readProgram(file),
    flags: { ...flags, watch: profiler?.watch, costs },
    io,
    started,
  });
  io.flush();
  const stats = {
    backend,
    device,
    compileSeconds: (compiled - begun) / 1000,
    runSeconds: runSeconds ?? (performance.now() - compiled) / 1000,
    ...counts,
  };
  const profile = profiler?.report(timings, stats.runSeconds);
  if (flags.statsJson !== undefined)
    writeAtomically(
      flags.statsJson,
      `${JSON.stringify({ ...stats, functions, profile }, null, 2)}\n`,
    );
  for (const [name, value] of flags.stats ? Object.entries(stats) : []) {
    process.stderr.write(
      `${name.padEnd(15)} ${name.endsWith("Seconds") ? Number(value).toFixed(6) : value}\n`,
    );
  }
  if (flags.stats && functions) process.stderr.write(costText(functions));
}
