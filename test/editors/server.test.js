// The language server, over real standard streams. In a text, `¦` marks the cursor.
import fc from "fast-check";
import { existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { TextDocument } from "vscode-languageserver-textdocument";
import { Client } from "./client.js";

const MAIN = "main.nesl";
const root = mkdtempSync(join(tmpdir(), "nessie-test-"));
const FILES = {
  "lib/shapes.nesl": 'function area(w, h := 1) "Of a rectangle." = w * h;\r\nunit = area(1);',
  "other.nesl": 'load "lib/shapes";\narea(2, h := 3);',
  "unrelated.nesl": 'load "broken";\nfunction area(x) = x;',
  "broken.nesl": "\nk = oops;",
};
let client;

beforeAll(async () => {
  mkdirSync(join(root, "lib"));
  for (const [name, text] of Object.entries(FILES)) writeFileSync(join(root, name), text);
  client = await Client.start(root);
});

afterAll(async () => {
  expect(await client.stop()).toBe(0);
  rmSync(root, { recursive: true });
});

const documentOf = (text) => TextDocument.create("", "nesl", 0, text.replace("¦", ""));
const span = ({ start, end }) => `${start.line}:${start.character}-${end.character}`;
const where = ({ uri, range }) => `${uri.slice(client.root.length + 1)}:${span(range)}`;

async function ask(method, marked, params, name = MAIN) {
  const document = documentOf(marked);
  await client.write(name, document.getText());
  return client.ask(method, name, {
    position: document.positionAt(marked.indexOf("¦")),
    ...params,
  });
}

async function problems(text) {
  await client.write(MAIN, text);
  return client.diagnostics(MAIN);
}

const hover = async (marked) =>
  (await ask("hover", marked))?.contents.value.replace(/```\w*/g, "").trim();

describe("diagnostics", () => {
  test("are all the errors and warnings, at columns in UTF-16, until they are mended", async () => {
    const found = await problems('"😀é" ++ oops;\r\n1 + 2.0;\r"\\n";');
    expect(found.map(({ severity, range }) => [severity, range.start.line])).toEqual([
      [1, 0],
      [1, 1],
      [2, 2],
    ]);
    expect([span(found[0].range), found[0].message]).toEqual([
      "0:9-13",
      expect.stringContaining("`oops`"),
    ]);
    await client.write(MAIN, '"a"', found[0].range);
    expect(await client.diagnostics(MAIN)).toHaveLength(2);
  });

  test("of a loaded file stand at the load, and follow its unsaved text", async () => {
    const [{ range, message, relatedInformation }] = await problems('1;\nload "broken";');
    expect([span(range), message]).toEqual([
      "1:0-13",
      expect.stringMatching(/^in broken.nesl:2:5: unknown/),
    ]);
    expect(where(relatedInformation[0].location)).toBe("broken.nesl:1:4-8");
    await client.write("broken.nesl", "k = 1;");
    expect(await client.diagnostics(MAIN)).toEqual([]);
    await client.close("broken.nesl");
  });
});

describe("hover", () => {
  test.for([
    ["a function", 'function g(x) "Twice." = 2 * x; ¦g(1);', "g(x) : int -> int\n\n\nTwice."],
    ["an unused parameter", "function g(x, ¦y) = x;", "y : b"],
    ["a local that hides another", "let x = 1; x = 2.0 in ¦x;", "x : float"],
    ["a global as it was", "k = 1; k¦; k = t;", "k : int"],
    ["an element, despite errors", 'oops; {¦c : c in "ab"}; 1 +', "c : char"],
    ["the library", "ta¦ke([1], 1);", /^take\(s, k\) : \(\[a\], int\) -> \[a\][^]+first/],
    ["an operator", "[1] ¦++ [2];", /^x \+\+ y : \(\[a\], \[a\]\)/],
    ["a prefix", "¦#[1];", /^#x : \[a\] -> int/],
    ["a loaded function", 'load "lib/shapes"; ¦area(1);', /^area\(w, h := 1\)[^]+Of a rectangle/],
    ["an apply-to-each among errors", "¦{x : x in [1]}; oops;", /\[int\][^]+no errors/],
  ])("describes %s", async ([, marked, expected]) => {
    const text = await hover(marked);
    if (expected instanceof RegExp) expect(text).toMatch(expected);
    else expect(text).toBe(expected);
  });

  test("says what an apply-to-each became, and why", async () => {
    await client.write(
      MAIN,
      "rows = {[0:n] : n in [0:rand(999)]};\nsum({x * x : x in rows[9]});\n{sort(r) : r in rows};",
    );
    const at = (line, character) => async () =>
      (await client.ask("hover", MAIN, { position: { line, character } })).contents.value;
    await expect.poll(at(1, 4), { timeout: 120_000 }).not.toContain("being compiled");
    expect(await at(1, 4)()).toMatch(/CPU[^]+a kernel: its body is scalar[^]+fused with `sum\(/);
    expect(await at(2, 0)()).toMatch(/CPU[^]+became serial code[^]+GPU[^]+was flattened: /);
  });
});

