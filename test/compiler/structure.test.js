// What the optimisations promise, as counts of kernels run and of bytes in use.
import { describe, expect, test } from "vitest";
import { lacks, measure, nessie } from "../support/nessie.js";

const INPUTS = `xs = {float(rem(i, 7)) - 2.0 : i in [0:100000]}; ys = {float(rem(i, 3)) : i in [0:100000]};
  xs[1], ys[1];`;

/** The kernels that the last statement runs, beyond the two that make the inputs. */
async function kernelsOf(source, flags = "--backend js") {
  return (await measure(INPUTS + source, flags)).kernels - 2;
}

const DOT = "function dot(a, b) = sum({x * y : x in a; y in b}); dot(xs, ys);";
const NORM2 = `function norm2(v) =
    let sum1 = sum(v); gts = {x : x in v | x > 0.0}; sum2 = sum(gts)
    in ({x / sum1 : x in v}, {x / sum2 : x in v});
  norm2(xs);`;
const VIEWS = `a = [0:1000000];
  sum({r[i] + a[#r - 1 - i] - 999998 : r in dist(a, #a); i in [0:#a]});
  b = {r[i] + a[#r - 1 - i] : r in dist(a, #a); i in [0:#a]}; b[17];`;

describe.for(["js", "cpu", "webgpu"])("%s", (backend) => {
  const check = test.skipIf(lacks(backend));
  check("a dot product is one kernel", async () =>
    expect(await kernelsOf(DOT, `--backend ${backend}`)).toBe(1),
  );
  check("norm2 is two kernels", async () =>
    expect(await kernelsOf(NORM2, `--backend ${backend}`)).toBe(2),
  );
  check.for(["", " --no-serialise"])(
    "a million views of a million elements fit in 100 MB%s",
    async (flags) => {
      const { stdout, peakBytes } = await measure(VIEWS, `--backend ${backend}${flags}`);
      expect(stdout).toBe("1000000\n999999\n");
      expect(peakBytes).toBeLessThan(100e6);
    },
  );
});

