// Damaged versions of real programs, as a fast-check arbitrary.
import fc from "fast-check";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "./backends.js";

const FOLDERS = ["examples", "test/programs", "test/conformance/programs"];
const STATEMENTS_KEPT = 12;
const TOKEN = /%[^%]*%|\s+|[\w.]+|->|<-|=>|::|:=|\+\+|[=/<>]=|[^]/g;
const INSERTIONS = [
  ..."function datatype if then else let in closure time load set exit it _ any number".split(" "),
  ..."( ) [ ] { } [] , ; $ : :: := = => -> <- | |= &= ' ` \" % \\ ! ? # @ * - .".split(" "),
  ...["1e999", "1e", "99999999999999999999", "__proto__", "constructor", "\0", "\r", "é", "\ud800"],
];

/** Each is a list of tokens. Long files are cut short, as most mutants of them would fail early. */
function corpus() {
  const texts = FOLDERS.flatMap((folder) =>
    readdirSync(join(ROOT, folder))
      .filter((name) => name.endsWith(".nesl"))
      .sort()
      .map((name) => readFileSync(join(ROOT, folder, name), "latin1")),
  );
  return texts.flatMap((text) =>
    [text, text.split(/(?<=;\n)(?=\S)/, STATEMENTS_KEPT).join("")].map((part) => part.match(TOKEN)),
  );
}

/** Keywords, operands and infix operators. Any other token has class -1. */
const CLASSES = [/^(function|datatype|if|then|else|let|in)$/i, /^[\w.]/, /^([-+*/<>^]|[=/]=)/];
const classOf = (token) => CLASSES.findIndex((pattern) => pattern.test(token));

/** Each gives what replaces the tokens from `at` on. */
const MUTATIONS = {
  remove: ({ rest, span }) => rest.slice(span),
  truncate: () => [],
  insert: ({ rest, word }) => [word, ...rest],
  overwrite: ({ rest, word }) => [word, ...rest.slice(1)],
  copy: ({ rest, other, span }) => [...other.slice(0, span), ...rest],
  repeat: ({ rest, span }) => [
    rest
      .slice(0, span)
      .join("")
      .repeat(span === 1 ? 3000 : 2),
    ...rest,
  ],
  // Like for like mostly parses, and so reaches the type checker.
  confuse: ({ rest, other }) => [
    other.find((token) => classOf(token) === classOf(rest[0])) ?? "",
    ...rest.slice(1),
  ],
};

function mutate(tokens, { kind, at, from, span, word }) {
  const places = [...tokens.keys()].filter((k) => !/^[\s%]/.test(tokens[k]));
  if (places.length === 0) return tokens;
  const [start, source] = [at, from].map((n) => places[n % places.length]);
  const context = { rest: tokens.slice(start), other: tokens.slice(source), span, word };
  return [...tokens.slice(0, start), ...MUTATIONS[kind](context)];
}

export function mutants() {
  const mutation = fc.record({
    kind: fc.noBias(
      fc.oneof(fc.constantFrom(...Object.keys(MUTATIONS)), {
        arbitrary: fc.constant("confuse"),
        weight: 2,
      }),
    ),
    at: fc.noBias(fc.nat()),
    from: fc.noBias(fc.nat()),
    span: fc.integer({ min: 1, max: 8 }),
    word: fc.constantFrom(...INSERTIONS),
  });
  return fc
    .tuple(
      fc.noBias(fc.constantFrom(...corpus())),
      fc.array(mutation, { minLength: 1, maxLength: 2 }),
    )
    .map(([tokens, mutations]) => mutations.reduce(mutate, tokens).join(""));
}
