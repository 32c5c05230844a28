// Work and depth against the cost model, worked out by hand. A sequence of n scalars has size n + 1.
import { expect, test } from "vitest";
import { interpret } from "../../src/backends/interp/interpret.ts";
import { LIBRARY_COSTS } from "../../src/backends/interp/library-costs.ts";
import { Library } from "../../src/frontend/library/library.ts";
import { Parser } from "../../src/frontend/syntax/parser.ts";
import { check } from "../frontend/harness.js";

const costsOf = (text) =>
  interpret(check(text), { seed: 0, costs: true }, { write: () => undefined }).costs;

const CASES = [
  ["1 + 2 * 3", 2, 2],
  ["7 / 2, mod(7, 2), sqrt(2.0), round(2.5), 2 > 1", 5, 5],
  ["if 1 < 2 then 3 + 4 else 5 * 6 * 7", 2, 2],
  ["let x = 1 + 2; y = x * x in y", 2, 2],
  ["2 ^ 1000", 10, 10],
  ["time(1 + 2)", 1, 1],
  ["[0:10]", 11, 1],
  ["#[0:10]", 11 + 1, 2],
  ["sum([0:10])", 11 + 11, 2],
  ["[0:3] ++ [0:4]", 4 + 5 + 8, 3],
  ["take([0:10], 2)", 11 + 3, 2],
  ["dist((1, 2), 4)", 1 + 4 * 3, 1],
  ["flatten(dist([0:3], 5))", 4 + 21 + 21, 3],
  ["sort([0:16])", 17 + 17 * 4, 2],
  ["median([0:16])", 17 + 17, 1 + 4],
  ["!len-put([0:2], [0:2], 10)", 3 + 3 + 16, 3],
  ["search_for_subseqs([0:3], [0:10])", 4 + 11 + 30, 2 + 3],
  ['@123, print_string("ab")', 4 + 3 + 3, 3],
  ["{x * x : x in [0:10]}", 11 + 10, 2],
  ["{x * x : x in [0:0]}", 1, 1],
  ["{* x * x : x in [0:10]}", 11 + 10, 1 + 10],
  ["{* print_char(c) : c in dist(`a, 3)}", 4 + 3, 1 + 3],
  ["{x * x : x in [0:10] | x < 3}", 11 + 10 + 3, 1 + 2],
  ["{* x * x : x in [0:10] | x < 3}", 11 + 10 + 3, 1 + 13],
  ["{x + 1 : x in [0:2] | if x == 0 then t else x + x + x + x < 0}", 3 + 2 + 5, 1 + 5],
  ["{sum([0:n]) : n in [0:4]}", 5 + 2 * (1 + 2 + 3 + 4), 1 + 2],
  ["{rand(9) : x in [0:4]}", 5 + 4, 2],
  ["let a = [0:100] in {a[i] : i in [0:3]}", 101 + 4 + 3, 3],
  ["map(sum, dist([0:3], 2))", 4 + 9 + 2 * 4, 2 + 2],
  ["map(print_char, dist(`a, 3))", 4 + 3, 1 + 3],
  ["let g = closure(max, 1) in g(2)", 1 + 1, 2],
  ["fact(5)", 16, 16],
  ["#rep([0:100], 7, 0)", 101 + 1 + 1, 3],
  ["let a = [0:100]; b = rep(a, 7, 0) in a[0] + b[0]", 101 + 1 + 101 + 3, 5],
  ["let a = [0:100] in #(a <- dist((1, 2), 2))", 101 + 7 + 7 + 1, 4],
  ["let a = [0:100] in {#rep(a, 7, i) : i in [0:3]}", 101 + 4 + 3 * 2 + 2 * 101, 4],
];

test("each statement costs what the model says, and the program their sum", () => {
  const fact = "function fact(n) = if n == 0 then 1 else n * fact(n - 1);";
  const { work, depth, functions } = costsOf(fact + CASES.map(([text]) => `${text};\n`).join(""));
  const found = CASES.map(([text], k) => {
    const statement = functions.find(({ name }) => name === `line_${k + 1}`);
    return [text, statement.work, statement.depth];
  });
  expect(found).toEqual(CASES);
  const total = (column) => CASES.reduce((sum, row) => sum + row[column], 0);
  expect([work, depth]).toEqual([total(1), total(2)]);
});

test("counts each function's calls, through recursion, tail calls and two types", () => {
  const { work, functions } = costsOf(`function square(x) = x * x;
    function total(n, s) = if n == 0 then s else total(n - 1, s + square(n));
    function tree(n) = if n == 0 then 1 else sum({tree(n - 1) : i in [0:2]});
    total(3, 0), square(1.5);
    tree(2);`);
  const rows = functions.map((f) => [f.name, f.line, f.calls, f.ownWork, f.work, f.depth]);
  expect(rows).toEqual([
    ["line_5", 5, 1, 0, 31, 9],
    ["tree", 3, 7, 31, 31, 9],
    ["line_4", 4, 1, 0, 14, 14],
    ["total", 2, 4, 10, 13, 13],
    ["square", 1, 4, 4, 4, 1],
  ]);
  expect(work).toBe(45);
});

test("the table of costs names only functions of the library", () => {
  const known = new Set(new Library(new Parser()).names());
  const named = LIBRARY_COSTS.flatMap(([names]) => names.split(/\s+/));
  expect(named.filter((name) => !known.has(name.replace(/_lambda$/, "")))).toEqual([]);
});
