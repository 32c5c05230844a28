// Programs at the edges of size and syntax, and programs past the limits, on every compiled back end.
import { describe, expect, test } from "vitest";
import { CLI, execute, lacks, outputOf } from "../support/nessie.js";

const range = (n) => Array.from({ length: n }, (_, k) => k);
const KEYWORDS =
  "int32_t while for void static return var fn loop struct main rt yield class this f32 params self real bool result0 strip lane".split(
    " ",
  );
const AWKWARD = "*/ ${x} %s %n ??/ </script> ` {0} \\\\";

const WORKING = {
  "a tail loop of 3 million steps": [
    "function go(i, s) = if i == 3000000 then s else go(i + 1, s + rem(i, 3)); go(0, 0);",
    "3000000",
  ],
  "recursion 100,000 deep": [
    "function down(n) = if n == 0 then 0 else 1 + down(n - 1); down(100000);",
    "100000",
  ],
  "mutual recursion 100,000 deep": [
    `function odd(n) : int -> bool;
     function even(n) = if n == 0 then t else odd(n - 1);
     function odd(n) = if n == 0 then f else even(n - 1);
     even(100001), {even(n) : n in [7, 1000]};`,
    "(f, [f, t])",
  ],
  "200,000 updates in place": [
    `function fill(v, i) = if i == #v then v else fill(rep(v, v[i - 1] + 1, i), i + 1);
     let v = fill(dist(0, 200000), 1) in (v[199999], sum({rem(x, 2) : x in v}));`,
    "(199999, 100000)",
  ],
  "a literal of 50,000 elements": [
    `v = [${range(50000)}]; sum(v), v[49999];`,
    "(1249975000, 49999)",
  ],
  "a let of 3,000 bindings": [
    `function long(x0) = let ${range(3000)
      .map((k) => `x${k + 1} = x${k} + ${k % 2}`)
      .join("; ")} in x3000;
     {long(x) : x in [0:3]};`,
    "[1500, 1501, 1502]",
  ],
  "names that are keywords elsewhere": [
    `${KEYWORDS.map((word) => `function ${word}(${word}) = if ${word} < 1 then 0 else ${word} - 1;`).join("\n")}
     function void(n) = if n == 0 then 0 else 1 + void(n - 1);
     ${`let ${KEYWORDS.map((word) => `${word} = {x + 1 : x in [0:void(5000)]}`)
       .filter((b) => !b.startsWith("void"))
       .join("; ")} in sum(while ++ this);`}`,
    "25005000",
  ],
  "text that means something to C, WGSL or JavaScript": [
    `sum({x + #"${AWKWARD}" : x in [0:5000]}), "${AWKWARD}";`,
    `(${12497500 + 5000 * (AWKWARD.length - 1)}, "${AWKWARD}")`,
  ],
  "min_int / -1": [
    "ds = dist(-1, 5000); min_int / -1, min_int / ds[0], min_val({min_int / d : d in ds}), max_val({rem(min_int, d) : d in ds});",
    "(-2147483648, -2147483648, -2147483648, 0)",
  ],
};

const REFUSED = {
  "endless recursion": [
    "function up(n) = 1 + up(n + 1);\nup(0);",
    /:1:\d+: error: recursion is too deep/,
  ],
  "an append past 2^31 - 1 elements": [
    "nothing = dist(x => x, 2000000000);\n#(nothing ++ nothing);",
    /:2:\d+: error: a sequence would have more than 2147483647 elements/,
  ],
  "segments that overflow only when summed": [
    "rows = dist([0:100000], 43000);\nflatten(rows)[5];",
    /:2:\d+: error: a sequence would have more than 2147483647 elements/,
  ],
  "exhausted memory": [
    "1;\nbig = {float(i) : i in [0:2000000000]};\nbig[5];",
    // A WebGPU device says so only when it is next waited for.
    /:2:\d+: error: out of memory|:[23]:\d+: error: the device is out of memory/,
  ],
  "an awkward message": [
    `\nall({if x == 4999 then error("${AWKWARD}") else t : x in [0:5000]});`,
    `:2:${"all({if x == 4999 then ".length + 1}: error: ERROR: ${AWKWARD.slice(0, -1)}\n`,
  ],
};

test("a cap on address space too low for the solver does not stop a program", async () => {
  const input = `ps = {(i, i + 1, i + 2, i + 3) : i in [1:3]};
    let products = {a * b * c * d : (a, b, c, d) in ps}; total = sum({a + b + c + d : (a, b, c, d) in ps})
    in {p / total : p in products};`;
  const capped = ["-c", 'ulimit -v 4000000; exec "$@"', "capped", process.execPath, CLI];
  const result = await execute("bash", [...capped, "run", "-", "--backend", "js"], { input });
  expect(result).toEqual({ code: 0, stdout: "[1, 5]\n", stderr: "" });
});

describe.for(["js", "cpu", "webgpu"])("%s", (backend) => {
  test.skipIf(lacks(backend)).for(Object.keys(WORKING))("%s", async (name) => {
    const [source, value] = WORKING[name];
    expect(await outputOf(source, `--backend ${backend}`)).toBe(`${value}\n`);
  });

  test.skipIf(lacks(backend)).for(Object.keys(REFUSED))("%s is an error", async (name) => {
    const [input, message] = REFUSED[name];
    // 4 GB of data, and two minutes of processor time.
    const capped = ["-c", 'ulimit -d 4000000 -t 120; exec "$@"', "capped", process.execPath, CLI];
    const { code, stderr } = await execute("bash", [...capped, "run", "-", "--backend", backend], {
      input,
    });
    expect(stderr).toMatch(message);
    expect(code).toBe(3);
  });
});
