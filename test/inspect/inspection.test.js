import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { printC } from "../../src/backends/c/program.ts";
import { printWgsl } from "../../src/backends/wgsl/print.ts";
import { dumpText } from "../../src/inspect/dumps.ts";
import { graphvizText } from "../../src/inspect/graphviz.ts";
import { checkSource, inspect } from "../../src/inspect/inspection.ts";
import { loadSolver } from "../../src/lambda-cu/fusion/highs.ts";
import { TARGETS } from "../../src/backends/targets.ts";
import { compileToImp } from "../../src/pipelines.ts";

const GPU = { target: TARGETS.wgsl, fusion: "ilp", serialise: true, shortcuts: true };
const CPU = { target: TARGETS.c };

const inspected = (text, options) => inspect(checkSource(text), { ...GPU, ...options });
const paper = (name) => readFileSync(new URL(`papers/${name}.nesl`, import.meta.url), "utf8");
const names = (definitions) => definitions.map(({ name }) => name);

// After a change that is meant, `npx vitest run test/inspect -u` writes these again.
test.for([
  ["dot-product", "dotp"],
  ["norm2", "norm2"],
  ["factorial", "fact", { serialise: false }],
  ["sparse-product", "sparse_mxv"],
])("%s, as in the papers", async ([name, only, options]) => {
  const inspection = await inspected(paper(name), options);
  const parts = ["vcode", "lambda-cu", "fused"].map(
    (stage) => `% ${stage} %\n${dumpText(inspection.dump(stage, only), "program.nesl")}`,
  );
  const text = [...parts, graphvizText(inspection.graphs(only))].join("\n");
  await expect(text).toMatchFileSnapshot(`papers/${name}.txt`);
});

test("watching changes nothing of the generated code", async () => {
  const text = paper("factorial") + paper("norm2");
  const unwatched = await compileToImp(checkSource(text), GPU);
  expect(printWgsl((await inspected(text)).imp)).toBe(printWgsl(unwatched));
});

test("a program that has run no kernel has an empty profile", async () => {
  const inspection = await inspected("1 + 2;", { profile: true });
  expect(inspection.profile(undefined)).toEqual({ kernels: [], timeline: [], untimed: false });
});

