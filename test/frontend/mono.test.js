// The printer and the validator of the monomorphic program.
import { expect, test } from "vitest";
import { EffectSummary } from "../../src/frontend/mono/effects.ts";
import { printMono } from "../../src/frontend/mono/print.ts";
import { functionsOf } from "../../src/frontend/mono/traverse.ts";
import { validateMono } from "../../src/frontend/mono/validate.ts";
import { check } from "./harness.js";

const SOURCE = `flags = [t, f];
function both(x) = (x, x);
function pick(b) = let c = b in if c then {y : y in flags | y} else [c];
(both(pick(t)), both(f));`;

test("the dump has a copy of a function for each type", () => {
  const texts = printMono(check(SOURCE).monomorphic).map(({ lines }) =>
    lines.map(({ text }) => text).join("\n"),
  );
  expect(texts).toEqual([
    "@flags : [bool] = [true, false]",
    "echo @it : ([bool], [bool], bool, bool) = (both (pick (true)), both.2 (false))",
    "function both (x : [bool]) -> ([bool], [bool]) {\n  (x, x)\n}",
    [
      "function pick (b : bool) -> [bool] {",
      "  let c : bool = b",
      "  if c then { each (y : bool in @flags) where { y } { y } } else { [c] }",
      "}",
    ].join("\n"),
    "function both.2 (x : bool) -> (bool, bool) {\n  (x, x)\n}",
  ]);
});

const NOTHING = { kind: "tuple", items: [] };

/** Each damages a fresh program, given its parts. */
const FAULTS = {
  "y is out of scope": ({ branch, each }) => (branch.condition = each.bindings[0].pattern),
  "c is bound twice": ({ body }) => body.bindings.push(body.bindings[0]),
  "a binding: expected (bool), found ()": ({ body }) => (body.bindings[0].value = NOTHING),
  "a condition: expected (bool)": ({ branch }) => (branch.condition = branch.no),
  "the else branch: expected ([bool])": ({ branch }) => (branch.no = branch.condition),
  "an element: expected (bool)": ({ branch }) => branch.no.elements.push(NOTHING),
  "a sieve: expected (bool)": ({ each }) => (each.sieve.value = NOTHING),
  "expected a sequence": ({ each, branch }) => (each.bindings[0].value = branch.condition),
  "the result: expected ([bool])": ({ pick }) => (pick.code.value = NOTHING),
  "the argument of pick": ({ pick }) => (pick.code.pattern = NOTHING),
  "the effects omit flags": ({ pick }) => (pick.effects = new EffectSummary()),
  "the effects omit those of pick": ({ statements }) =>
    (statements[1].effects = new EffectSummary()),
  "no earlier statement binds the global flags": ({ statements }) => statements.reverse(),
};

test.for(Object.entries(FAULTS))("the validator finds: %s", ([message, damage]) => {
  const program = check(SOURCE).monomorphic;
  validateMono(program);
  const pick = functionsOf(program).find(({ name }) => name === "pick");
  const body = pick.code.value;
  damage({ statements: program.statements, pick, body, branch: body.body, each: body.body.yes });
  expect(() => validateMono(program)).toThrow(message);
});
