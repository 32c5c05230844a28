// The programs with known results: the conformance corpus, our own programs, and the examples.
import { readdirSync } from "node:fs";
import { basename, join } from "node:path";
import { describe, expect, test } from "vitest";
import { fault } from "../conformance/check.cjs";
import { invoke, invokeWithStats, lacks, ROOT } from "./nessie.js";

function programsIn(folder) {
  return readdirSync(join(ROOT, folder))
    .filter((name) => name.endsWith(".nesl"))
    .map((name) => join(folder, name));
}

const errors = programsIn("test/conformance/errors");
const failsWhenRun = (file) => basename(file).startsWith("runtime-");

/** Refused before any back end sees them. */
export const REFUSED = errors.filter((file) => !failsWhenRun(file));
export const CONFORMANCE = [
  ...programsIn("test/conformance/programs"),
  ...errors.filter(failsWhenRun),
];
export const OWN = programsIn("test/programs");
export const EXAMPLES = programsIn("examples");

/** `NESSIE_SWEEP=1` runs what is otherwise only sampled. */
export const isSweep = Boolean(process.env.NESSIE_SWEEP);

/** These have hundreds of kernels, or long sequences, and take three quarters of the time of a slow setting. */
const LONG =
  /\/(?:library-(?:sets|search-sort|structured|extras|scalar-float)|operators|groups|joins|lanes|order|strings|fusion-wide|algorithms-numeric|large-\w+)\.nesl$/;

/** Every `step`th of those that are not long, from `first` on, or in a sweep all of them. */
export function sample(items, step, first = 0) {
  if (isSweep) return items;
  return items.filter((item) => !LONG.test(item)).filter((_, k) => k % step === first);
}

/** Judges a run as the corpus's own checker does: by its output, or its exit code and error's place. */
export function expectKnownResult(file, options, { code, stdout, stderr }) {
  expect(fault(join(ROOT, file), options, { status: code, stdout, stderr }), stderr).toBeNull();
}

/** Whether its sequences are long enough to reach a GPU, or other ranks, in spite of the shortcuts. */
export const isLarge = (file) => basename(file).startsWith("large-");

/** On a GPU, right answers are not enough: the host could have computed them all. */
export async function checkProgram(file, backend, flags, env) {
  const options = ["--backend", backend, ...flags.split(" ").filter(Boolean)];
  const mustDispatch =
    ["webgpu", "cuda"].includes(backend) && (options.includes("--no-shortcuts") || isLarge(file));
  const ending = await (mustDispatch ? invokeWithStats : invoke)(["run", file, ...options], {
    env,
  });
  // The checker is lenient with every run on WebGPU, which doubles do not need.
  expectKnownResult(file, flags.includes("--float 64") ? [] : options, ending);
  // A run that fails has no statistics.
  if (mustDispatch && ending.code === 0) expect(ending.stats.dispatches).toBeGreaterThan(0);
}

export function checkPrograms(files, backend, flags = "", env = {}) {
  describe.skipIf(lacks(backend))([backend, flags, ...Object.values(env)].join(" "), () => {
    test.for(files)("%s", (file) => checkProgram(file, backend, flags, env));
  });
}
