// Cards unlike the one that the toolkit expects, as the emulator plays them.
import { describe, expect, test } from "vitest";
import { emulated, lacksEmulator } from "../gpu/targets.js";
import { invoke, run } from "../support/nessie.js";

const PROGRAM = "sum(sort({sqrt(float(i * i)) : i in [0:5000]}));";
const OUTPUT = "12497500.0\n";
const runOn = (EMULATOR_CARD, flags = "") =>
  run(PROGRAM, `--backend cuda${flags}`, emulated({ EMULATOR_CARD }));

describe.skipIf(lacksEmulator)("a card", () => {
  test("without memory pools runs programs", async () => {
    expect(await runOn("fraction")).toEqual({ code: 0, stdout: OUTPUT, stderr: "" });
  });

  test("with slow doubles gets a note, unless the width was chosen", async () => {
    const stderr = expect.stringMatching(/note: 64-bit floats are \d+ times slower/);
    expect(await runOn("consumer")).toEqual({ code: 0, stdout: OUTPUT, stderr });
    expect(await runOn("consumer", " --float 64")).toEqual({ code: 0, stdout: OUTPUT, stderr: "" });
  });

  test("that the toolkit has no code for is missing, and no bug of ours", async () => {
    const { stdout } = await invoke(["doctor"], emulated({ EMULATOR_CARD: "old" }));
    expect(stdout).toMatch(/^cuda +missing .*cannot run/m);
    expect(await runOn("old")).toMatchObject({ code: 2, stdout: "" });
  });
});
