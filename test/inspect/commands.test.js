import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { execute, invoke, lacks, measure, scratch } from "../support/nessie.js";

const NORM2 = readFileSync(new URL("papers/norm2.nesl", import.meta.url), "utf8");

describe("compile", () => {
  test("--json is one object, --ilp a file, and no program is written", async () => {
    const cwd = scratch({ "lib.nesl": NORM2, "p.nesl": 'load "lib";\nnorm2(xs);' });
    const flags = "--dump fused,pdg --explain --json --function norm2 --ilp p.lp".split(" ");
    const { stdout, stderr } = await invoke(["compile", "p.nesl", ...flags], { cwd });
    expect(stderr).toBe("");
    const { fused, pdg, explanations } = JSON.parse(stdout);
    expect(fused.map(({ name }) => name)).toEqual(["KF1", "KF2", "line_2"]);
    expect(fused[1].lines[0].place).toMatchObject({ file: "lib.nesl", line: 5 });
    expect(pdg[0].clusters).toHaveLength(2);
    expect(explanations.find(({ kind }) => kind === "unfused").kernels).toEqual(["KF1", "KF2"]);
    expect(readdirSync(cwd).sort()).toEqual(["lib.nesl", "p.lp", "p.nesl"]);
    expect(readFileSync(join(cwd, "p.lp"), "utf8")).toMatch(/^Minimize$[^]*^End$/m);
  });

  test("Graphviz draws the pdg", async ({ skip }) => {
    const { stdout } = await invoke(["compile", "-", "--dump", "pdg"], { input: NORM2 });
    const drawing = await execute("dot", ["-Tsvg"], { input: stdout }).catch((error) => {
      if (process.env.CI) throw error;
      skip("Graphviz is not installed");
    });
    expect(drawing).toMatchObject({ code: 0, stdout: expect.stringContaining("K1: REDUCE") });
  });
});

test.for([
  ["compile p.nesl --explain --function nrom2", 'no function "nrom2"; it has norm2, line_7'],
  ["compile p.nesl --ilp p.nesl", "is the program itself"],
  ["run p.nesl --backend js --trace p.nesl", "is the program itself"],
  ["run p.nesl --backend interp --profile", "need --backend cpu, js or webgpu"],
])("refuses %s", async ([command, message]) => {
  const cwd = scratch({ "p.nesl": NORM2 });
  const outcome = await invoke(command.split(" "), { cwd });
  expect(outcome).toEqual({ code: 2, stdout: "", stderr: expect.stringContaining(message) });
  expect(readFileSync(join(cwd, "p.nesl"), "utf8")).toBe(NORM2);
});

// 300 launches are more than one batch of timestamps holds.
const ROUNDS = `function rounds(a, k) = if k == 0 then a else
    rounds({x + 1 : x in a}, k - 1);
  a = rounds([0:20000], 300);
  sum(a);
  {#{x : x in take(a, n) | x > 0} : n in [10, 20]};`;

describe.for(["js", "cpu", "webgpu"])("the profile on %s", (backend) => {
  test.skipIf(lacks(backend))("counts every launch against its line", async () => {
    const trace = join(scratch(), "trace.json");
    const flags = `--backend ${backend} --profile --trace ${trace}`;
    const stats = await measure(ROUNDS, flags, { env: { NESSIE_CFLAGS: "-O0" } });
    expect(stats.stdout).toBe("205990000\n[10, 20]\n");
    const on = (line) => stats.profile.find(({ place }) => place.line === line);
    const onDevice = backend === "webgpu" ? 300 : 0;
    expect(on(2)).toMatchObject({ launches: 300, onDevice });
    expect(on(2)).toMatchObject({ elements: 6_000_000, bytes: 48_000_000 });
    expect(on(2).seconds).toBeGreaterThan(0);
    expect(on(4)).toMatchObject({ operation: "REDUCE", launches: 1, bytes: 80_000 });
    expect(stats.profile.reduce((sum, { launches }) => sum + launches, 0)).toBe(stats.kernels);

    const { traceEvents } = JSON.parse(readFileSync(trace, "utf8"));
    const launches = traceEvents.filter(({ name }) => name === `${on(2).name}, line 2`);
    expect(launches).toHaveLength(300);
    const microseconds = launches.reduce((sum, { dur }) => sum + dur, 0);
    expect(microseconds / 1e6).toBeCloseTo(on(2).seconds, 5);
  });
});

test("an entry's costs are apart from those of the statement that calls it", async () => {
  const { functions } = await measure(NORM2, "--backend interp --entry norm2 --arg [1.0,2.0]");
  expect(functions).toMatchObject([
    { name: "line_1", calls: 1, ownWork: 0, work: 12 },
    { name: "norm2", calls: 1, ownWork: 12, depth: 5 },
  ]);
});