describe("completion", () => {
  const labels = async (marked) => (await ask("completion", marked)).map(({ label }) => label);

  test("offers what is in scope, nearest first", async () => {
    const found = await labels(
      "a1 = let gone = 1 in gone; function g(b1) = {¦c + 1 : c1 in b1}; later = 1;",
    );
    expect(found.slice(0, 4)).toEqual(["c1", "b1", "g", "a1"]);
    expect(found).toEqual(expect.arrayContaining(["plus_scan", "then"]));
    expect(found.filter((label) => /^(gone|later|__)/.test(label))).toEqual([]);
  });

  test("offers the names of a statement that is half typed", async () => {
    const found = await labels(
      "k = 1;\nfunction g(limit) = let width = 2 in {item + (w¦ : item in",
    );
    expect(found).toEqual(expect.arrayContaining(["k", "limit", "width", "item"]));
  });

  test.for(["% su¦ %", '"su¦', "x = 1; % su¦"])("offers nothing in %s", async (marked) => {
    expect(await labels(marked)).toEqual([]);
  });

  test("describes an item on request", async () => {
    const item = (await ask("completion", "su¦")).find(({ label }) => label === "sum");
    const { detail, documentation } = await client.request("completionItem/resolve", item);
    expect([detail, documentation.value]).toEqual([
      expect.stringMatching(/^sum\(s\) : \[a\] -> a/),
      expect.stringMatching(/\w/),
    ]);
  });
});

test.for([
  ["a local", "let x = 1; x = 2 in ¦X;", "main.nesl:0:11-12"],
  [
    "a declared function",
    "function g(x) : int -> int; function h(x) = ¦g(x);\nfunction g(x) = h(x);",
    "main.nesl:1:9-10",
  ],
  ["a datatype in a pattern", "datatype box(int);\nfunction g(¦box(x)) = x;", "main.nesl:0:9-12"],
  ["a keyword", 'load "lib/shapes"; area(1, ¦h := 2);', "lib/shapes.nesl:0:17-18"],
  ["a loaded name", 'folder = "lib/"; load folder ++ "shapes"; ¦unit;', "lib/shapes.nesl:1:0-4"],
  ["a load", 'load "lib/¦shapes";', "lib/shapes.nesl:0:0-0"],
])("finds the definition of %s", async ([, marked, expected]) => {
  expect((await ask("definition", marked)).map(where)).toEqual([expected]);
});

test("references reach every file that loads the definition", async () => {
  const find = async (includeDeclaration) =>
    (
      await ask("references", 'load "lib/shapes"; ¦area(1);', { context: { includeDeclaration } })
    ).map(where);
  const uses = ["lib/shapes.nesl:1:7-11", "main.nesl:0:19-23", "other.nesl:1:0-4"];
  expect(await find(false)).toEqual(uses);
  expect(await find(true)).toEqual(["lib/shapes.nesl:0:9-13", ...uses]);
});

