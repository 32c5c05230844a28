// Missing values, codes, dates and comments, and what is written reading back.
import fc from "fast-check";
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { Unknowns } from "../../runtime/js/unknowns.ts";
import { batchesOf } from "../../src/data/batches.ts";
import { PAUSE } from "../../src/data/pieces.ts";
import { Selection } from "../../src/data/selection.ts";
import { FORMATS } from "../../src/data/write.ts";
import { writeCsv, writeJson } from "../../src/data/write-text.ts";
import { jsonOf, read, typeOf, written } from "./harness.js";

const json = (value) => written(writeJson, value).toString().trim();

describe("missing values", () => {
  const files = {
    ...Object.fromEntries(
      ["", '""', "NA", "n/a", "#N/A", "NULL", "-", "NaN"].map((gap, k) => [
        `${k}.csv`,
        `k,v\na,1\nb,${gap}\nc,3\n`,
      ]),
    ),
    "t.json": '[["a", 1], ["b", null], ["c", 3]]',
    "t.jsonl#k,v": '{"k":"a","v":1}\n{"k":"b","v":null}\n{"k":"c","v":3}',
  };
  test.for(Object.entries(files))("in %s", ([name, contents]) => {
    const as = (type, missing) => jsonOf(name, contents, type, { missing });
    expect(() => as("[(text, int)]")).toThrow(/(row 3, column 2|at \[1\]).*--missing/);
    expect(() => as("[(text, int)]", "nan")).toThrow('"nan" is no int');
    expect(as("[(text, n)]", "nan")).toBe('[["a",1.0],["b","NaN"],["c",3.0]]');
    expect(as("[(text, long)]", "-1")).toBe('[["a",1],["b",-1],["c",3]]');
    expect(as("[(text, int)]", "drop")).toBe('[["a",1],["c",3]]');
  });

  test.for([
    ["x,y\n1,2\n,4\n5,6\n", "([int], [int])", "drop", "[[1,5],[2,6]]"],
    ["k,x\na,1\nb,2\nc,\nd,\ne,\n", "([text], [n])", "0", '[["a","b","c","d","e"],[1,2,0,0,0]]'],
    ["1,,3\n", "[int]", "drop", "[1,3]"],
    ["1,2\n3,\n", "[[int]]", "0", "[[1,2],[3,0]]"],
    ["x,y\n,2\n1,\n", "a", "0.5", "[[0.5,2.0],[1.0,0.5]]"],
    ["k,v\nNA,1\n,2\n", "[(text, int)]", "drop", '[["NA",1],["",2]]'],
    ["1 2\nNA 4\n", "[[float]]", "nan", '[[1.0,2.0],["NaN",4.0]]'],
  ])("%j as %s with %s", ([contents, type, missing, expected]) => {
    expect(jsonOf("t.csv", contents, type, { missing })).toBe(expected);
  });
});

test.for([
  ["zip\n01234\n90210\n", "a", '["01234","90210"]'],
  ["zip\n01234\n90210\n", "[n]", "[1234,90210]"],
  ["main,a\n1.2.10,b\n1.3.11,c\n", "a", '[["main","a"],["1.2.10","b"],["1.3.11","c"]]'],
  ["missing\n1\n2\n", "[int]", "[1,2]"],
  ["PAR1 and ARROW1", "text", '"PAR1 and ARROW1"'],
  ["x\n0\n0.5\n", "a", "[0.0,0.5]"],
  ["# a graph\n# From\tTo\n1\t2\n% more\n3\t4\n", "[(int, int)]", "[[1,2],[3,4]]"],
  ["#f00,1\n#0f0,2\n", "a", '[["#f00",1],["#0f0",2]]'],
  ['"5 disk\t1\n"a" b\t2\n', "[(text, int)]", '[["\\"5 disk",1],["\\"a\\" b",2]]'],
])("%j as %s", ([contents, type, expected]) => {
  expect(jsonOf("t.txt", contents, type)).toBe(expected);
});

test.for([
  [
    "t.csv",
    "id\n1\n9007199254740993\n",
    "[float]",
    'row 3, column 1 ("id"): 9007199254740993 loses digits',
  ],
  ["t.json", "[9007199254740993]", "[float]", "at [0]: 9007199254740993 loses digits"],
  [
    "t.csv",
    "k,2020,2021\na,1,2\nb,3,4\n",
    "a",
    "row 1 was read as data, but its numbers may be names",
  ],
  ["t.csv", "0,1\n0.5,1.5\n", "a", "may be names"],
  ["t.csv", "x\n1\n\n2\n", "[int]", "row 3 is empty"],
  [
    "m.mtx",
    "%%MatrixMarket matrix coordinate real general\n1 1 2\n1 1 1\n1 1 2\n",
    "a",
    "line 4 has row 1, column 1, as line 3 does",
  ],
])("%s, %j has a note", ([name, contents, type, note]) => {
  const notes = [];
  read(name, contents, type, { notes });
  expect(notes).toEqual([expect.stringContaining(note)]);
});

test("names may have a # or a comma in them", () => {
  expect(jsonOf("t.csv#Order #,a, b", 'x,"a, b",Order #\n1,2,3\n', "a")).toBe("[[3,2]]");
});

