// Vector code at every register width. The portable forms stand in for machines that are not here.
import { describe, expect, test } from "vitest";
import { checkPrograms } from "../support/corpus.js";
import { execute, invoke, lacks, outputOf } from "../support/nessie.js";

const PROGRAM = "test/programs/lanes.nesl";

checkPrograms([PROGRAM], "cpu", "--float 32");
checkPrograms([PROGRAM], "cpu", "--no-shortcuts");
for (const bytes of [16, 64]) {
  describe(`${bytes}-byte registers`, () =>
    checkPrograms([PROGRAM], "cpu", "", { NESSIE_CFLAGS: `-O1 -DREGISTER_BYTES=${bytes}` }));
}

describe.skipIf(lacks("cpu"))("lanes", () => {
  test.skipIf(process.arch !== "x64")("the AVX-512 forms compile", async () => {
    const { stdout: input } = await invoke(["compile", PROGRAM, "--target", "c", "-o", "-"]);
    const { stdout, stderr } = await execute(
      "gcc",
      ["-O1", "-march=skylake-avx512", "-S", "-x", "c", "-", "-o", "-"],
      { input },
    );
    expect(stderr).toBe("");
    expect(stdout).toMatch(/vpcompressd\s+%zmm/);
  });

  test("exp and ln are within an ulp of JavaScript's, over their whole range", async () => {
    const source = `xs = {float(i - 1500) * 0.4971 : i in [0:2930]} ++ {float(i - 500) / 499.0 : i in [0:1000]};
      ys = {exp(x) : x in xs}; xs; ys; {ln(y) : y in ys};`;
    const lines = (await outputOf(source, "--backend cpu")).trim().split("\n");
    const [xs, ys, logs] = lines.map((line) =>
      line.slice(1, -1).replaceAll("inf", "Infinity").split(", ").map(Number),
    );
    const ordinal = (x) => new BigInt64Array(Float64Array.of(x).buffer)[0];
    const ulps = (a, b) => Math.abs(Number(ordinal(a) - ordinal(b)));
    expect(xs).toHaveLength(3930);
    expect(Math.max(...xs.map((x, k) => ulps(ys[k], Math.exp(x))))).toBeLessThanOrEqual(1);
    expect(Math.max(...ys.map((y, k) => ulps(logs[k], Math.log(y))))).toBeLessThanOrEqual(1);
  });

  test("float sums and random numbers do not depend on the number of threads", async () => {
    const source = `xs = {rand(1.0) - 0.5 : i in [0:1000003]};
      sum(xs), plus_scan(xs)[999999], sum({sum({x * float(k) : x in take(xs, k * k)}) : k in [0:400]});`;
    const outputs = [];
    for (const threads of [1, 2, 7])
      outputs.push(await outputOf(source, `--backend cpu --threads ${threads}`));
    expect(new Set(outputs).size).toBe(1);
  });
});
