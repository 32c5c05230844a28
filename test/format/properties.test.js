// Whatever the gaps between tokens hold, formatting keeps the parse and the comments, and is idempotent.
import fc from "fast-check";
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { createLexer, tokenize } from "../../src/frontend/syntax/tokens.ts";
import { KINDS, sourceOf } from "../fuzz/generator/programs.js";
import { CONFORMANCE, EXAMPLES, isSweep, OWN } from "../support/corpus.js";
import { format, parse } from "./harness.js";

const RUNS = { numRuns: isSweep ? 5000 : 120, seed: isSweep ? undefined : 1 };
const CORPUS = [...CONFORMANCE, ...OWN, ...EXAMPLES].map((file) => readFileSync(file, "utf8"));

/** What the corpus has little of. */
const ODDITIES = `
  function !a-b (x, k := - -1) : (a, int) -> [a] :: a in any; b in any "two\n  lines " = [!c ];
  function g x : a -> a :: (a in number; b in any); datatype box(a, [int]) :: (a in any);
  x &= {* \`  : y; z in [] (int, a) | '- (1, #@y)}, k := \`\t; ; y |= \`\n$ load; load("f", print := t);
  let a = if t then \`  else \`%; in let b = closure(g, time(1)) in (p, q) => r => [1:!n :2] -> v -> w;
  set a b; exit; anything ) at all`;

const lexer = createLexer(false);

const blank = fc.constantFrom("", " ", "\n", "\n\n\n", "\t", "\u00a0");
const remark = fc.constantFrom("", " a ", "\n  b; \n", ' "c` ', " long".repeat(12));
const gap = fc.tuple(blank, fc.array(fc.tuple(remark, blank), { maxLength: 2 }));

/** Fills the gaps in turn from `gaps`, where a hole is a space. Each comment gets a number. */
function withGaps(source, gaps) {
  const comments = [];
  const pieces = tokenize(lexer, source).map(({ image }, k) => {
    const [first, rest] = gaps[k % gaps.length] ?? [" ", []];
    const filling = rest.map(([text, after]) => {
      comments.push(`%${comments.length}${text}%`);
      return comments.at(-1) + after;
    });
    const needsBlank = rest.length === 0 || image.startsWith("!");
    return image + (first || (needsBlank ? " " : "")) + filling.join("");
  });
  return { text: pieces.join(""), comments };
}

function expectFaithful({ text, comments = [] }) {
  const formatted = format(text);
  expect(parse(formatted)).toBe(parse(text));
  expect(format(formatted)).toBe(formatted);
  let at = 0;
  expect(comments.filter((comment) => (at = formatted.indexOf(comment, at)) < 0)).toEqual([]);
}

test("on the corpus", () => {
  for (const text of [...CORPUS, ODDITIES]) expectFaithful({ text });
});

const sources = fc.oneof(
  fc.constant(ODDITIES),
  fc.constantFrom(...CORPUS.filter(({ length }) => length < 2500)),
  KINDS.small.map((program) => sourceOf([program])),
);

test.for([
  ["every gap", gap],
  ["a few gaps", fc.oneof({ arbitrary: fc.constant(undefined), weight: 12 }, gap)],
])("with comments and line breaks in %s", ([, filling]) => {
  const gaps = fc.array(filling, { minLength: 1, maxLength: 60, size: "max" });
  fc.assert(
    fc.property(sources, gaps, (source, some) => expectFaithful(withGaps(source, some))),
    RUNS,
  );
});
