// The 22 benchmarks at their small sizes, with 64-bit floats, on both GPU back ends.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { SUITES } from "../../bench/suites.js";
import { sample } from "../support/corpus.js";
import { lacks, outputOf } from "../support/nessie.js";
import { emulated, lacksEmulator } from "./targets.js";

const ALL = [...SUITES.first, ...SUITES.wide];

describe.for(["webgpu", "cuda"])("%s", (backend) => {
  const works = backend === "cuda" ? !lacksEmulator : !lacks(backend);
  const chosen = sample(ALL, 5, backend === "cuda" ? 2 : 0);
  test.runIf(works).for(chosen)("$name", async ({ source, small_n, small_checksum }) => {
    const program = `${readFileSync(source, "utf8")}\nfirst(bench(${small_n}));`;
    const printed = await outputOf(
      program,
      `--backend ${backend} --float 64`,
      backend === "cuda" && emulated(),
    );
    expect(Number(printed) / small_checksum).toBeCloseTo(1, 6);
  });
});
