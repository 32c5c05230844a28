// Feeds mutants to the parser and type checker, which must answer with a program or diagnostics.
import { build } from "esbuild";
import fc from "fast-check";
import { runInNewContext } from "node:vm";
import { ROOT } from "./backends.js";
import { mutants } from "./mutants.js";

const HANG_MILLISECONDS = 30_000;

/** Node cannot import the TypeScript sources as they are. */
async function loadFrontEnd() {
  const contents = `
    export { check } from "./test/frontend/harness.js";
    export { Diagnostic } from "./src/source/diagnostic.ts";`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: ROOT },
    loader: { ".nesl": "text" },
    bundle: true,
    write: false,
    globalName: "frontEnd",
  });
  return new Function(`${outputFiles[0].text}; return frontEnd;`)();
}

/** Counts the mutants by verdict, and stops at the first `failure`, which it shrinks. */
export async function fuzzFrontEnd({ count, seed }) {
  const { check, Diagnostic } = await loadFrontEnd();
  const verdictOn = (text) => {
    try {
      check(text);
      return "accepted";
    } catch (error) {
      const errors = error instanceof AggregateError ? error.errors : [error];
      if (!errors.every((each) => each instanceof Diagnostic)) throw error;
      // A diagnostic without a proper span would throw here.
      errors.forEach((each) => each.render());
      return errors[0].kind;
    }
  };
  const verdicts = {};
  const property = fc.property(mutants(), (text) => {
    // Only the timeout of `vm` can stop a synchronous loop.
    const verdict = runInNewContext(
      "verdictOn(text)",
      { verdictOn, text },
      { timeout: HANG_MILLISECONDS },
    );
    verdicts[verdict] = (verdicts[verdict] ?? 0) + 1;
  });
  const { failed, counterexample, errorInstance } = fc.check(property, { seed, numRuns: count });
  return {
    verdicts,
    failure: failed ? { text: counterexample[0], error: errorInstance } : undefined,
  };
}
