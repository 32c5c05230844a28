// What the tests of libraries share: the two programs, and what their callers should print.
import { cpSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { execute, invoke, ROOT, scratch } from "../support/nessie.js";

export const ZOO = `add scalars lookup overwrite quicksort:int quicksort:float multiply:float words
  backwards swap draw say depth nested refuse hoard repeat free`.split(/\s+/);

export const STATS = ["fit", "totals:int", "primes"];

/** What each of the examples prints. */
export const EXAMPLE_OUTPUT = `y = 2 x + 1
stats.nesl:8:13: error: the sequences differ in length: 4 and 3
          sum({(x - x_mean) * (y - y_mean) : x in xs; y in ys}) / sum({(x - x_mean) ^ 2 : x in xs})
              ^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^^
totals 3,0,6
9592 primes, up to 99991
`;

/** A scratch folder with the files of the examples and of these tests. */
export function workshop(files) {
  const folder = scratch(files);
  for (const from of ["examples/embedding", "test/embedding"])
    cpSync(join(ROOT, from), folder, { recursive: true });
  return folder;
}

/** `command` is what follows `nessie-ts compile`. */
export async function compileLibrary(cwd, command, entries) {
  const args = [...command.split(" "), ...entries.flatMap((entry) => ["--entry", entry])];
  expect(await invoke(["compile", ...args], { cwd })).toEqual({ code: 0, stdout: "", stderr: "" });
}

/** The output of a command that must succeed. Its arguments are separated by spaces. */
export async function succeed(cwd, command, args = "", env = {}) {
  const ending = await execute(command, args.split(" ").filter(Boolean), { cwd, env });
  expect(ending.code, ending.stdout + ending.stderr).toBe(0);
  return ending.stdout;
}
