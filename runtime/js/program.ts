import type { Frame, Io, Stats, Tables } from "./base.ts";
import { Runtime } from "./runtime.ts";

/** What the compiler prints for JavaScript hosts. `link` gives the main function. */
export interface Program<R, Result> {
  readonly tables: Tables;
  link(rt: R): (seed: number) => Result;
}

export function runOnJs(program: Program<Runtime, void>, io: Io, seed: number): Stats {
  const rt = new Runtime(program.tables, io);
  program.link(rt)(seed);
  return rt.stats;
}

/** Runs a program that was printed to wait for its screen. */
export async function runWaitingOnJs(
  program: Program<Runtime, Frame>,
  io: Io,
  seed: number,
): Promise<Stats> {
  const rt = new Runtime(program.tables, io);
  const calls = rt.schedule(program.link(rt)(seed));
  for (let step = calls.next(); !step.done;) step = calls.next(await step.value);
  return rt.stats;
}
