// Programs that use streams, files and processes, on every back end and compiled to stand alone.
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { emulated, lacksEmulator, read } from "../gpu/targets.js";
import { isSweep } from "../support/corpus.js";
import { execute, lacks, nessie, scratch } from "../support/nessie.js";

const INPUT = "(1 -2)\n( 3 .5e1 )\n\nyes\n";
const ENVIRONMENT = { NESL_DATA: "here", USER: "me", NESSIE_CFLAGS: "-O0", NESSIE_VALIDATE: "" };
const ALL = ["files", "processes", "floats"];

/** Several programs as one, since most of the cost is per compilation. */
function prepare(names) {
  const joined = (extension) => names.map((name) => read(`test/io/${name}.${extension}`)).join("");
  return { cwd: scratch({ "main.nesl": joined("nesl") }), expected: joined("out") };
}

function expectOutput({ code, stdout, stderr }, expected) {
  expect(code, stderr).toBe(0);
  expect(stdout).toBe(expected);
}

describe.for([
  ["interp", ["files", "processes"]],
  ["js", ["files", "floats"]],
  ["js --no-serialise", isSweep ? ALL : ["files"]],
  ["cpu", ["files", "floats"]],
  ["webgpu", isSweep ? ALL : ["processes"]],
  ["webgpu --no-shortcuts", isSweep ? ALL : ["floats"]],
  ["cuda --no-shortcuts", isSweep ? ALL : ["files"]],
])("%s", ([flags, names]) => {
  const [backend] = flags.split(" ");
  test.skipIf(backend === "cuda" ? lacksEmulator : lacks(backend))(names.join(", "), async () => {
    const { cwd, expected } = prepare(names);
    const env = { ...ENVIRONMENT, ...(backend === "cuda" && emulated().env) };
    if (backend === "js") env.NESSIE_VALIDATE = "1";
    const args = ["run", "main.nesl", "--backend", ...flags.split(" ")];
    expectOutput(await nessie(args, { cwd, env, input: INPUT }), expected);
  });
});

test("a standalone script talks to its children", async () => {
  const { cwd, expected } = prepare(["processes"]);
  await nessie(["compile", "main.nesl", "--target", "js", "-o", "main.mjs"], { cwd });
  const result = await execute(process.execPath, ["main.mjs"], { cwd });
  expectOutput(result, expected);
  expect(result.stderr).toMatch(/^ERROR: while trying to run no-such-command\n/);
});

test.skipIf(lacks("cpu"))("so does a standalone C program", async () => {
  const { cwd, expected } = prepare(["processes"]);
  await nessie(["compile", "main.nesl", "--target", "c"], { cwd });
  execFileSync("cc", ["-w", "main.c", "-o", "main", "-lm", "-pthread"], { cwd });
  expectOutput(await execute(join(cwd, "main"), [], { cwd }), expected);
});