describe("dates", () => {
  test.for([
    ["2024-03-09", "2024-03-09T00:00Z"],
    ["2024-03-09T21:13:17.250Z", "2024-03-09T21:13:17.250Z"],
    ["2024-03-09 21:13:17,5+01:00", "2024-03-09T20:13:17.500Z"],
    ["20240309T211317-0530", "2024-03-10T02:43:17Z"],
    ["2024/3/9 9:05", "2024-03-09T09:05Z"],
    ["13/3/2024", "2024-03-13T00:00Z"],
    ["3/13/24 12:30 AM", "2024-03-13T00:30Z"],
    ["09.03.1969", "1969-03-09T00:00Z"],
    ["9-Mar-30", "1930-03-09T00:00Z"],
    ["Saturday, March 9, 2024 1:00 pm", "2024-03-09T13:00Z"],
    ["21:13:17", "1970-01-01T21:13:17Z"],
  ])("%s", ([text, moment]) => {
    for (const header of ["", "when\n"])
      expect(jsonOf("t.tsv", `${header}"${text}"\n`, "[long]")).toBe(`[${Date.parse(moment)}]`);
    expect(jsonOf("t.json", `["${text}"]`, "[long]")).toBe(`[${Date.parse(moment)}]`);
  });

  test("the order of day and month comes from other dates, or from the option", () => {
    const first = (contents, dates) =>
      new Date(JSON.parse(jsonOf("t.csv", contents, "[long]", { dates }))[0])
        .toISOString()
        .slice(0, 10);
    expect(() => first("1/2/2024\n")).toThrow(/row 1, column 1.*--dates dmy.*--dates mdy/);
    expect([first("1/2/2024\n", "dmy"), first("1/2/2024\n", "mdy")]).toEqual([
      "2024-02-01",
      "2024-01-02",
    ]);
    expect(first(`${"1/2/2024\n".repeat(5000)}1/13/2024\n`)).toBe("2024-01-02");
    expect(() => first("13/1/2024\n1/13/2024\n")).toThrow("row 2, column 1: there is no such date");
    expect(() => first("2023-02-29\n")).toThrow("no such date");
  });
});

test.for([
  ["d\n24-01-15\n24-02-16\n", "", /--dates ymd/],
  ["d,version\n01/02/2024,1.15.20\n03/04/2024,1.2.20\n", "#d", /is ambiguous/],
  ["d\n2024-01-15\n45307\n", "", /row 3.*both dates and plain numbers/],
  ["d\n2024-01-15 24:59\n", "", /no such date/],
  ["d\n2024-01-15T10:00+99:99\n", "", /no such date/],
])("the dates %j are refused", ([contents, parts, message]) => {
  expect(() => read(`t.csv${parts}`, contents, "[long]")).toThrow(message);
});

describe("a row far down a large table", () => {
  const many = (row) => `${row}\n`.repeat(200_000);
  const ends = (...args) =>
    JSON.parse(jsonOf("t.csv", ...args)).filter((_, k, all) => k === 0 || k === all.length - 1);
  test.for([
    ["widens the type", `${many("100")}0.5\n`, "a", [100, 0.5]],
    [
      "settles the mark",
      `${many("1.234;x")}1.234,5;y\n`,
      "[(float, text)]",
      [
        [1234, "x"],
        [1234.5, "y"],
      ],
    ],
    ["settles the order", `${many("01.02.1970")}01.13.1970\n`, "[long]", [86400000, 12 * 86400000]],
    [
      "fills a margin",
      `${many(",100")}7,2\n`,
      "[[int]]",
      [
        [0, 100],
        [7, 2],
      ],
    ],
  ])("%s", ([, contents, type, expected]) => {
    expect(ends(contents, type, { missing: "0" })).toEqual(expected);
  });

  test("is named if it is faulty", () => {
    expect(() => read("t.csv", `${many("100")}x\n`, "[int]")).toThrow("row 200001, column 1");
  });
});

describe("a stream", () => {
  async function streamed(pieces, text, options) {
    const [open, unknowns, notes, values] = [typeOf(text), new Unknowns(), [], []];
    const all = (async function* () {
      for (const piece of pieces) yield* [Buffer.from(piece), PAUSE];
    })();
    const stream = {
      ...options,
      pieces: all,
      extension: "",
      selection: new Selection(),
      note: (note) => notes.push(note),
    };
    const batches = await batchesOf(stream, open);
    batches.offer(open, unknowns);
    const type = unknowns.close(open);
    for await (const column of batches.read(type, 9)) values.push(json({ type, column }));
    return [...values, ...notes].join(" ");
  }

  test.for([
    [["[1,2]\n", "[3,4]\n"], "[[int]]", "[[1,2]] [[3,4]]"],
    [["name,week 1\n", "a,1\n"], "[(text, int)]", '[["a",1]]'],
    [["1\n", "\n2\n"], "[int]", "[1] [2] row 2 is empty"],
    [["[1,null]\n[1,2]\n", "[null,1]\n"], "[(int, int)]", "--missing dropped 2 rows"],
  ])("of %j does not mind the pauses", async ([pieces, type, expected]) => {
    expect(await streamed(pieces, type, { missing: "drop" })).toContain(expected);
  });

  test.for([
    [[",1\n", "2,3\n"], "[[int]]", "row 2, column 1 has a value"],
    [["01.02.2024\n", "02.25.2024\n"], "[long]", "with the day first"],
  ])("of %j is refused when its start proves misleading", async ([pieces, type, message]) => {
    await expect(streamed(pieces, type)).rejects.toThrow(message);
  });
});

