// What flattening and fusion promise a GPU, in dispatches, read-backs and bytes.
import { describe, expect, test } from "vitest";
import { invoke, lacks, measure, outputOf } from "../support/nessie.js";

const QUICKSORT = `function quicksort(v) =
    if #v <= 1 then v
    else let pivot = v[#v / 2];
             below = {x in v | x < pivot}; same = {x in v | x == pivot}; above = {x in v | x > pivot};
             sorted = {quicksort(part) : part in [below, above]}
         in sorted[0] ++ same ++ sorted[1];
  function levels(v) =
    if #v <= 1 then 1
    else let pivot = v[#v / 2] in 1 + max(levels({x in v | x < pivot}), levels({x in v | x > pivot}));
  keys = {hash(i, 1000000) : i in [0:10000]};`;

describe.skipIf(lacks("webgpu"))("webgpu", () => {
  test("quicksort takes at most 20 dispatches and 2 read-backs per level", async () => {
    const levels = Number(await outputOf(`${QUICKSORT} levels(keys);`, "--backend js"));
    const source = `${QUICKSORT} quicksort(keys);`;
    const { stdout, dispatches, readbacks } = await measure(
      source,
      "--backend webgpu --no-shortcuts",
    );
    expect(stdout).toBe(await outputOf(`${QUICKSORT} sort(keys);`, "--backend js"));
    expect(dispatches).toBeLessThanOrEqual(20 * levels);
    // One more fetches the result.
    expect(readbacks).toBeLessThanOrEqual(2 * levels + 1);
  });

  test("rows that lie end to end are not measured again in a later statement or a loop", async () => {
    const program = (rounds) => `rows = partition([0:30000], {2 + 2 * rem(i, 2) : i in [0:10000]});
      function scale(rows, by, k) =
        if k == 0 then by else scale(rows, {sum({x + by[0] : x in row}) : row in rows}, k - 1);
      first(time(scale(rows, [0], #[0:${rounds}])))[1];`;
    const [one, three] = [
      await measure(program(1), "--backend webgpu"),
      await measure(program(3), "--backend webgpu"),
    ];
    expect([one.stdout, three.stdout]).toEqual(["14\n", "26\n"]);
    // A round reads `by[0]` on the device, and sums.
    expect([three.kernels - one.kernels, three.readbacks - one.readbacks]).toEqual([2 * 2, 0]);
  });

  test("inner reductions run in one thread, with no vector of all the pairs", async () => {
    const source = `function distance(a, b) = sum({abs(x - y) : x in a; y in b});
      points = {{rem(i * j + i, 17) : j in [0:4]} : i in [0:20000]};
      sum({min_index({distance(p, c) : c in take(points, 16)}) : p in points});`;
    const [serial, flattened] = [
      await measure(source, "--backend webgpu"),
      await measure(source, "--backend webgpu --no-serialise"),
    ];
    expect([serial.stdout, flattened.stdout]).toEqual(
      Array(2).fill(await outputOf(source, "--backend js")),
    );
    expect(serial.peakBytes).toBeLessThan(4 * 20000 * 16);
    expect(flattened.peakBytes).toBeGreaterThan(4 * 20000 * 16);
  });

  test("so does one reduction that is equally long for every element", async () => {
    const source = `b = {rem(i, 7) : i in [0:50]}; sum({sum({x * y : y in b}) : x in [0:20000]});`;
    const { stdout } = await invoke(["compile", "-", "--explain"], { input: source });
    expect(stdout).toContain("both versions");
    expect(await outputOf(source, "--backend webgpu")).toBe(await outputOf(source, "--backend js"));
  });

  test("but not if one element has most of the work", async () => {
    const program = (longest) => `rows = {[0:if i == 5 then ${longest} else 3] : i in [0:10000]};
      sum({let total = sum(r) in count({x * #r > total : x in r}) : r in rows});`;
    const [even, skewed] = [
      await measure(program(4), "--backend webgpu"),
      await measure(program(40000), "--backend webgpu"),
    ];
    expect([even.stdout, skewed.stdout]).toEqual(["10001\n", "29999\n"]);
    expect(skewed.kernels).toBeGreaterThan(even.kernels);
  });
});
