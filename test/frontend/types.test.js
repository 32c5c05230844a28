import { expect, test } from "vitest";
import { describeDefinitions, dumpTypes } from "../../src/frontend/program.ts";
import { check, fault, run } from "./harness.js";

const lastType = (text) => describeDefinitions(check(text)).trim().split("\n").at(-1);

test.each([
  ["function g(x, y) = x + y;", "g : (a, a) -> a :: (a in number)"],
  [
    "function g(x, y) = not(x) + x, y < y;",
    "g : (a, b) -> (a, bool) :: (a in integer; b in ordinal)",
  ],
  ["function g(h, s) = {h(x) : x in s};", "g : (a -> b, [a]) -> [b] :: (a in any; b in any)"],
  ["function g(x) : a -> a :: (a in any) = x + 1;", "g : int -> int"],
  ["function g(x) = y => x + y + 0.5;", "g : float -> float -> float"],
  ['p = 1, [(2, "a")];', "p : int, [(int, [char])]"],
  ["s = [] ++ [t];", "s : [bool]"],
  ['datatype row(k, [v]) :: (v in any; k in ordinal); r = row(1, "a");', "r : row(char, int)"],
  ["datatype box(int -> int); b = box(abs);", "b : box"],
])("infers %s", (text, type) => expect(lastType(text)).toBe(type));

test("dumps the types of local variables", () => {
  const dump = dumpTypes(check("function g(s) = {x => x + y : y in s ++ [1]};"));
  expect(dump).toBe("g : [int] -> [(int -> int)]\n  s : [int]\n  y : int\n  x : int\n");
});

test.each([
  ["1 + 0.5;", /^type 1:3 `\+` cannot take int and float/],
  ['"a" == "b";', /^type 1:5 .*only numbers and chars.*`eql/],
  ["[sin, cos];", /^type 1:7 .*different functions/],
  ["function g(x) = g([x]);", /^type .*contain itself/],
  ["let id = x => x in id(1), id(t);", /^type .*expected int, found bool/],
  ["s = [];", /^type 1:5 cannot infer/],
  ["3(4);", /^type 1:1 .*is int, not a function/],
  ["function g(x) : a -> a = x;", /^name 1:17 .*needs a context/],
  ["function g(x) : int, int -> int = x;", /^type .*expected a function type/],
  ["function g(x, k := 1.0) = x + k + 1;", /^type 1:20 the default of `k`/],
  ["function g(x, gain := 1) = x; g(1, gian := 2);", /^name .*did you mean `gain`/],
  ["lenght([1]);", /^name 1:1 .*did you mean `length`/],
  ["__at([1], 0);", /^name 1:1 unknown name `__at`$/],
  ["function g(n) = rand_seed(n);\nfunction h(s) = {g(x) : x in s};", /^type 2:18 `g` is serial/],
  ["function h(g) = {g(x) : x in [1]};\nh(rand_seed);", /^type 1:18 .* is serial/],
  ["function g(x) : int -> int;\ng(1);", /^name 2:1 .*`g`.*no definition/],
])("refuses %s", (text, message) => expect(fault(text)).toMatch(message));

test.each([
  ["function __at(x) = x + 1; __at([5][0]);", "6"],
  ["total = sum; total([1, 2]), total([0.5]);", "(3, 0.5)"],
  ["function g(x, h := abs) = h(x); g(-1), g(-1, h := y => 2 * y);", "(1, -2)"],
  ["k = 1; function g(x, d := k) = x + d; let k = 5 in g(k);", "6"],
  [
    "function g(n, total := 0) = if n == 0 then total else g(n - 1, total := total + n); g(3);",
    "6",
  ],
  ["let (_, x, _) = (1, 2, 3) in closure(max, x);", "fn"],
  ["datatype box(int -> int); let k = 2; box(g) = box(x => k * x) in g(4);", "8"],
  ["{g(1) : g in [] (int -> int)};", "[]"],
  ["{* rand_seed(x) : x in [1, 2]};", "[t, t]"],
  ["function demo(w) : w_window -> bool = w_kill_window(w); 1;", "1"],
])("accepts %s", (text, result) => expect(run(text)).toEqual([result]));
