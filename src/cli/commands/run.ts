/** `nessie-ts run` */
import { isatty } from "node:tty";
import { targetOf } from "../../backends/targets.ts";
import type { Session, TypedProgram } from "../../frontend/program.ts";
import { hasCompiler } from "../../node/toolchains/compilers.ts";
import { opensWindows } from "../../pictures/windows/requests.ts";
import { UsageError } from "../errors.ts";
import { BACKENDS, type RunReport, type RunRequest } from "../execution/backends.ts";
import { prepareCall } from "../execution/call.ts";
import { isStandardInput } from "../execution/inputs.ts";
import { checkOutput } from "../execution/output.ts";
import { prepareStream, type Stream } from "../execution/stream.ts";
import {
  callerOf,
  errorsOf,
  outputOf,
  terminalUse,
  type BufferedIo,
  type Caller,
} from "../execution/caller.ts";
import { Progress } from "../execution/progress.ts";
import { Results } from "../execution/results.ts";
import { checkNotSource, writeAtomically } from "../files.ts";
import { checkDeviceFlags, floatTypeOf } from "../options/compiler.ts";
import type { DataFlags } from "../options/data.ts";
import { checkPictureFlags } from "../options/pictures.ts";
import { costText, profilerFor, type ProfileFlags } from "../options/profile.ts";
import { readSession } from "../sources.ts";
import { windowsFor } from "../windows/windows.ts";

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

function checkFlags(file: string, flags: RunFlags): void {
  const { entry, arg = [], stream, batch, output, statsJson, picture, events } = flags;
  if ((arg.length > 0 || stream) && entry === undefined)
    throw new UsageError(
      `${stream ? "--stream" : "--arg"} needs --entry, which names the function to call`,
    );
  if (stream && arg.length !== 1)
    throw new UsageError("--stream needs one --arg, which is the first state");
  if (batch !== undefined && !stream) throw new UsageError("--batch needs --stream");
  if (
    [...arg, stream ?? ""].filter(isStandardInput).length +
      [file, events].filter((name) => name === "-").length >
    1
  )
    throw new UsageError("standard input can be read only once");
  for (const path of [output, statsJson, picture])
    if (path !== undefined) checkNotSource(path, file);
  checkPictureFlags(flags);
  checkOutput(flags);
}

async function prepare(
  session: Session,
  flags: RunFlags,
  note: (message: string) => void,
): Promise<{ program: TypedProgram; argument?: Caller["argument"]; stream?: Stream }> {
  const { entry } = flags;
  if (entry === undefined) return { program: session.script.whole() };
  if (flags.stream === undefined) return prepareCall(session, entry, flags, note);
  const stream = await prepareStream(session, { ...flags, entry, stream: flags.stream }, note);
  return { program: stream.program, stream };
}

async function runOn(
  backend: keyof typeof BACKENDS,
  file: string,
  flags: RunFlags,
  io: BufferedIo,
  progress: Progress,
): Promise<Partial<RunReport> & { backend: string; compileSeconds: number; runSeconds: number }> {
  const begun = performance.now();

  const session = readSession(file, floatTypeOf(flags, targetOf(backend)));
  // Notes come last, so that an error is always the first thing on standard error.
  const notes: string[] = [];
  const read = performance.now();
  if (!(isatty(0) && [...(flags.arg ?? []), flags.stream ?? ""].some(isStandardInput)))
    progress.show("reading the arguments");
  const { program, argument, stream } = await prepare(session, flags, (note) => notes.push(note));
  const reading = performance.now() - read;

  const use = terminalUse(program);
  const abbreviates = isatty(1) && use !== "descriptors";
  const screen = { abbreviates, write: outputOf(io, progress), writeError: errorsOf(io, progress) };
  const results = await Results.open(program, flags, screen, stream);
  const ownsErrors = results.wantsValues || (progress.isShown && use === "none");
  const say = (line: string): void => (progress.stop(), screen.writeError(`nessie-ts: ${line}\n`));
  const windows = opensWindows(program) ? windowsFor(flags, say) : undefined;
  if (!windows && flags.picture !== undefined)
    throw new UsageError(
      `the program opens no window for --picture; to draw its last value, use -o ${flags.picture}`,
    );
  const caller = callerOf(io, progress, results, {
    argument,
    runs: stream?.runs,
    ownsErrors,
    screen: windows?.screen,
  });
  let compiled = begun;
  const started = (): void => {
    compiled = performance.now();
    results.watch((place) => progress.show(`running on ${backend}${place}`));
    if (use !== "none") progress.stop();
  };
  progress.show(`compiling for ${backend}`);
  const request = { program, flags, io: caller, started };
  let finished = begun;
  const running = BACKENDS[backend](request).finally(() => (finished = performance.now()));
  const { device, runSeconds, ...counts } = await (windows?.during(running) ?? running)
    .then(async (report): Promise<Partial<RunReport>> => {
      io.flush();
      progress.show("writing the result");
      await results.save();
      return report ?? {};
    })
    .finally(() => results.close());
  if (results.wasAbbreviated)
    notes.push(
      "long values are abbreviated on a terminal; a pipe, --json or --output gives them whole",
    );
  for (const note of notes) caller.writeError(`nessie-ts: note: ${note}\n`);
  return {
    backend,
    ...(device !== undefined && { device }),
    compileSeconds: (compiled - begun - reading) / 1000,
    runSeconds: runSeconds ?? (finished - compiled) / 1000,
    ...counts,
  };
}
