import { expect, test } from "vitest";
import { Splitter } from "../../src/frontend/syntax/splitter.ts";

/** The statements, with a `|` after each. */
function split(text, { lookAhead = true } = {}) {
  const splitter = new Splitter("", lookAhead);
  const fragments = text.split("\n").flatMap((line) => splitter.push(line));
  return fragments.map(({ text, start }) => `${text.slice(start).trim()}|`).join("");
}

test.for([
  "1;|2$|;|",
  "let a = 1;\n b = let c = {x in s}; in c;\n in a;|",
  "{x + y : x;\n y in let z = [1] in z; w};|",
  '"a;\n\\";b" ++ % ;\n; % [`;, `"];|',
  "function g(x) : a -> b :: (a in any;\n b in any);|",
  "datatype r(k, v) :: k in any;\n v in any$|",
  "function g(x) : a -> a :: a in any = x;|",
])("keeps %j together", (marked) => expect(split(marked.replaceAll("|", ""))).toBe(marked));

test.for([
  "(1 + 2;|3;|",
  "[1, (2];|3;|",
  "let a = 1 +;\n b = 2;\n in a;|3;|",
  "let a = 1; 2;|3;|",
  "{x : x in s; 2;|3;|",
  "let a = 1;|function g(x) = x;|",
])("finds the end of the faulty %j", (marked) =>
  expect(split(marked.replaceAll("|", ""))).toBe(marked),
);

test("a context without parentheses waits for the next line only where it may", () => {
  const text = "datatype r(k) :: k in any;";
  expect(split(text)).toBe("");
  expect(split(`${text}\nr(1);`)).toBe(`${text}|r(1);|`);
  expect(split(text, { lookAhead: false })).toBe(`${text}|`);
});

test("at a terminal, a line with a remainder does not wait for the end of a comment", () => {
  expect(new Splitter("in", false).push("17 % 5;").map(({ text }) => text)).toEqual(["17 % 5;\n"]);
  expect(new Splitter("in", false).push("% first; then;")).toEqual([]);
  expect(new Splitter("in", true).push("17 % 5;")).toEqual([]);
});
