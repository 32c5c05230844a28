/** `nessie-ts tune`: times a program on a GPU with each threshold at several values, one threshold after another. */
import { openDevice } from "../../../runtime/node/gpu.ts";
import { PRINTERS } from "../../backends/printers.ts";
import { TARGETS } from "../../backends/targets.ts";
import { DEFAULT_TUNING, type Tuning } from "../../ir/tuning.ts";
import { BACKENDS, type RunRequest } from "../execution/backends.ts";
import { prepareCall } from "../execution/call.ts";
import type { Caller } from "../execution/caller.ts";
import { Progress } from "../execution/progress.ts";
import { checkNotSource, checkWritable, writeAtomically } from "../files.ts";
import { floatTypeOf, translate } from "../options/compiler.ts";
import type { DataFlags } from "../options/data.ts";
import { CANDIDATES, THRESHOLDS, tuningText } from "../options/tuning.ts";
import { readSession } from "../sources.ts";
import { UsageError } from "../errors.ts";

export type TuneFlags = Omit<RunRequest["flags"], "seed"> &
  DataFlags & { readonly backend: "webgpu" | "cuda" };

/** The quickest counts. The first also compiles the shaders. */
const RUNS = 4;
/** A value must beat the one before by more than times vary between runs. */
const WORTHWHILE = 0.95;

export async function tune(
  file: string,
  flags: TuneFlags,
  show: (text: string) => void,
): Promise<void> {
  const path =
    flags.output ?? (file === "-" ? "tuning.json" : `${file.replace(/\.nesl$/i, "")}.tuning.json`);
  if (flags.arg && flags.entry === undefined)
    throw new UsageError("--arg needs --entry, which names the function to call");
  checkNotSource(path, file);
  checkWritable(path);
  const target = TARGETS[flags.backend === "cuda" ? "cuda" : "wgsl"];
  const session = readSession(file, floatTypeOf(flags, target));
  const { program, argument } =
    flags.entry === undefined
      ? { program: session.script.whole(), argument: undefined }
      : await prepareCall(session, flags.entry, flags, (note) =>
          process.stderr.write(`nessie-ts: note: ${note}\n`),
        );
  const ignore = (): void => undefined;
  const writeError: Caller["writeError"] = (text) => void process.stderr.write(text);
  const io: Caller = {
    argument,
    write: ignore,
    echo: ignore,
    flush: ignore,
    writeError,
    ownsErrors: true,
  };
  const open = flags.backend === "webgpu" ? await openDevice(flags.adapter) : undefined;
  const progress = new Progress();
  /** By the text of the program, to which a threshold may make no difference. */
  const times = new Map<string, number>();
  let device = "";
  const secondsWith = async (tuning: Tuning): Promise<number> => {
    const text = PRINTERS[target.name].program(
      await translate(program, { ...flags, tuning }, target),
    );
    let best = times.get(text) ?? Infinity;
    for (let run = 0; run < RUNS && !times.has(text); run++) {
      let begun = 0;
      const request = {
        program,
        flags: { ...flags, tuning, seed: 0 },
        io,
        open,
        started: () => (begun = performance.now()),
      };
      const report = await BACKENDS[flags.backend](request);
      if (report.dispatches === 0)
        throw new UsageError(`${file} gives the device nothing to do; tune it on large inputs`);
      best = Math.min(best, report.runSeconds ?? (performance.now() - begun) / 1000);
      device = report.device;
    }
    times.set(text, best);
    return best;
  };
  const milliseconds = (seconds: number): string => `${(1000 * seconds).toFixed(2)} ms`;
  let tuning = flags.tuning ?? DEFAULT_TUNING;
  const lines: string[] = [];
  try {
    progress.show("timing the present thresholds");
    let seconds = await secondsWith(tuning);
    lines.push(`${"at first".padEnd(22)}${milliseconds(seconds)}`);
    for (const [k, name] of THRESHOLDS.entries()) {
      for (const value of CANDIDATES[name]) {
        progress.show(`tuning ${k + 1} of ${THRESHOLDS.length}: ${name} = ${value}`);
        const tried = await secondsWith({ ...tuning, [name]: value });
        if (tried < WORTHWHILE * seconds) [tuning, seconds] = [{ ...tuning, [name]: value }, tried];
      }
      lines.push(`${`${name} ${tuning[name]}`.padEnd(22)}${milliseconds(seconds)}`);
    }
  } finally {
    progress.stop();
    open?.device.destroy();
  }
  writeAtomically(path, tuningText(tuning, device));
  show(`${lines.join("\n")}\nWrote ${path}, for ${device}. Give it to --tuning.\n`);
}
