import { expect, test } from "vitest";
import { validateCore } from "../../src/frontend/core/validate.ts";
import { specialise } from "../../src/frontend/specialise/specialise.ts";
import { check, fault, repeat, run } from "./harness.js";

const nest = (count, open, close, inner = "1") => open.repeat(count) + inner + close.repeat(count);

test.each([
  ["a long literal", `#[${repeat(50_000, (i) => i, ",")}];`, "50000"],
  ["a long chain", `${repeat(20_000, () => "1", "+")};`, "20000"],
  ["a long let", `let a = 0; ${repeat(3000, () => "a = a + 1;")} in a;`, "3000"],
  ["a long run of lets", `${repeat(3000, (i) => `let a = ${i} in `)} a;`, "2999"],
  ["a long else-if", `${repeat(480, (i) => `if ${i} == 400 then ${i} else `)} 0;`, "400"],
  [
    "a long file",
    `function g0(x) = x;${repeat(5000, (i) => `function g${i + 1}(x) = g${i}(x) + 1;\n`)}g5000(0);`,
    "5000",
  ],
  ["deep parentheses", `${nest(126, "(", ")")};`, "1"],
  ["deep lets", `${nest(126, "let a = ", " in a")};`, "1"],
  ["deep apply-to-each", `${nest(125, "{x : x in ", "}", "[1]")};`, "[1]"],
])("accepts %s", (_, text, result) => {
  expect(run(text)).toEqual([result]);
  validateCore(specialise(check(text).monomorphic));
});

test.each([
  ["parentheses", `${nest(10_000, "(", ")")};`, /nested more than/],
  ["negations", `${nest(10_000, "- ", "")};`, /nested more than/],
  ["indexing", `${nest(10_000, "", "[0]")};`, /nested more than/],
  ["types", `[] ${nest(10_000, "[", "]", "int")};`, /nested more than/],
  ["a tuple", `${repeat(10_000, (i) => i, ",")};`, /grows too large/],
  ["doubling lets", `let a = 1; ${repeat(40, () => "a = (a, a);")} in a;`, /grows too large/],
  [
    "doubling datatypes",
    `datatype d0(int);${repeat(40, (i) => `datatype d${i + 1}(d${i}, d${i});`)} [] d40;`,
    /grows too large/,
  ],
  [
    "doubling instances",
    `function g0(x) = 1;${repeat(40, (i) => `function g${i + 1}(x) = g${i}([x]) + g${i}(x, 1);`)}g40(1);`,
    /different types/,
  ],
])("refuses endless %s", (_, text, message) => expect(fault(text)).toMatch(message));
