// Arithmetic is correctly rounded, and the elementary functions keep to the bounds of docs/floats.md, over their whole ranges.
import fc from "fast-check";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { compile } from "../../dist/index.js";
import { rewriteShaders } from "../gpu/shader-modes.js";
import { isSweep } from "../support/corpus.js";
import { lacks } from "../support/nessie.js";

const COUNT = Number(process.env.NESSIE_SAMPLES ?? 12_000);

const positive = (x) => Math.abs(x);
const unit = (x) => (Math.abs(x) > 1.01 ? Math.sin(x) : x);
const any = (x) => x;

/** The expression, its true value, its bound in ulps on WebGPU, and what brings `x` into its domain. */
const FUNCTIONS = [
  ["x + y", (x, y) => x + y, 0],
  ["x - y", (x, y) => x - y, 0],
  ["x * y", (x, y) => x * y, 0],
  ["x / y", (x, y) => x / y, 0],
  ["sqrt(x)", Math.sqrt, 0, positive],
  [
    "float(btoi(x < y) + 2 * btoi(x <= y) + 4 * btoi(x == y) + 8 * btoi(x /= x))",
    (x, y) => (x < y) + 2 * (x <= y) + 4 * (x === y) + 8 * (x !== x),
    0,
  ],
  [
    "if abs(x) < 2.0e9 then float(floor(x)) + 0.5 * float(trunc(x)) else 0.0",
    (x, _, round) =>
      Math.abs(x) < 2e9 ? round(Math.floor(x) + 0) + 0.5 * round(Math.trunc(x) + 0) : 0,
    0,
  ],
  ["exp(x)", Math.exp, 2],
  ["ln(x)", Math.log, 2, positive],
  ["sin(x)", Math.sin, 3],
  ["cos(x)", Math.cos, 3],
  ["tan(x)", Math.tan, 5],
  ["asin(x)", Math.asin, 4, unit],
  ["acos(x)", Math.acos, 4, unit],
  ["atan(x)", Math.atan, 3],
  ["atan2(x, y)", Math.atan2, 4],
  ["sinh(x)", Math.sinh, 3],
  ["cosh(x)", Math.cosh, 3],
  ["tanh(x)", Math.tanh, 4],
  [
    "expt(x, y)",
    (x, y) => (x === 1 ? 1 : x ** y),
    (x, y) => 3 + Math.min(Math.abs(y), 2048) + 2 * Math.abs(y * Math.log(x)),
    positive,
  ],
];

/** Elsewhere they are the C library's or V8's, but for our `exp` and `ln`. The true values here may be an ulp off too. */
const CPU_ULPS = 2;

const FORMATS = {
  32: { round: Math.fround, digits: 24, least: 2 ** -126, most: 3.4028234663852886e38 },
  64: { round: any, digits: 53, least: 2 ** -1022, most: Number.MAX_VALUE },
};

/** Every pair of the special values, and then a mix of all floats, moderate ones, and ones near each other or near a zero of the sine. */
function samples({ round, least, most }, float, backend) {
  const sizes = [
    0,
    0.5,
    1,
    2,
    3,
    10,
    2049,
    least,
    most,
    Math.log(most),
    Math.log(most) + 0.69,
    Infinity,
  ];
  const specials = [NaN, ...sizes, ...sizes.map((x) => -x)];
  const pairs = specials.flatMap((x) => specials.map((y) => [x, y]));
  const fraction = fc
    .tuple(fc.integer(), fc.nat())
    .map(([high, low]) => (high + low / 2 ** 31) / 2 ** 31);
  const scaled = (powers) =>
    fc.tuple(fraction, fc.integer(powers)).map(([x, power]) => x * 2 ** power);
  const number = fc.oneof(
    float === 32 ? fc.float() : fc.double(),
    scaled({ min: -3, max: 3 }),
    scaled({ min: -30, max: 31 }),
    scaled({ min: -50, max: 0 }).map((x) => 1 + x),
    fc.integer({ min: -3000, max: 3000 }).map((k) => (k * Math.PI) / 2),
    fc.integer({ min: -200, max: 200 }),
  );
  const near = fc
    .tuple(number, scaled({ min: -54, max: 0 }))
    .map(([x, change]) => [x, x * (1 + change)]);
  const random = fc.sample(
    fc.noBias(fc.oneof(fc.tuple(number, number), fc.tuple(number, number), near)),
    { seed: 1, numRuns: COUNT },
  );
  // The double that is nearest to a multiple of pi / 2, at which glibc's tangent is 14 ulps off.
  const hardest = backend === "cpu" ? [] : [[6381956970095103 * 2 ** 797, 1]];
  return [...pairs, ...hardest, ...random].map((pair) => pair.map(round));
}

function ulpsApart(got, wanted, { round, digits, least, most }) {
  if (Object.is(got, round(wanted))) return 0;
  if (got === 0 && wanted === 0) return Infinity;
  const [a, b] = [got, wanted].map((x) => Math.max(-most, Math.min(x, most)));
  const apart =
    Math.abs(a - b) / 2 ** (Math.floor(Math.log2(Math.max(Math.abs(b), least))) - digits + 1);
  return Number.isNaN(apart) ? Infinity : Math.max(apart, Number.MIN_VALUE);
}

describe.for([
  ["js", 32],
  ["cpu", 32],
  ["cpu", 64],
  ...(isSweep ? [["webgpu", 32]] : []),
  ["webgpu", 32, "liberties"],
  ["webgpu", 64, "liberties"],
])("%s at %i bits", ([backend, float, mode]) => {
  const format = FORMATS[float];
  const source = FUNCTIONS.map(
    ([text], k) =>
      `function f${k}(xs, ys) : ([float], [float]) -> [float] = {${text} : x in xs; y in ys};`,
  );
  const pairs = samples(format, float, backend);
  let program;

  beforeAll(async () => {
    if (lacks(backend)) return;
    if (backend === "webgpu") await rewriteShaders(mode);
    program = await compile(source.join("\n"), { backend, float });
  });
  afterAll(() => program?.dispose());

  // SwiftShader is slow to compile the elementary functions of doubles.
  const isChecked = ([, , ulps]) => isSweep || backend !== "webgpu" || float === 32 || ulps === 0;
  test.skipIf(lacks(backend)).for(FUNCTIONS.filter(isChecked))("%s", async (row) => {
    const [text, truth, ulps, domain = any] = row;
    const [xs, ys] = [pairs.map(([x]) => format.round(domain(x))), pairs.map(([, y]) => y)];
    const results = await program.call(`f${FUNCTIONS.indexOf(row)}`, xs, ys);
    const isSubnormal = (x) => x !== 0 && Math.abs(x) < format.least;
    const faults = xs.flatMap((x, k) => {
      const [y, got] = [ys[k], results[k]];
      const wanted = truth(x, y, format.round);
      const mayFlush = backend === "webgpu" && (float === 32 || text.startsWith("expt"));
      if (mayFlush && [x, y, wanted / 4].some(isSubnormal)) return [];
      const bound = typeof ulps === "function" ? ulps(x, y) || 0 : ulps;
      const allowed = backend === "webgpu" || ulps === 0 ? bound : CPU_ULPS;
      return ulpsApart(got, wanted, format) <= allowed
        ? []
        : [{ x, y, got, wanted, ulps: ulpsApart(got, wanted, format) }];
    });
    expect(faults.sort((a, b) => b.ulps - a.ulps).slice(0, 2)).toEqual([]);
  });
});
