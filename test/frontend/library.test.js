import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { libraryManual, MANUAL_PATH } from "../../scripts/library-manual.js";
import { Library } from "../../src/frontend/library/library.ts";
import { Parser } from "../../src/frontend/syntax/parser.ts";

test("every definition type-checks, though a compilation infers only those it reaches", () => {
  const library = new Library(new Parser());
  for (const name of library.names()) {
    const { cases = [] } = library.builtin(name).definition;
    for (const one of cases) expect(one.slot().definition.kind).toBe("function");
  }
});

test("docs/library.md is what scripts/library-manual.js writes", async () => {
  expect(readFileSync(MANUAL_PATH, "utf8")).toBe(await libraryManual());
});
