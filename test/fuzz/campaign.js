// Runs batches of random programs on back ends, taking the settings of each in turn.
import fc from "fast-check";
import { settingsOf } from "./backends.js";
import { KINDS, sourceOf } from "./generator/programs.js";
import { Judge } from "./judge.js";

/** Yields each failure. The same seed and batch size give the same programs and settings. */
export async function* campaign({
  backends,
  count,
  batchSize,
  seed,
  kind = "any",
  onBatch,
  ...options
}) {
  const settings = backends.map(settingsOf);
  const batches = Math.ceil(count / batchSize);
  const seeds = fc.sample(fc.noBias(fc.integer()), { seed, numRuns: batches });
  const judge = new Judge(options);
  try {
    for (const [number, batchSeed] of seeds.entries()) {
      const done = Math.min(count, (number + 1) * batchSize);
      const batch = fc.sample(KINDS[kind], {
        seed: batchSeed,
        numRuns: done - number * batchSize,
      });
      for (const choices of settings)
        yield* judge.failures(batch, choices.at((seed + number) % choices.length));
      onBatch?.(done);
    }
  } finally {
    judge.close();
  }
}

/** A failure as a NESL file, under a comment that says how it was run and what happened. */
export function reproduction({ batch, setting, kind, detail }) {
  const excerpt = detail
    .split("\n")
    .slice(0, 6)
    .map((line) => line.slice(0, 200));
  const header = [`--backend ${setting.backend} ${setting.flags.join(" ")}`, kind, ...excerpt];
  return `% ${header.join("\n  ").replaceAll("%", "")} %\n${sourceOf(batch)}`;
}
