import { expect, test } from "vitest";
import { dumpTypes } from "../../src/frontend/describe.ts";
import { diagnose } from "../../src/frontend/diagnose.ts";
import { location } from "../../src/source/span.ts";

const examine = (text, files = {}) =>
  diagnose({ name: "main.nesl", text }, (name) => files[name] && { name, text: files[name] });
const places = (reports) => reports.map(({ span }) => location(span));

test("a definition with an error keeps its name and its local types", () => {
  const diagnosis = examine(
    "function g(s) = let n = #s; m = lenght(s) in n + 1;\nfunction h(s) = let n = #s in n + ;\ndef k(x):\n  return x\ng([1]), h(1), k(2);",
  );
  expect(places(diagnosis.errors)).toEqual(["main.nesl:1:33", "main.nesl:2:35", "main.nesl:3:1"]);
  expect(dumpTypes(diagnosis)).toMatch(
    /^g : \[a\] -> int.*\n {2}s : \[a\]\n {2}n : int\n[^]*h : .*\n.*\n {2}n : int\nk : /,
  );
  expect(diagnosis.program).toBeUndefined();
});

test("follows a load whose path is made of strings, and relates places across files", () => {
  const { errors, warnings } = examine('dir = "lib/";\nload dir ++ "a";\nhalf(1.5);', {
    "lib/a.nesl": "function half(x) = x / 2;\n3000000000;",
  });
  expect(places(errors)).toEqual(["main.nesl:3:6"]);
  expect(places(errors[0].related)).toEqual(["lib/a.nesl:1:24"]);
  expect(places(warnings)).toEqual(["lib/a.nesl:2:1"]);
});

test("does not run a path, and then blames no name that the file may define", () => {
  expect(examine("function spin(s) = spin(s); load spin(1); area(2);").errors).toEqual([]);
});

test("one program leaves nothing to the next", () => {
  expect(examine("function sum(x) = 1.5; y = 2;").program).toBeDefined();
  expect(examine("sum([1]) + 1; y;").errors.map(({ message }) => message)).toEqual([
    "unknown name `y`",
  ]);
});
