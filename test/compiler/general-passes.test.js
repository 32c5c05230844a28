// The passes that general programs rely on: each in several spellings, and just outside its reach.
import { expect, test } from "vitest";
import { invoke, measure } from "../support/nessie.js";

const INPUTS = `(a, m, es) = first(time(([0:rand(9)], dist(dist(1, rand(9)), rand(9)), dist((1, rand(9)), rand(9)))));`;

async function compiled(source, flag = "--dump fused") {
  const args = ["compile", "-", "--target", "c", ...flag.split(" ")];
  const { code, stdout, stderr } = await invoke(args, { input: `${INPUTS}\n${source};` });
  expect(code, stderr).toBe(0);
  return stdout;
}

test.for([
  [true, "{(k, #xs, sum(xs)) : (k, xs) in int_collect(es)}"],
  [true, "{max_val({x * k : x in xs | x > 0}) : (k, xs) in collect(es) | #xs > 1}"],
  [true, "{xs[min_index(xs)] : (k, xs) in int_collect(es)}"],
  [true, "{let mean = sum(xs) / #xs in sum({abs(x - mean) : x in xs}) : (k, xs) in collect(es)}"],
  [
    false,
    "let g = int_collect(es) in {sum({sum({x xor q : x in xs}) : (k, xs) in g | k == q}) : q in a}",
  ],
  [false, "{(sum(xs), xs[0]) : (k, xs) in int_collect(es)}"],
  [false, "{if k > 0 then sum({a[x] : x in xs}) else 0 : (k, xs) in int_collect(es)}"],
])("groups are not built, %s: %s", async ([isFused, source]) =>
  expect(/SEG_|starts/.test(await compiled(source))).toBe(!isFused),
);

test.for([
  ["is split.*once for a piece", "{if i == 0 then 0 else a[i - 1] + m[0][i] : i in [0:#a]}"],
  ["is split.*once for a piece", "{m[0][mod(i + 3, #a)] : i in [0:#a]}"],
  ["takes the vector lanes\\. It checks for each element", "{a[x] : x in a}"],
  ["was tiled", "{{sum({x * y : x in r; y in c}) : c in m} : r in m}"],
  ["was tiled", "{{max_val({m[i][k] + m[k][j] : k in [0:#m]}) : j in [0:#m]} : i in [0:#m]}"],
  ["inner loops running in step", "{sum({r[j] : r in m}) : j in [0:#a]}"],
])("--explain says %s of %s", async ([pattern, source]) =>
  expect(await compiled(source, "--explain")).toMatch(new RegExp(pattern)),
);

test("a nest whose rows share nothing is not tiled", async () =>
  expect(await compiled("{{sum({x * j : x in r}) : j in a} : r in m}", "--explain")).not.toContain(
    "tiled",
  ));

test.for([
  [true, "any({x > 5 : x in a})"],
  [true, "find(3, a)"],
  [false, "any({a[x] > 5 : x in a})"],
])("a search stops early, %s: %s", async ([stops, source]) =>
  expect((await compiled(source)).includes("loop (0, 256)")).toBe(stops),
);

const TEXT = "text = first(time({code_char(x and 127) : x in a}))";

test.for([
  [true, "{c == `a or c == `b : c in text}"],
  [true, "count({c == d : c in text; d in rotate(text, 1)})"],
  [true, "{i in [0:#text - 2] | eql(subseq(text, i, i + #a), take(text, #a))}"],
  [false, "{char_code(c) + char_code(d) > 200 : c in text; d in rotate(text, 1)}"],
  [false, "{c in text | c /= space}"],
])("lanes are a byte each, %s: %s", async ([isNarrow, source]) =>
  expect(
    (await compiled(`let ${TEXT} in time(${source})`, "--explain")).includes("a byte each"),
  ).toBe(isNarrow),
);

test.for([
  [true, "{x - y : x in a; y in max_scan(a)}"],
  [true, "count({d == 0 : d in plus_scan(a)})"],
  [true, "{x in a; y in first(scan((p, q) => (if q == 1 then p else q), 0, a)) | x < y}"],
  [false, "reverse(plus_scan(a))"],
  [false, "{x + 1 : x in plus_scan(a -> a)}"],
])("a scan runs inside its reader, %s: %s", async ([isFused, source]) =>
  expect((await compiled(source)).includes("prefix (")).toBe(isFused),
);

test("a ++ that is only indexed is not built", async () => {
  expect(await compiled("sum({x * x : x in a ++ reverse(a)})")).not.toMatch(
    /extend|reopen|reserve/,
  );
  expect(await compiled("sort(a ++ reverse(a))")).toMatch(/extend|reopen|reserve/);
});

test("a recursion counts no references to a table that it hands on", async () => {
  const source =
    "function walk(s, i) = if i >= #s then 1 else walk(s, i + s[i]) + walk(s, i + 2); walk(a, 0)";
  const [walk] = /^function walk[^]*?^}/m.exec(await compiled(source));
  expect(walk).not.toMatch(/retain|release/);
});

const kernelsOf = async (source) => (await measure(source, "--backend js")).kernels;

test("short calls of a transform run no kernels", async () => {
  const source = `function haar(s) = if #s == 1 then s
    else haar({x + y : x in even_elts(s); y in odd_elts(s)}) ++ {x - y : x in even_elts(s); y in odd_elts(s)};
    s = {i * i : i in [0:16 + rand(1)]}; #s; haar(s);`;
  expect(await kernelsOf(source)).toBe(1);
});

test.for(["rows ++ [[k, k]]", "rep(rows, [k, k], rem(k, 99))"])(
  "%s seldom measures the rows",
  async (step) => {
    const source = `function go(k, rows) = if k == 0 then #flatten(rows) else go(k - 1, ${step});
    go(2000, {[0:i] : i in [0:99]});`;
    const { profile } = await measure(source, "--backend js --profile");
    const elements = profile
      .filter(({ name }) => name.startsWith("KF"))
      .reduce((sum, kernel) => sum + kernel.elements, 0);
    expect(elements).toBeGreaterThan(2000);
    expect(elements).toBeLessThan(50000);
  },
);

test("a row that is kept does not keep its matrix", async () => {
  const source = `function firsts(a) = if #a == 0 then [] [int]
    else [a[0]] ++ firsts({{x + 1 : x in drop(row, 1)} : row in drop(a, 1)});
    #flatten(firsts({[i:i + 300] : i in [0:300]}));`;
  expect((await measure(source, "--backend js")).peakBytes).toBeLessThan(3e6);
});
