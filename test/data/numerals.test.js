import fc from "fast-check";
import { expect, test } from "vitest";
import { Form, preciseValue, scanNumeral } from "../../src/data/table/plain-numerals.ts";

function read(text) {
  const bytes = Buffer.from(`${text}\n`);
  const into = { forms: new Int32Array(1), numbers: new Float64Array(1) };
  expect(scanNumeral(bytes, 0, 44, into, 0), text).toBe(text.length);
  return into.forms[0] & Form.Long ? preciseValue(bytes, 0, text.length) : into.numbers[0];
}

const digits = (most) => fc.stringMatching(new RegExp(`^[0-9]{1,${most}}$`), { size: "max" });
const optional = (part) => fc.oneof(fc.constant(""), part);
const numerals = fc
  .tuple(
    fc.constantFrom("", "-", "+"),
    digits(20),
    optional(digits(20).map((decimals) => `.${decimals}`)),
    optional(fc.integer({ min: -30, max: 30 }).map((power) => `e${power}`)),
  )
  .map((parts) => parts.join(""));

test("a numeral gives the nearest double", () => {
  fc.assert(
    fc.property(numerals, (text) => void expect(read(text), text).toBe(Number(text))),
    { numRuns: 20000 },
  );
});

test("printed doubles read back", () => {
  for (let i = 1; i < 20000; i++) {
    const x = Math.sin(i) * 10 ** ((i % 30) - 15);
    for (const text of [String(x), x.toExponential(18)]) expect(read(text), text).toBe(x);
  }
});

test.each(["9007199254740993", "9007199254740995", "4503599627370496.5", "4503599627370497.5"])(
  "the tie %s goes to the even neighbour",
  (text) => expect(read(text)).toBe(Number(text)),
);