describe("rename", () => {
  test.for([
    ["let x = 1; x = ¦X + 1 in x;", "let y = 1; x = y + 1 in x;"],
    ["let ¦x = [1] in {x + 1 : x};", "let y = [1] in {y + 1 : y};"],
    ["{* ¦x : x in [1] | x > 0};", "{* y : y in [1] | y > 0};"],
    ["sum([1]); function ¦sum(x) = sum(x); % sum %", "sum([1]); function y(x) = y(x); % sum %"],
    ["function !a-b (x) = x; (¦!a-b )(1);", "function y (x) = x; (y )(1);"],
    [
      "datatype ¦p(int); function g(p(x)) : p -> [p] = [] p;",
      "datatype y(int); function g(y(x)) : y -> [y] = [] y;",
    ],
  ])("changes %s", async ([marked, expected]) => {
    const { changes } = await ask("rename", marked, { newName: "y" });
    expect(TextDocument.applyEdits(documentOf(marked), changes[client.uri(MAIN)])).toBe(expected);
  });

  test("takes a keyword to the callers in other files", async () => {
    const { changes } = await ask("rename", 'load "lib/shapes"; load; area(1, ¦h := 2);', {
      newName: "tall",
    });
    const counts = Object.entries(changes).map(([uri, edits]) => [
      uri.split("/").at(-1),
      edits.length,
    ]);
    expect(counts).toEqual([
      ["shapes.nesl", 2],
      [MAIN, 1],
      ["other.nesl", 1],
    ]);
  });

  test.for([
    ["let ¦a = 1; b = 2 in a + b;", "b", /clash/],
    ["¦a = [1]; sum(a);", "sum", /clash/],
    ["¦a = 1; a;", "help", /clash/],
    ["datatype ¦p(bool);", "int", /clash/],
    ["let (¦a, b) = (1, 2) in 3;", "b", /clash/],
    ["¦a = 1;", "then", /cannot be a name/],
    ["¦a = 1;", "b c", /cannot be a name/],
    ["¦sum([1]);", "b", /that the program defines/],
    ["¦a = 1; (a a ];", "b", /syntax error/],
  ])("refuses in %s the name %s", async ([marked, newName, reason]) => {
    await expect(ask("rename", marked, { newName })).rejects.toThrow(reason);
  });
});

test("symbols are the globals, with their types", async () => {
  const symbols = await ask(
    "documentSymbol",
    'load "lib/shapes"; datatype p(int);\nfunction g(x) = x + 1;\na, b = 1, t; 5;',
  );
  expect(
    symbols.map(({ name, detail, selectionRange }) => `${name} ${span(selectionRange)} ${detail}`),
  ).toEqual(["p 0:28-29 int -> p", "g 1:9-10 int -> int", "a 2:0-1 int", "b 2:3-4 bool"]);
  const found = await client.request("workspace/symbol", { query: "ARE" });
  expect(found.map(({ location }) => where(location))).toEqual(["lib/shapes.nesl:0:9-13"]);
});

test("formatting keeps the line ends, works on an unsaved buffer, and leaves a syntax error alone", async () => {
  const text = '"😀",1;x=2;\r\n';
  const edits = await ask("formatting", text, {}, "untitled:One");
  expect(TextDocument.applyEdits(documentOf(text), edits)).toBe('"😀", 1;\r\nx = 2;\r\n');
  await client.close("untitled:One");
  expect(await ask("formatting", "x=(;")).toBe(null);
});

test("nothing of the program runs, not even for the path of a load", async () => {
  const mark = join(root, "ran");
  const text = `write_string_to_file("a", "${mark}");
    function spin(n) = if n < 0 then "a" else spin(rem(n + 1, 7)); load spin(0);`;
  expect((await problems(text)).filter(({ severity }) => severity === 1)).toEqual([]);
  expect(existsSync(mark)).toBe(false);
});

test("every request is answered, whatever the text and the position", async () => {
  const program = readFileSync("examples/barnes-hut.nesl", "utf8");
  const junk = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.constantFrom(...'%"`({[;!\0\ud800', " let ", " load "),
  );
  const place = fc.nat(program.length);
  const texts = fc.oneof(
    junk,
    place.map((end) => program.slice(0, end)),
    fc
      .tuple(place, junk, fc.nat(9))
      .map(([at, put, cut]) => program.slice(0, at) + put + program.slice(at + cut)),
  );
  const answersAll = async (text, offset) => {
    const found = await problems(text);
    expect(found.filter(({ message }) => /a bug in/.test(message))).toEqual([]);
    const position = documentOf(text).positionAt(offset);
    for (const method of [
      "hover",
      "completion",
      "definition",
      "references",
      "documentSymbol",
      "formatting",
    ])
      await client.ask(method, MAIN, { position, context: {} });
  };
  const examples = [
    "",
    "(".repeat(9999),
    "x;".repeat(2000),
    'load "main"; load "."; load "\0";',
  ].map((text) => [text, 1]);
  const numRuns = process.env.NESSIE_SWEEP ? 1000 : 60;
  await fc.assert(fc.asyncProperty(texts, place, answersAll), { numRuns, seed: 1, examples });
  expect(
    await client.ask("hover", "never-opened.nesl", { position: { line: 9, character: 9 } }),
  ).toBe(null);
});
