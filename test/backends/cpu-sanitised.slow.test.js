// The generated C and its runtime under AddressSanitizer, LeakSanitizer and UBSan, on several teams.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { CONFORMANCE } from "../support/corpus.js";
import { execute, lacks, nessie, ROOT, scratch } from "../support/nessie.js";

const FLAGS = [
  "-O0",
  "-march=native",
  "-fopenmp",
  "-fsanitize=address,undefined",
  "-fno-sanitize-recover=all",
];

const OWN = ["joins", "prefetches"].map((name) => `test/programs/${name}.nesl`);

// Stands in for the command line, so that the corpus's own checker judges the output.
const REPLAY = `process.stdout.write(require("node:fs").readFileSync(__dirname + "/output"));`;

describe.skipIf(lacks("cpu"))("sanitised, --no-shortcuts", () => {
  test.for([...CONFORMANCE, ...OWN])("%s", async (file) => {
    const folder = scratch();
    const [source, program] = [join(folder, "program.c"), join(folder, "program")];
    expect(
      (await nessie(["compile", file, "--target", "c", "--no-shortcuts", "-o", source])).stderr,
    ).toBe("");
    expect((await execute("gcc", [...FLAGS, source, "-o", program, "-lm"])).stderr).toBe("");
    const runs = [];
    for (const threads of ["1", "2", "7"])
      runs.push(await execute(program, ["--threads", threads]));

    const [, line] =
      /^% error: runtime, line (\d+)/.exec(readFileSync(join(ROOT, file), "utf8")) ?? [];
    for (const { code, stdout, stderr } of runs) {
      expect({ code, stdout }, stderr).toEqual({ code: line ? 3 : 0, stdout: runs[0].stdout });
      expect(stderr).toMatch(line ? `.nesl:${line}:` : /^$/);
    }
    if (line) return;
    const env = {
      NESSIE_CLI: join(scratch({ "replay.cjs": REPLAY, output: runs[0].stdout }), "replay.cjs"),
    };
    expect(
      (await execute(process.execPath, ["test/conformance/check.cjs", file], { env })).stdout,
    ).toBe("1 passed, 0 failed\n");
  });
});
