// The generated C and its runtime under AddressSanitizer, LeakSanitizer and UBSan, on several teams.
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CONFORMANCE, expectKnownResult, sample } from "../support/corpus.js";
import { execute, invoke, lacks, scratch } from "../support/nessie.js";

const FLAGS = ["-O0", "-march=native", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];

const OWN = ["joins", "prefetches"].map((name) => `test/programs/${name}.nesl`);

describe.skipIf(lacks("cpu"))("sanitised, --no-shortcuts", () => {
  test.for([...sample(CONFORMANCE, 3), ...OWN])("%s", async (file) => {
    const folder = scratch();
    const [source, program] = [join(folder, "program.c"), join(folder, "program")];
    expect(
      (await invoke(["compile", file, "--target", "c", "--no-shortcuts", "-o", source])).code,
    ).toBe(0);
    expect((await execute("gcc", [...FLAGS, source, "-o", program, "-lm"])).stderr).toBe("");
    const runs = [];
    for (const threads of ["1", "2", "7"])
      runs.push(await execute(program, ["--threads", threads]));

    for (const run of runs) {
      expectKnownResult(file, [], run);
      expect(run.stdout).toBe(runs[0].stdout);
      if (run.code === 0) expect(run.stderr).toBe("");
    }
  });
});
