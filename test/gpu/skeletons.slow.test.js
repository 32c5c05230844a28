// The GPU skeletons agree with the CPU's, however teams are made and scheduled.
import { describe, expect, test } from "vitest";
import { isSweep, sample } from "../support/corpus.js";
import { lacks, outputOf, run } from "../support/nessie.js";
import { emulated, lacksEmulator, ORDERS, read } from "./targets.js";

const WORKING = read("test/gpu/skeletons.nesl");
/** Some lanes of a team fail while the others still have shuffles ahead. */
const FAILING =
  "sum(plus_scan({sum({100 / (i + j - 9000) : j in [0:rem(i, 50)]}) : i in [0:9100]}));";

let expected;

async function check(flags, options) {
  expected ??= await outputOf(WORKING, "--backend js");
  expect(await outputOf(WORKING, flags, options)).toBe(expected);
  const stderr = expect.stringContaining("division by zero");
  expect(await run(FAILING, `${flags} --no-serialise`, options)).toEqual({
    code: 3,
    stdout: "",
    stderr,
  });
}

describe.skipIf(lacks("webgpu"))("webgpu", () => {
  test("at the adapter's limits", () => check("--backend webgpu"));

  test("at the default limits, without shortcuts", () =>
    check("--backend webgpu --no-shortcuts", { env: { NESSIE_WEBGPU_LIMITS: "default" } }));

  test("without subgroups", () =>
    check("--backend webgpu", { env: { NESSIE_WEBGPU_SUBGROUPS: "off" } }));

  test.for(sample(["teams of 64", "teams of 32"], 2))("in %s", (SHADER_MODE) =>
    check("--backend webgpu", { env: { NESSIE_WEBGPU_SUBGROUPS: "off", SHADER_MODE } }),
  );
});

describe.skipIf(lacksEmulator)("the CUDA emulator", () => {
  test.for(isSweep ? ORDERS : ["shuffled"])(
    "in %s order, under AddressSanitizer",
    (EMULATOR_ORDER) =>
      check("--backend cuda --no-shortcuts", emulated({ sanitize: true, EMULATOR_ORDER })),
  );

  test("with shortcuts and 32-bit floats", () => check("--backend cuda --float 32", emulated()));
});
