// The answers of the benchmarks. Their speed is for `npm run bench`.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { SUITES } from "../../bench/suites.js";
import { lacks, outputOf, ROOT } from "../support/nessie.js";

const read = (path) => readFileSync(join(ROOT, "bench", path), "utf8");
const suite = JSON.parse(read("suite.json"));

async function checksumOf(name, n, flags) {
  return Number(
    (await outputOf(`${read(`nesl/${name}.nesl`)}\nfirst(bench(${n}));`, flags)).trim(),
  );
}

describe.skipIf(lacks("cpu"))("full size on cpu", () => {
  test.for(suite)("$name", async ({ name, n, checksum }) => {
    expect(Math.abs((await checksumOf(name, n, "--backend cpu")) / checksum - 1)).toBeLessThan(
      1e-6,
    );
  });
});

describe.skipIf(lacks("cpu"))("the wide suite and its other spellings, small, on cpu", () => {
  test.for([...SUITES.wide, ...SUITES.spellings])(
    "$name",
    async ({ source, small_n, small_checksum }) => {
      const program = `${readFileSync(source, "utf8")}\nfirst(bench(${small_n}));`;
      expect(Number(await outputOf(program, "--backend cpu")) / small_checksum).toBeCloseTo(1, 6);
    },
  );
});

// Relative tolerances. One rounding in binary32 is 6e-8. The interpreter adds n terms one after
// another, and so is off by about sqrt(n) roundings of the running sum: 6e-6 for n = 10,000.
const TOLERANCES = {
  // The same operations on ints, and one conversion.
  median: 0,
  // That, for sums whose terms cancel down to a few times the running sum's typical size.
  dot: 5e-5,
  quicksort: 5e-5,
  spmv: 5e-5,
  // Two sums in a row: the second's terms are divided by the first.
  norm2: 1e-4,
  // The residuals are differences of means and slopes that carry such errors themselves.
  linefit: 1e-4,
  // exp and ln differ by a few roundings, and a price is the difference of terms ten times larger.
  blackscholes: 1e-4,
  // sin and cos move bodies by a rounding, which close pairs, a thousandth apart, magnify.
  barneshut: 1e-3,
  // A fused multiply-add may change the count of a boundary pixel: one is worth up to 255 in 34,219.
  mandelbrot: 1e-2,
};

describe.skipIf(lacks("webgpu"))("small on webgpu, against interp --float 32", () => {
  test.for(suite.filter(({ name }) => name !== "quickhull"))(
    "$name",
    async ({ name, small_n: n }) => {
      const expected = await checksumOf(name, n, "--backend interp --float 32");
      const found = await checksumOf(name, n, "--backend webgpu --no-shortcuts");
      expect(Math.abs(found / expected - 1)).toBeLessThanOrEqual(TOLERANCES[name]);
    },
  );

  // Whole coordinates below 2^10 make every height exact, fused or not, so the corners must be equal.
  test("quickhull", async () => {
    const source = `${read("nesl/quickhull.nesl")}
      square = {(rem(noise(i, 1), 2001) - 1000, rem(noise(i, 2), 2001) - 1000) : i in [0:5000]};
      hull({(float(x), float(y)) : (x, y) in square | x * x + y * y < 1000000});`;
    const expected = await outputOf(source, "--backend interp --float 32");
    expect(expected.split("), (").length).toBeGreaterThan(30);
    expect(await outputOf(source, "--backend webgpu --no-shortcuts")).toBe(expected);
  });
});
