// `doctor --verify` passes a sound device, and finds out an unsound one.
import { describe, expect, test } from "vitest";
import { isSweep } from "../support/corpus.js";
import { invoke, lacks } from "../support/nessie.js";

const verify = (backend, env) => invoke(["doctor", "--verify", "--backend", backend], { env });

describe.runIf(isSweep && !lacks("webgpu"))("doctor --verify", () => {
  test("passes a device that takes every liberty", async () => {
    const { code, stdout } = await verify("webgpu", { SHADER_MODE: "liberties" });
    expect(stdout).toMatch(/\n(\d+) of \1 checks passed on .*\.\n$/);
    expect(code).toBe(0);
  });
});

test.skipIf(lacks("cpu"))("doctor --verify says where a wrong build differs", async () => {
  const { code, stdout } = await verify("cpu", { NESSIE_CFLAGS: "-O1 -ffast-math" });
  expect(stdout).toMatch(/ok +integers/);
  expect(stdout).toMatch(/FAIL +arithmetic .* is \S+, not \S+/);
  expect(stdout).toContain("Please report this");
  expect(code).toBe(3);
});