describe("dumps", () => {
  test("each stage, and the target's code, has lines from the line of the division", async () => {
    const inspection = await inspected(paper("norm2"), CPU);
    const stages = ["core", "vcode", "lambda-cu", "fused", "imp"];
    const dumps = stages.map((stage) => inspection.dump(stage).flatMap(({ lines }) => lines));
    for (const lines of [...dumps, inspection.code(printC(inspection.imp))]) {
      const divisions = lines.filter(({ text }) => /^[^"]* \/ .*sum[12]/.test(text));
      expect(new Set(divisions.map(({ place }) => place?.line))).toEqual(new Set([5]));
    }
  });

  test("expressions keep their grouping", async () => {
    const formula = "a - (b - c) * (a / (b * c)) - (a + b)";
    const inspection = await inspected(
      `{${formula} : (a, b, c) in dist((1.0, 2.0, rand(1.0)), rand(9))};`,
    );
    expect(dumpText(inspection.dump("core"), "")).toMatch(
      / - \(.* - c\) \* \(.* \/ \(.* \* .*\)\) - /,
    );
  });

  test("VCODE names the maps that are instructions of Blelloch's", async () => {
    const inspection = await inspected(`n = rand(9); a = [0:n]; dist(1.5, n); {a[i] : i in a};
      b = {i * i : i in a}; {x + y : x in b; y in b}; permute(b, a);`);
    const text = dumpText(inspection.dump("vcode"), "");
    for (const name of ["INDEX (n", "DIST FLOAT 1.5", "* INT a, a", "+ INT b, b", "DPERMUTE"])
      expect(text).toContain(`= ${name}`);
  });

  test("one function is shown with its versions and kernels, and where it was inlined", async () => {
    const inspection = await inspected(`${paper("factorial")} fact(3);\n${paper("dot-product")}`);
    expect(names(inspection.dump("vcode", "FACT")).sort()).toEqual(["fact", "fact^v"]);
    expect(names(inspection.dump("fused", "dotp"))).toEqual([
      expect.stringMatching(/^KF/),
      "line_12",
    ]);
    expect(names(inspection.dump("types", "dotp"))).toEqual(["dotp"]);
    const [kernel] = names(inspection.dump("fused", "dotp"));
    expect(names(inspection.dump("imp", "dotp"))).toContain(kernel.replace("KF", "kernel "));
  });
});

test("norm2 is fused as in the paper: both sums, and then both divisions", async () => {
  const [{ nodes, edges, clusters }] = (await inspected(paper("norm2"))).graphs();
  const members = clusters.map((c) => [c.name, ...c.nodes.map((k) => nodes[k].operation)]);
  expect(members).toEqual([
    ["KF1", "REDUCE", "FILTER", "REDUCE"],
    ["KF2", "MAP", "MAP"],
  ]);
  const preventing = edges.filter(({ kind }) => kind === "preventing");
  expect(preventing.map(({ label }) => label)).toEqual(["sum1", "sum2"]);
});

test("the linear program that is written out can be solved, and gives each region's clusters", async () => {
  const inspection = await inspected(`${paper("norm2")} norm2(xs ++ xs);`);
  const values = (await loadSolver())(inspection.linearProgram());
  const together = [...values].filter(([name, value]) => name.includes("same") && value > 0.5);
  const expected = ["r1_same_0_1", "r1_same_2_3", "r2_same_0_1", "r2_same_2_3"];
  expect(together.map(([name]) => name).sort()).toEqual(expected);
});

describe("explanations", () => {
  const DATA = "(a, b) = ([1, 0, 1], [2, 3]);\n";
  const explained = async (text, options, kind) =>
    (await inspected(DATA + text, { fusion: "greedy", ...options }))
      .explanations()
      .filter((e) => e.kind === kind && e.place.line > 1);
  const TREE =
    "function tree(n) = if n < 1 then 1 else sum({tree(m) : m in [n - 1, n - 2]}); tree(#a);";

  test.for([
    ["{x + 1 : x in a | x > 2};", {}, "thunk", "scalar code"],
    ["{sum({x * y : y in a}) : x in a};", {}, "both versions", "many and even"],
    ["{sum({x * y : y in a}) : x in a};", CPU, "serial code", "spread over the threads"],
    ["{sum({x * y : y in a}) : x in a};", { serialise: false }, "flattened", "--no-serialise"],
    ["{sum({x * y : y in [0:99]}) : x in [0:20]};", {}, "flattened", "too few elements"],
    ["{sum(take(b, x)) : x in a};", {}, "flattened", "one reduction"],
    ["{sum(plus_scan([0:x])) : x in a};", {}, "flattened", "cannot allocate"],
    ["{[0:x] : x in a};", {}, "flattened", "builds a sequence"],
    ["{[0:x] : x in a};", CPU, "flattened", "only further maps"],
    ["{if x > 1 then a else b : x in a};", {}, "flattened", "stored apart"],
    [TREE, {}, "flattened", "recursive"],
    [TREE, CPU, "unrolled", "side by side"],
    ["{x : x in a};", CPU, "eliminated", "a copy"],
    ["function unused(s) = {x + 1 : x in s};", {}, "not compiled", "nothing calls"],
  ])("%s %j: %s", async ([text, options, outcome, reason]) => {
    const [outermost] = await explained(text, options, "apply-to-each");
    expect(outermost).toMatchObject({ outcome, message: expect.stringContaining(reason) });
    expect(outermost.place.column).toBe(text.indexOf("{") + 1);
  });

  test.for([
    ["let s = sum(a) in {x * s : x in a};", {}, /needs the total `s` of KF\d+'s REDUCE/],
    ["let s = sum(a) + 1 in {x * s : x in a};", CPU, /gets a value `s` from scalar code/],
    ["let s = plus_scan(a) in sum(s);", {}, /needs the result `s` of KF\d+'s SCAN/],
    [
      "let c = {x / 3 * x : x in a} in {c[x] : x in a};",
      {},
      /reads a result `c` of KF\d+ at other/,
    ],
    ["plus_scan({x : x in a | x > 2});", {}, /scans what KF\d+ keeps/],
    ["sum(a), sum(b);", {}, /sizes are not known to be equal/],
    ["{gcd(x, 12) : x in a}, sum(a);", {}, /one has a loop/],
    ["let s = sum(a); p = print_char(`a) in s + product(a);", {}, /input, output or a clock/],
    ["sum(a), product(a);", { fusion: "none" }, /--fusion is none/],
  ])("%s %j", async ([text, options, reason]) => {
    const messages = (await explained(text, options, "unfused")).map(({ message }) => message);
    expect(messages).toEqual([expect.stringMatching(reason)]);
  });

  test("kernels that are fused leave nothing to explain", async () => {
    expect(await explained("sum(a), product(a);", {}, "unfused")).toEqual([]);
  });
});