describe("fusion", () => {
  test("norm2 is two kernels by either schedule, and more without one", async () => {
    expect(await kernelsOf(NORM2, "--backend js --fusion greedy")).toBe(2);
    expect(await kernelsOf(NORM2, "--backend js --fusion none")).toBeGreaterThan(4);
  });

  test.for([
    ["sibling filters", "({x in xs | x < 1.0}, {x in xs | x == 1.0}, {x in xs | x > 1.0});"],
    ["filter, map, filter, reduce", "sum({y in {x * x : x in xs | x > 0.0} | y < 9.0});"],
    ["map and scan", "plus_scan({x + y : x in xs; y in ys});"],
    ["independent reductions", "sum(xs), max_val(xs), min_index(xs);"],
    ["sums of sequences that are zipped later", "sum(xs), sum(ys), {x * y : x in xs; y in ys};"],
    ["a stencil", "{sum({xs[i + d] : d in [-1, 0, 1]}) : i in [1:#xs - 1]};"],
    [
      "a map into an operator of the program's own",
      "reduce(((l, r) => if r == 0.0 then l else r), 1.0, {x * y : x in xs; y in ys});",
    ],
    [
      "a reduction of triples",
      "reduce((((a, b, c), (d, e, g)) => (a + d, max(b, e), c + g)), (0.0, 0.0, 1), {(x, y, 1) : x in xs; y in ys});",
    ],
    [
      "an inclusive scan beside a reduction",
      "inclusive_scan(max, {x * x : x in xs}), reduce(min, 0.0, xs);",
    ],
    ["generators", "sum({i * k : i in [0:#xs]; k in dist(3, #xs)});"],
    [
      "conditionals and tail recursion",
      "function ones(n, k) = if n == 0 then k else ones(n / 2, k + rem(n, 2)); sum({ones(i, 0) : i in [0:#xs]});",
    ],
  ])("one kernel: %s", async ([, source]) => expect(await kernelsOf(source)).toBe(1));

  test("an invariant sum is computed once, outside the loop", async () => {
    expect(await kernelsOf("{x / sum(xs) : x in xs};")).toBe(2);
  });

  test("many elements take the lanes from a reduction that they share, unless it is far longer", async () => {
    const kernelsFor = (centres) =>
      kernelsOf(`cs = {x * x : x in take(xs, ${centres})}; cs[1];
        {min_index({abs(x - c) : c in cs}) : x in take(ys, 1000)};`);
    expect(await kernelsFor(64)).toBe(2);
    expect(await kernelsFor(65)).toBe(2);
    expect(await kernelsFor(5000)).toBe(1002);
  });

  test("a flattened sparse product is one segmented reduction", async () => {
    const rows = "rows = {{(j, 1.0) : j in [0:rem(i, 5)]} : i in [0:1000]}; rows[1];";
    const flags = "--backend js --no-serialise";
    const before = await kernelsOf(rows, flags);
    expect(
      (await kernelsOf(`${rows} {sum({a * xs[j] : (j, a) in row}) : row in rows};`, flags)) -
        before,
    ).toBe(1);
  });

  test("the solver keeps a producer with its inputs where greed would read them twice", async () => {
    const input = `function spread(ps) =
        let products = {a * b * c * d : (a, b, c, d) in ps}; total = sum({a + b + c + d : (a, b, c, d) in ps})
        in {p / total : p in products};
      ps = {(x, x + 1.0, x + 2.0, x + 3.0) : x in [1.0, 2.0]}; spread(ps);`;
    const firstPass = async (fusion) => {
      const { stdout } = await nessie(["compile", "-", "--dump", "fused", "--fusion", fusion], {
        input,
      });
      return /= ([A-Z &]*REDUCE[A-Z &]*) \{/.exec(stdout)[1];
    };
    expect(await firstPass("greedy")).toBe("REDUCE");
    expect(await firstPass("ilp")).toMatch("MAP");
  });
});

describe("joins", () => {
  const elementsCopied = async (source) => {
    const { profile } = await measure(source, "--backend js --profile");
    return profile.reduce((sum, row) => sum + (row.name === "append" ? row.elements : 0), 0);
  };

  test.for([
    ["flatten", "flatten({leaves(a, b) : a in [lo, mid]; b in [mid, hi]})"],
    ["++", "leaves(lo, mid) ++ [mid] ++ leaves(mid, hi)"],
  ])("divide and conquer by %s copies nothing", async ([, join]) => {
    const source = `function leaves(lo, hi) =
        if hi - lo <= 4 then {i * i : i in [lo:hi]} else let mid = (lo + hi) / 2 in ${join};
      leaves(0, 4096)[9];`;
    expect(await elementsCopied(source)).toBe(0);
  });

  test("parts that are needed again are copied", async () => {
    const source = "a = {i * i : i in [0:1000]}; b = {-x : x in a} ++ a; b[1], a[1];";
    expect(await elementsCopied(source)).toBe(1000);
  });
});

describe.for(["--backend js", "--backend js --no-serialise"])("memory, %s", (flags) => {
  test("a choice between two long sequences copies neither per element", async () => {
    const source = `a = [0:100000]; b = reverse(a);
      rows = {if evenp(i) then a else b : i in [0:100000]}; count({r[0] > 0 : r in rows});`;
    const { stdout, peakBytes } = await measure(source, flags);
    expect(stdout).toBe("50000\n");
    expect(peakBytes).toBeLessThan(10e6);
  });

  test("updates in a loop reuse one vector", async () => {
    const source = `function fill(v, i) = if i == 50 then v else fill(v <- [(i, v[i - 1] + 1)], i + 1);
      fill(dist(0, 1048576), 1)[49];`;
    const { stdout, peakBytes } = await measure(source, flags);
    expect(stdout).toBe("49\n");
    expect(peakBytes).toBeLessThan(1.1 * 4 * 1048576);
  });

  test("recursion keeps no dead vector alive", async () => {
    const source = `function deep(v, n) = if n == 0 then v[0] else 1 + deep({x + 1 : x in v}, n - 1);
      deep(dist(0, 262144), 100);`;
    const { stdout, peakBytes } = await measure(source, flags);
    expect(stdout).toBe("200\n");
    expect(peakBytes).toBeLessThan(2.1 * 4 * 262144);
  });
});
