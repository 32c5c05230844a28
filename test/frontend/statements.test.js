import { describe, expect, test } from "vitest";
import { fault, run } from "./harness.js";

describe("redefinition", () => {
  test.each([
    ["k = 1; function g(x) = x + k; g(0); k = 5; g(0);", ["1", "5"]],
    ["k = 1; function g(x) = x + k; k = 5.0; g(0);", ["1"]],
    ["function g(x) = x + 1; h = g; h(0); function g(x) = x + 2; h(0);", ["1", "2"]],
    ["function g(x) = x + 1; h = g; g = x => x + 2; function k(x) = g(x); h(0), k(0);", ["(1, 2)"]],
    [
      "g = x => x + 1; function h(y) = g(y); k = y => g(y); h(1);" +
        "g = let n = 10 in x => x * n; h(1), k(1);",
      ["2", "(10, 10)"],
    ],
    [
      "function mk(a) = b => a + b + 0; function pass(a) = mk(a); function use(a) = pass(a)(1);" +
        "use(5); function mk(a) = b => a - b + 0; use(5);",
      ["6", "4"],
    ],
    [
      "function mk(n) : int -> int -> int; function use(n) = mk(n)(2);" +
        "function mk(n) = x => x * n + 0; use(4);",
      ["8"],
    ],
    [
      "function odd(n) : int -> bool; function even(n) = if n == 0 then t else odd(n - 1);" +
        "function odd(n) = if n == 0 then f else even(n - 1); {even(n) : n in [3, 4]};",
      ["[f, t]"],
    ],
    [
      "function g(x, k := 1) = x + k; function h(x) = g(x); function g(x, k := 2) = x + k; h(0);",
      ["2"],
    ],
    ['function length(s) = 0; function get(s, i) = s; #"ab", "ab" -> [1];', ['(2, "b")']],
    [
      "function g(x) = rand_seed(x); function h(x) = g(x); function g(x) = x > 0; {h(x) : x in [1]};",
      ["[t]"],
    ],
    ["3; x = 4; it + x; it;", ["3", "7", "7"]],
  ])("%s", (text, lines) => expect(run(text)).toEqual(lines));
});

describe("load", () => {
  const files = {
    "lib/a.nesl": 'load "b"; x = y + 1; x;',
    "lib/b.nesl": "y = 1;",
    "count.nesl": "n = n + 1;",
    "stop.nesl": "exit;",
    "ping.nesl": 'load "pong";',
    "pong.nesl": 'load "ping";',
  };

  test.each([
    ['dir = "lib/"; load dir ++ "a"; x + y;', ["3"]],
    ['load("lib/a.nesl", print := t, verbose := f);', ["2"]],
    ['n = 0; load "count"; load; n;', ["2"]],
    ['1; load "stop"; unknown;', ["1"]],
  ])("%s", (text, lines) => expect(run(text, { files })).toEqual(lines));

  test.each([
    ['load "ping";', /ping.nesl loads pong.nesl loads ping.nesl/],
    ['load "none";', /^name 1:1 cannot load "none": tried none.nesl, none$/],
    ["load 3;", /^type 1:6 .*expected \[char\], found int/],
    ["n = rand(3); load @n;", /^type .*computed before the program runs/],
    ["function spin(s) = spin(s); load spin(1);", /^name .*takes too long/],
  ])("refuses %s", (text, message) => expect(fault(text, { files })).toMatch(message));
});
