import type { Io, Stats, Tables } from "./base.ts";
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
