// `tune` and the file that it writes.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { invoke, invokeWithStats, lacks, scratch } from "../support/nessie.js";

const PROGRAM = `function halves(xs) = if #xs < 2 then #xs else sum({halves(part) : part in bottop(xs)});
  halves({i * i : i in [0:20000]});`;

describe.skipIf(lacks("webgpu"))("tune", () => {
  test("writes a file that --tuning reads", async () => {
    const cwd = scratch({ "main.nesl": "sum(plus_scan([0:20000]));" });
    const { code, stdout } = await invoke(["tune", "main.nesl"], { cwd });
    expect({ code, stdout }).toEqual({
      code: 0,
      stdout: expect.stringContaining("Wrote main.tuning.json"),
    });
    const written = JSON.parse(readFileSync(join(cwd, "main.tuning.json"), "utf8"));
    expect(written).toMatchObject({
      version: 1,
      device: expect.any(String),
      teams: expect.any(Number),
    });
    const args = "run main.nesl --backend webgpu --tuning main.tuning.json".split(" ");
    expect(await invoke(args, { cwd })).toMatchObject({ code: 0, stdout: "1693478240\n" });
  });

  test("refuses a program that leaves the device idle", async () => {
    const ending = await invoke(["tune", "-"], { cwd: scratch(), input: "1 + 1;" });
    expect(ending).toMatchObject({ code: 2, stderr: expect.stringContaining("nothing to do") });
  });

  test("a threshold in the file takes effect", async () => {
    const readbacksWith = async (threadCall) => {
      const cwd = scratch({ "t.json": `\ufeff{ "version": 1,\r\n"threadCall": ${threadCall} }` });
      const args = "run - --backend webgpu --no-shortcuts --tuning t.json".split(" ");
      const { stdout, stats } = await invokeWithStats(args, { cwd, input: PROGRAM });
      expect(stdout).toBe("20000\n");
      return stats.readbacks;
    };
    expect(await readbacksWith(65536)).toBeLessThan(await readbacksWith(64));
  });
});

test.for([
  ['{ "version": 2 }', "t.json: version is 2, but this release reads only version 1"],
  ['{ "version": 1, "teams": 0 }', "t.json: teams "],
  ['{ "version": 1, "taems": 8 }', "taems"],
  ['{ "version": 1,\n', "t.json:2:1: this is not JSON"],
])("the file %j is refused", async ([text, message]) => {
  const ending = await invoke("compile - --tuning t.json".split(" "), {
    cwd: scratch({ "t.json": text }),
    input: "0;",
  });
  expect(ending).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
});
