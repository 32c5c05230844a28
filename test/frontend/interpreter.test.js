import { expect, test } from "vitest";
import { floatText } from "../../runtime/js/float-text.ts";
import { execute, fault, run } from "./harness.js";

test("recurses deeply, loops without nesting, and stops an endless recursion", () => {
  const down = "function down(n) = if n == 0 then 0 else 1 + down(n - 1);";
  const loop = "function loop(n) = if n == 0 then t else loop(n - 1);";
  expect(run(`${down} ${loop} down(200000), loop(2200000);`)).toEqual(["(200000, t)"]);
  expect(fault(`${down} down(-1);`)).toMatch(/^runtime .* more than 2097152 calls deep/);
});

test("reports a fault of the library at the program's call", () => {
  expect(fault('function g(s) =\n  take(s, 3);\ng("ab");')).toMatch(/^runtime 2:3 .* \(in take\)$/);
  expect(fault('error("no");')).toBe("runtime 1:1 ERROR: no");
});

test("rounds every operation under 32-bit floats", () => {
  const text = "16777216.0 + 1.0 - 16777216.0, 0.1, 1e39;";
  expect(run(text, { float: "f32" })).toEqual(["(0.0, 0.1, inf)"]);
  expect(run(text)).toEqual(["(1.0, 0.1, 1.0e+39)"]);
});

test("updates in place, and still keeps old versions", () => {
  const fill = "function fill(s, i) = if i == #s then s else fill(rep(s, i, i), i + 1);";
  const { lines, steps } = execute(`${fill} a = dist(1, 5000); sum(fill(a, 0)), sum(a);`);
  expect(lines).toEqual(["(12497500, 5000)"]);
  expect(steps).toBeLessThan(50 * 5000);
});

test.each(["[0:n]", "dist(1, n)", "{1.0 + 1e-13 * float(i) : i in [0:n]}", "dist(0.0 / 0.0, n)"])(
  "selects and removes duplicates in linear work from %s",
  (keys) => {
    const { steps } = execute(`n = 4000; s = ${keys}; median(s), #remove_duplicates(s);`);
    expect(steps).toBeLessThan(400 * 4000);
  },
);

test("repeats its random numbers for a seed", () => {
  const draw = (seed) => run("{rand(1000000) : i in [0:3]};", { seed });
  expect(draw(1)).toEqual(draw(1));
  expect(draw(1)).not.toEqual(draw(2));
});

test("prompts again after an empty line, and gives up at the end of input", () => {
  const input = ["\n", "h\u00e9\n"];
  expect(run('prompt(">"); prompt(">");', { input })).toEqual(['>>"h\u00e9"', '>""']);
});

test.each([
  [-0, "-0.0"],
  [100, "100.0"],
  [1e-5, "0.00001"],
  [1e-7, "1.0e-7"],
  [1e15, "1000000000000000.0"],
  [1.5e20, "1.5e+20"],
  [1 / 3, "0.3333333333333333"],
  [-Infinity, "-inf"],
  [NaN, "nan"],
])("prints the float %d as %s", (x, text) => expect(floatText(x, 64)).toBe(text));
