// Checks that no optimisation loses a failure that a result depends on.
import fc from "fast-check";
import { compile } from "../../dist/index.js";
import { failingPrograms } from "./generator/failing.js";

/** Yields each program that has not ended in a run-time error, with what it gave instead. */
export async function* lostFailures({ backend, count, seed }) {
  for (const source of fc.sample(fc.noBias(failingPrograms), { seed, numRuns: count })) {
    const program = await compile(source, { backend });
    const outcome = await program.call("probe", [1, 2], 7, 3).catch((error) => error);
    await program.dispose();
    if (outcome.kind !== "runtime") yield `${source} % gave ${outcome} %`;
  }
}
