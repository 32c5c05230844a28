// Each `mistakes/TOPIC.txt` holds programs, under `=== title`, and `TOPIC.out` all that is said of them.
// After a change of wording, `npx vitest run test/frontend/mistakes -u` records again: read the difference.
import { readdirSync, readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { diagnose } from "../../src/frontend/diagnose.ts";
import { read } from "../../src/frontend/recovery/reader.ts";
import { Parser } from "../../src/frontend/syntax/parser.ts";
import { CONFORMANCE, EXAMPLES, OWN } from "../support/corpus.js";
import { LIBRARY_SOURCES } from "../../src/frontend/library/sources.ts";
import { run } from "./harness.js";

const FOLDER = new URL("mistakes/", import.meta.url);

const examine = (text) => diagnose({ name: "m", text });

test.each(readdirSync(FOLDER).filter((name) => name.endsWith(".txt")))("%s", async (name) => {
  const cases = readFileSync(new URL(name, FOLDER), "utf8").split(/^=== /m).slice(1);
  const reports = cases.map((one) => {
    const [, title, text] = /(.*)\n([^]*)/.exec(one);
    const { errors, warnings } = examine(text);
    const said = [...errors, ...warnings].map((report) => `${report.render()}\n`);
    expect(said, title).not.toEqual([]);
    return `=== ${title}\n${said.join("")}`;
  });
  await expect(reports.join("\n")).toMatchFileSnapshot(`mistakes/${name.replace(".txt", ".out")}`);
});

test.each([
  ["function !=(x) = x + 1; != 2;", "3"],
  ["x = sum\n{y : y in [1, 2]};\nx;", "3"],
  ["xs = [1, 2];\n# xs + # xs;", "4"],
  ["x = 2;\n-- x;", "2"],
  ["function twice(g) = x => g(g(x));\n(twice\nnegate)(1);", "1"],
  ["datatype var(int); var x = var(4); x;", "4"],
  ["datatype p(int, int); p(a, b) = p(1, 2); a + b;", "3"],
  ["n = 1; if n < 2 % base-case % then 1 else n % TODO: fix % + 1;", "1"],
  ["1 % one % + 2 % 2 items %;", "3"],
])("%j only looks like a mistake", (text, result) => {
  expect(run(text)).toEqual([result]);
  expect(examine(text).warnings).toEqual([]);
});

describe("valid programs", () => {
  const sources = [...CONFORMANCE, ...OWN, ...EXAMPLES].map((name) => ({
    name,
    text: readFileSync(name, "utf8"),
  }));
  const files = [...sources, ...LIBRARY_SOURCES];
  const parser = new Parser();

  test("get no warning, but for one that is about `\\n`", () => {
    const warnings = [];
    for (const file of sources)
      Array.from(read(parser, file, { fits: () => true, warn: (one) => warnings.push(one) }));
    expect(warnings.map(({ span }) => span.file.name)).toEqual([
      expect.stringMatching(/lexical.nesl$/),
    ]);
  });

  test("would be accused of no habit if they had a type error", () => {
    const readings = files.flatMap((file) => [...read(parser, file, { fits: () => false })]);
    expect(readings.flatMap(({ errors }) => errors.map((error) => error.render()))).toEqual([]);
  });
});

test("a program with any one word or symbol left out has few errors, and one cut short shows no bug", () => {
  const text = readFileSync("examples/quicksort.nesl", "utf8");
  const reports = (broken) => examine(broken).errors.map((error) => error.render());
  for (const { 0: word, index } of text.matchAll(/\w+|[^\s%]/g)) {
    const errors = reports(text.slice(0, index) + text.slice(index + word.length));
    expect(errors.length, errors.join("\n")).toBeLessThanOrEqual(4);
    expect([...errors, ...reports(text.slice(0, index))].join()).not.toContain("a bug");
  }
});
