// How a program for `cpu` is cut into translation units.
import { expect, test } from "vitest";
import { CPU } from "../../src/backends/c/program.ts";
import { printUnits } from "../../src/backends/c/units.ts";
import { TARGETS } from "../../src/backends/targets.ts";
import { checkProgram } from "../../src/frontend/program.ts";
import { compileToImp } from "../../src/pipelines.ts";

async function unitsOf(text) {
  const options = { target: TARGETS.c, fusion: "greedy", serialise: true, shortcuts: true };
  return printUnits(await compileToImp(checkProgram({ name: "test", text }, {}), options), CPU);
}

const FIB = "function fib(n) = if n < 2 then n else fib(n - 1) + fib(n - 2);";

test("loops and recursion are optimised, and code that runs once is not", async () => {
  const { units } = await unitsOf(`${FIB} sum({fib(i) : i in [0:rand(9)]});`);
  const hotness = (name) =>
    units
      .filter(({ text }) => new RegExp(`^\\w.* ${name}\\(.*\\{$`, "m").test(text))
      .map((unit) => unit.isHot);
  expect(["fib_fn", "kernel_1_range_fn", "main_fn"].map(hotness)).toEqual([
    [true],
    [true],
    [false],
  ]);
});

test("two programs share the runtime's unit, which alone defines its functions", async () => {
  const [first, second] = await Promise.all(["sum([0:rand(9)]);", `${FIB} fib(9);`].map(unitsOf));
  expect(first.runtime).toBe(second.runtime);
  const definition = /^NOINLINE [^;]*\{/m;
  expect(first.runtime).toMatch(definition);
  for (const { text } of first.units) expect(text).not.toMatch(definition);
});
