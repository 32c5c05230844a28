/** `nessie-ts run` */
import { isatty } from "node:tty";
import { targetOf } from "../../backends/targets.ts";
import { hasCompiler } from "../../node/toolchains/compilers.ts";
import { UsageError } from "../errors.ts";
import { BACKENDS, type RunReport, type RunRequest } from "../execution/backends.ts";
import { isStandardInput, prepareCall } from "../execution/call.ts";
import { callerOf, outputOf, terminalUse, type BufferedIo } from "../execution/caller.ts";
import { Progress } from "../execution/progress.ts";
import { checkOutput, Results } from "../execution/results.ts";
import { checkNotSource, writeAtomically } from "../files.ts";
import { checkDeviceFlags, floatTypeOf } from "../options/compiler.ts";
import type { DataFlags } from "../options/data.ts";
import { costText, profilerFor, type ProfileFlags } from "../options/profile.ts";
import { readSession } from "../sources.ts";

export type RunFlags = RunRequest["flags"] &
  DataFlags &
  ProfileFlags & {
    readonly backend: "auto" | keyof typeof BACKENDS;
    readonly stats?: boolean;
    readonly statsJson?: string;
  };

export async function run(file: string, flags: RunFlags, io: BufferedIo): Promise<void> {
  checkFlags(file, flags);
  const backend = flags.backend === "auto" ? (hasCompiler() ? "cpu" : "js") : flags.backend;
  checkDeviceFlags(flags, targetOf(backend));
  const profiler = profilerFor(file, backend, flags);
  const costs = flags.stats === true || flags.statsJson !== undefined;
  const progress = new Progress();
  const { timings, functions, ...stats } = await runOn(
    backend,
    file,
    { ...flags, watch: profiler?.watch, costs },
    io,
    progress,
  ).finally(() => progress.stop());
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

function checkFlags(file: string, { entry, arg = [], output, statsJson }: RunFlags): void {
  if (arg.length > 0 && entry === undefined)
    throw new UsageError("--arg needs --entry, which names the function to call");
  if (arg.filter(isStandardInput).length + Number(file === "-") > 1)
    throw new UsageError("standard input can be read only once");
  for (const path of [output, statsJson]) if (path !== undefined) checkNotSource(path, file);
  if (output !== undefined) checkOutput(output);
}

async function runOn(
  backend: keyof typeof BACKENDS,
  file: string,
  flags: RunFlags,
  io: BufferedIo,
  progress: Progress,
): Promise<RunReport & { backend: string; compileSeconds: number; runSeconds: number }> {
  const begun = performance.now();

  const session = readSession(file, floatTypeOf(flags, targetOf(backend)));
  // Notes come last, so that an error is always the first thing on standard error.
  const notes: string[] = [];
  const read = performance.now();
  if (!(isatty(0) && flags.arg?.some(isStandardInput))) progress.show("reading the arguments");
  const { program, argument } =
    flags.entry === undefined
      ? { program: session.script.whole(), argument: undefined }
      : prepareCall(session, flags.entry, flags, (note) => notes.push(note));
  const reading = performance.now() - read;

  const use = terminalUse(program);
  const results = new Results(
    program,
    flags,
    isatty(1) && use !== "descriptors",
    outputOf(io, progress),
  );
  const ownsErrors = results.wantsValues || (progress.isShown && use === "none");
  const caller = callerOf(io, progress, results, { argument, ownsErrors });
  let compiled = begun;
  const started = (): void => {
    compiled = performance.now();
    results.watch((place) => progress.show(`running on ${backend}${place}`));
    if (use !== "none") progress.stop();
  };
  progress.show(`compiling for ${backend}`);
  const request = { program, flags, io: caller, started };
  const { device, runSeconds, ...counts } = await BACKENDS[backend](request);
  io.flush();
  const finished = performance.now();

  progress.show("writing the result");
  results.save();
  if (results.wasAbbreviated)
    notes.push(
      "long values are abbreviated on a terminal; a pipe, --json or --output gives them whole",
    );
  for (const note of notes) caller.writeError(`nessie-ts: note: ${note}\n`);
  return {
    backend,
    device,
    compileSeconds: (compiled - begun - reading) / 1000,
    runSeconds: runSeconds ?? (finished - compiled) / 1000,
    ...counts,
  };
}