test("rows may span the pieces in which a file is read, in any encoding", () => {
  const rows = Array.from({ length: 40_000 }, (_, i) => [`é${i}\n"x"`, i]);
  const text = rows
    .map(([name, i]) => `"${name.replaceAll('"', '""')}",${i}\n`)
    .join("")
    .replaceAll("\n", "\r\n");
  for (const encoding of ["utf8", "latin1", "utf16le"])
    expect(jsonOf("t.csv", Buffer.from(text, encoding), "[(text, int)]")).toBe(
      JSON.stringify(rows),
    );
});

test("any text that is written reads back the same", () => {
  const text = fc.string({ unit: fc.constantFrom(..."a1 ,;\t\n\"'=-@#%é|"), maxLength: 6 });
  const holds = (rows) => {
    const value = read("v.json", JSON.stringify(rows), "[(text, text, int)]");
    const csv = written((one, write) => writeCsv(one, write, ["a", "b", "n"]), value);
    expect(jsonOf("t.csv", csv, "[(text, text, int)]")).toBe(JSON.stringify(rows));
  };
  fc.assert(fc.property(fc.array(fc.tuple(text, text, fc.integer()), { minLength: 1 }), holds), {
    numRuns: 300,
  });
});

test.for([
  ['["a","","b"]', "[text]"],
  ['[["Big cat",""],["x","y"],["",""]]', "[(text, text)]"],
  ["[[1],[],[2,3]]", "[[int]]"],
  ['[["",""],["1","2"]]', "[(text, text)]"],
  ['["sep=;","a"]', "[text]"],
  ['["1 2","3 4"]', "[text]"],
])("%s reads back from a table without a header", ([value, type]) => {
  expect(jsonOf("t.csv", written(writeCsv, read("v.json", value, type)), type)).toBe(value);
});

// PyArrow wrote the files.
describe.for(["snappy.parquet", "zstd.parquet", "lz4.feather", "zstd.arrow"])("%s", (name) => {
  const bytes = readFileSync(new URL(`files/${name}`, import.meta.url));
  const as = async (parts, type, missing) =>
    json(await read(`${name}#${parts}`, bytes, type, { missing }));

  test("has columns of every kind", async () => {
    const [first] = JSON.parse(await as("region,when,day,ok,cost,tags,at", "a"));
    expect(first).toEqual(["Zürich", 1710018797250, 86400000, true, 1.25, [1, 2], 1.5, "a"]);
    expect(await as("price,cost", "[[n]]")).toBe("[[1.0,1.25],[2.0,1.25],[3.0,1.25]]");
  });

  test("has missing values", async () => {
    await expect(as("qty", "[int]")).rejects.toThrow(/row 2, column "qty".*--missing/);
    expect(await as("qty,price", "([int], [a])", "drop")).toBe("[[1,3],[1.0,3.0]]");
    expect(await as("2", "a", "nan")).toBe('[1.0,"NaN",3.0]');
  });

  test("is refused if it is cut short", async () => {
    await expect(read(name, bytes.subarray(0, 200), "a")).rejects.toThrow(
      /it cannot be read as|no columns/,
    );
  });
});

test.for(["awkward.parquet", "awkward.arrow"])("%s keeps its order and its units", async (name) => {
  const bytes = readFileSync(new URL(`files/${name}`, import.meta.url));
  const as = async (parts, type) => json(await read(`${name}#${parts}`, bytes, type));
  expect(await as("years", "a")).toBe("[[1,2],[3,4]]");
  expect(await as("moments", "a")).toBe("[[1700000000123],[-1]]");
  expect(await as("day", "[long]")).toBe(`[${31 * 86400000},${55 * 86400000}]`);
});

test("with --missing, a field that some objects lack is missing, and one that all lack is an error", () => {
  const as = (parts) =>
    jsonOf(`t.jsonl#${parts}`, '{"x":1}\n{}\n{"x":"NA"}', "[int]", { missing: "0" });
  expect(as("x")).toBe("[1,0,0]");
  expect(() => as("y")).toThrow('there is no field "y"');
});

test.for([".arrow", ".parquet"])("what is written to %s reads back", async (ending) => {
  const type = "[(text, long, [(int, float)], bool)]";
  for (const value of ['[["=é",9007199254740993,[[1,0.5]],true],["",-1,[],false]]', "[]"]) {
    const writer = await FORMATS[ending].load();
    const bytes = written(
      (one, write) => writer(one, write, ["a", "b", "c", "d"]),
      read("v.json", value, type),
    );
    expect(json(await read(`t${ending}#a,b,c,d`, bytes, type))).toBe(value);
  }
});
