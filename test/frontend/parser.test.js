import { expect, test } from "vitest";
import { Parser } from "../../src/frontend/syntax/parser.ts";
import { printStatement } from "../../src/frontend/syntax/print.ts";

const parser = new Parser({ validate: true });
const parse = (text) => parser.parse({ name: "main.nesl", text }).map(printStatement).join(" ");

test.each([
  ["a + b * c - d;", "(a + (b * c) - d)"],
  ["a -> i -> j <- w;", "(a -> (i -> j) <- w)"],
  ["x<-1;", "(x <- 1)"],
  ["-x ^ 2, #a[0];", "(tuple ((- x) ^ 2) (# (elt (tuple a 0))))"],
  ["x, y => e, 3;", "(tuple x (=> y e) 3)"],
  ["g h(x); g -1; abs #a;", "((g h) x) (g - 1) (abs (# a))"],
  ["[let a = 1 in a, 3];", "(sequence (let (= a 1) (tuple a 3)))"],
  ["g(if c then 1 else 2, k := 3);", "(g (arguments (if c 1 2) (:= k 3)))"],
  ["{k, v in a; w | v};", "(each (in (tuple k v) a) (in w w) (| v))"],
  ["[] (int, [char]) ++ [];", "((empty (tuple int (sequence char))) ++ (sequence))"],
  ["scan('+, 0, a);", "(scan (tuple + 0 a))"],
  ["4294967297, 18., .5, `%, !Len-Put;", "(tuple 1 18.0 0.5 `% len-put)"],
  ['"a\\n\\"" % note % $;', '"an\\""'],
  ["1\u00a0+\u00a02;", "(1 + 2)"],
  ["datatype p(a) :: a in any; b in any; x;", "(datatype p (: a (in a any) (in b any))) x"],
  ['function g x : int -> int "doc" = x;', "(function g (x) (: (-> int int)) x)"],
  ["set trace g 2; ?; get x; get(a, b); show = 1;", "(get (tuple a b)) (= show 1)"],
  ['dump vcode "out" let a = 1; b = 2 in a; x &= 1, mem := 2;', "(= x 1)"],
  ['1; exit; " ) %', "1 (exit)"],
])("parses %s", (text, tree) => expect(parse(text)).toBe(tree));

test.each([
  ["1 + 2", "expected `;`, found the end of the file"],
  ["1; % open", "expected a statement, found a comment that is never closed by another `%`"],
  ['x = "open;', "expected an expression, found a string that is never closed"],
  ["1 \u2212 2;", "expected `;`, found the character U+2212"],
  ["`\u00e9;", "a char is one byte"],
  ["function g(x) x;", "expected `=`, found `x`"],
  ["function g(f) = 1;", "`t` and `f` are reserved"],
  ["let x + 1 = 2 in x;", "expected a pattern"],
  ["{x : (x, y)};", "expected `in`, found `}`"],
  ["{x : x in a; x in b};", "`x` is bound twice"],
  ["[1, 2:3];", "expected `]`, found `:`"],
])("refuses %s", (text, message) => expect(() => parse(text)).toThrow(message));
