// What a run on ranks costs: memory, messages and simulated time. All of these are counts.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { invoke, lacks, outputOf, scratch } from "../support/nessie.js";
import { QUICK_BUILD, read } from "./ranks.js";

/** Runs the case of `costs.nesl` that the character names. */
async function cost(name, flags) {
  const file = join(scratch(), "stats.json");
  const { code, stdout, stderr } = await invoke(
    ["run", "test/mpi/costs.nesl", ...flags.split(" "), "--stats-json", file],
    { input: name, env: QUICK_BUILD },
  );
  expect(code, stderr).toBe(0);
  return { values: JSON.parse(stdout), ...JSON.parse(readFileSync(file, "utf8")) };
}

describe.skipIf(lacks("mpi"))("mpi", () => {
  test("memory per rank falls with the number of ranks", async () => {
    const [few, many] = [
      await cost("m", "--ranks 2 --machine sp2"),
      await cost("m", "--ranks 16 --machine sp2"),
    ];
    expect(many.values).toEqual(few.values);
    expect(many.peakBytes).toBeLessThan(few.peakBytes / 5);
    expect(few.bytesSent).toBeGreaterThan(2 ** 20);
  });

  test("simulated time repeats, and follows the work", async () => {
    const run = await cost("t", "--ranks 4 --machine cm5");
    const again = await cost("t", "--ranks 4 --machine cm5");
    expect(again).toMatchObject({ values: run.values, simulatedSeconds: run.simulatedSeconds });
    expect(run.computingSeconds + run.communicatingSeconds).toBeCloseTo(run.simulatedSeconds, 6);
    const [add, doubleAdd, loop, longerLoop] = run.values;
    // The CM-5's nodes add a million pairs of doubles a second, memory to memory.
    expect(add / (40000 / 4 / 1e6)).toBeCloseTo(1, 0);
    expect(doubleAdd / add).toBeCloseTo(2, 1);
    expect(longerLoop / loop).toBeCloseTo(3, 1);
    expect(run.simulatedSeconds).toBeGreaterThan(add + doubleAdd + loop + longerLoop);
  });

  test("a walk along a distributed vector is sent pages", async () => {
    const { values, messages, ...others } = await cost("w", "--ranks 3");
    expect(values).toEqual([100000, 100000, 99999]);
    expect(messages).toBeLessThan(30000);
    expect(others).not.toHaveProperty("simulatedSeconds");
  });

  test("256 simulated nodes run the line fit and the median on 2^18 elements", async () => {
    const rounded = "let (value, seconds) = bench(262144) in round(value * 1e6);";
    const source = ["linefit", "median"]
      .map((name) => read(`bench/nesl/${name}.nesl`) + rounded)
      .join("\n");
    expect(await outputOf(source, "--ranks 256 --machine cm5", { env: QUICK_BUILD })).toBe(
      await outputOf(source, "--backend js"),
    );
  });
});
