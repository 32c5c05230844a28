// CSV and TSV, as people save them.
import { expect, test } from "vitest";
import { writeCsv } from "../../src/data/write-text.ts";
import { jsonOf, read, written } from "./harness.js";

const ROWS = "[(text, int, float)]";
const CLEAN = 'name,n,price\nZoë €,3,1250.5\n"Smith, ""J""",-12,0.25\n';
const EXPECTED = '[["Zoë €",3,1250.5],["Smith, \\"J\\"",-12,0.25]]';
const SEMICOLONS = 'name;n;price\nZoë €;3;1250,5\n"Smith, ""J""";-12;0,25\n';
const utf16 = (text) => Buffer.from(text, "utf16le");

test.for(
  Object.entries({
    clean: CLEAN,
    "no header": CLEAN.replace(/.*\n/, ""),
    "a byte-order mark and CRLF": `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`,
    "CR, and no last one": CLEAN.trim().replaceAll("\n", "\r"),
    "UTF-16": utf16(`\ufeff${CLEAN}`),
    "big-endian UTF-16 with no mark": utf16(CLEAN).swap16(),
    "Windows-1252": Buffer.from(CLEAN.replace("€", "\x80"), "latin1"),
    "a stray byte in UTF-8": Buffer.concat([Buffer.from([0xa0]), Buffer.from(CLEAN)]),
    "a title": `Sales, by name\n\n${CLEAN}`,
    "titles padded by a spreadsheet": `Sales,,\nYear,2024,\n,,\n${CLEAN}`,
    "a title and no header": CLEAN.replace(/.*\n/, "Sales of March\n"),
    "empty rows": `\n${CLEAN.replaceAll("\n", "\n,,\n \n")}`,
    "empty columns": ',name,,n,price,\n,Zoë €,,3,1250.5,\n,"Smith, ""J""",,-12,0.25,\n',
    blanks: 'name , n, price\n Zoë €\u00a0,\u00a03, 1\u202f250.5 \n "Smith, ""J""" , −12,\t0.25\n',
    "quoted numbers": 'name,n,price\nZoë €,"3","1,250.5"\n"Smith, ""J""","-12",".25"\n',
    "semicolons and decimal commas": SEMICOLONS,
    "grouped digits": SEMICOLONS.replace("1250,5", "1.250,5"),
    "a sep= line": `sep=;\n${SEMICOLONS}`,
    "a title with a comma above semicolons": `Sales, March\n${SEMICOLONS}`,
    tabs: SEMICOLONS.replaceAll(";", "\t"),
  }),
)("%s", ([, contents]) => {
  expect(jsonOf("t.csv", contents, ROWS)).toBe(EXPECTED);
  expect(jsonOf("t.csv", contents, "a")).toBe(EXPECTED);
});

test.for([
  ["x\n1\n2\n", "[n]", "[1,2]"],
  ["x\n1\n2.0\n", "[n]", "[1.0,2.0]"],
  ["Heights in cm\nx\n1\n2\n", "[float]", "[1.0,2.0]"],
  ["x\n1,5\n2\n", "[n]", "[1.5,2.0]"],
  ["1,2,3\n", "[int]", "[1,2,3]"],
  ["1,2\n3,4\n", "[a]", "[[1,2],[3,4]]"],
  ["1,2,3\n4\n5,6,\n", "[[n]]", "[[1,2,3],[4],[5,6]]"],
  ["t,f\n1,2.5\n3,4\n", "([int], [n])", "[[1,3],[2.5,4.0]]"],
  ["1,2.5\n3,4\n", "(a, b)", "[[1,3],[2.5,4.0]]"],
  ["p,1,2\nq,3\n", "[(text, [int])]", '[["p",[1,2]],["q",[3]]]'],
  ["1,2,3\n", "((int, int), float)", "[[1,2],3.0]"],
  ["k,ok\n007,TRUE\n010,no\n", "[(text, bool)]", '[["007",true],["010",false]]'],
  ["# x y\n1.0e+00  2.5\n-3 nan\n", "[[float]]", '[[1.0,2.5],[-3.0,"NaN"]]'],
  ["1,5;2\n3;4,125\n", "[(float, float)]", "[[1.5,2.0],[3.0,4.125]]"],
  ["1.234;2,5\n", "(n, float)", "[1234,2.5]"],
  ["id,tags\n1,a;2;3\n", "[(int, text)]", '[[1,"a;2;3"]]'],
  ['1," a\n\nb "\n2,\n', "[(int, text)]", '[[1," a\\n\\nb "],[2,""]]'],
  ["x\n3000000000\n", "[float]", "[3000000000.0]"],
  ['"a , b", 1\u00a0\n c d ,2\n', "a", '[["a , b",1],["c d",2]]'],
  ["# a b\n1 2\n", "a", "[[1,2]]"],
  ["Lengths, in cm\nx,y\n1,2\n", "a", "[[1,2]]"],
  ["x,y\n", "[(int, int)]", "[]"],
])("%j as %s", ([contents, type, expected]) => {
  expect(jsonOf("t.csv", contents, type)).toBe(expected);
});

test.for([
  ["x\n1\n\n2147483648\n", "[int]", 'row 4, column 1 ("x"): 2147483648 does not fit an int'],
  ["1\n2.5\n", "[int]", "row 2, column 1: expected int, but found 2.5"],
  ["1,oops\n2,3\n", "[(int, int)]", 'row 1, column 2: expected int, but found "oops"'],
  ["N/A\n2\n3\n", "[n]", 'row 1, column 1: expected int, but found "N/A"'],
  ["1O\n2\n3\n", "[int]", 'row 1, column 1: expected int, but found "1O"'],
  ["x\nabc\n2\n3\n", "[int]", 'row 2, column 1 ("x"): expected int, but found "abc"'],
  ["k,v\nann,oops\nbob,3\n", "[(text, int)]", "row 2, column 2"],
  ["ann,\nbob,3\n", "[(text, int)]", "row 1, column 2: expected int, but the cell is empty"],
  ["x\n1\n2\nn/a\n", "[a]", "row 4, column 1"],
  ["1,,3\n", "[int]", "row 1, column 2: expected int, but the cell is empty"],
  ["1,2\n3\n", "[(int, int)]", "row 2 has 1 cell, but the type takes 2"],
  ["1,2\n3,4,5\n", "[(int, int)]", "row 2 has 3 cells"],
  ["x,y\n1,2\n3,4\n", "[float]", 'takes 1 column, but the table has 2 columns ("x", "y")'],
  ["1,5\n2,5\n", "[float]", 'row 1: "1,5" is ambiguous'],
  ['a,"1,234"\n', "[(text, float)]", "could be 1234 (--decimal point) or 1.234 (--decimal comma)"],
  ["1.234;5\n", "[(float, int)]", '"1.234" is ambiguous'],
  ["1,000;5\n", "[(int, int)]", '"1,000" is ambiguous'],
  ['"1,2",1.234\n', "[(text, float)]", '"1.234" is ambiguous'],
  ["1,5;1\n2.5;2\n", "[(float, int)]", 'row 2, column 1: "2.5" is no number with a decimal comma'],
  ["1e999\n", "[float]", "too large for a float"],
  ["0x10\n1\n", "[int]", 'found "0x10"'],
  ['1,a\n2,"b\n3,c\n', "[(int, text)]", "row 2: a quote is never closed"],
  ["1\n2\n", "int", "int takes one row, but the table has 2"],
  ["1\n", "[[[int]]]", "a table cannot hold [[[int]]]"],
  ["", "[int]", "the file is empty"],
  ["PK\x03\x04", "[int]", "a zip archive"],
])("%j is refused as %s", ([contents, type, message]) => {
  expect(() => read("t.csv", contents, type)).toThrow(message);
});

test("options settle what a table leaves open", () => {
  expect(jsonOf("t.csv", "1,5\n2,5\n", "[n]", { decimal: "comma" })).toBe("[1.5,2.5]");
  expect(jsonOf("t.csv", "1.234;5\n", "(n, int)", { decimal: "point" })).toBe("[1.234,5]");
  expect(jsonOf("t.csv", "k,2020\na,1\n", "[(text, int)]", { skipRows: 1 })).toBe('[["a",1]]');
  expect(jsonOf("t.csv", "k\n1\n", "[text]", { skipRows: 0 })).toBe('["k","1"]');
});

test("columns are chosen by name, by number, or by the names of the parameters", () => {
  const table = "Report\nName,2020,y\nann,1,2\nbob,3,4\n";
  expect(jsonOf("t.csv#y,name", table, "a")).toBe('[[2,"ann"],[4,"bob"]]');
  expect(jsonOf("t.csv#2020,y", table, "a")).toBe("[[1,2],[3,4]]");
  expect(jsonOf("t.csv#2", "a,1\nb,2\n", "[n]")).toBe("[1,2]");
  const parameters = ["x", "y"];
  expect(jsonOf("t.csv", "Y,z,X\n1,2,3\n", "([n], [n])", { parameters })).toBe("[[3],[1]]");
  expect(() => read("t.csv#z", "x\n1\n", "a")).toThrow('no column "z"; the header has "x"');
  expect(() => read("t.csv#9", "1,2\n3,4\n", "a")).toThrow("no column 9; the table has 2");
  expect(() => read("t.csv#y", "x,y\na,b,1\n", "a")).toThrow("row 2 has 3 cells");
});

test.for([
  ["name\nann\n", "[text]", "row 1 was read as data, not as a header"],
  ["price in EUR\nabc\n2\n", "[int]", "taken to start after row 2"],
  ["k,v\na,1\nb,2\nTotal,3\n", "a", "row 4 looks like a total"],
  [Buffer.from("\xcf\xee\xe1\xe0,1\n", "latin1"), "a", "its text looks garbled"],
])("a guess is noted, case %#", ([contents, type, note]) => {
  const notes = [];
  read("t.csv", contents, type, { notes });
  expect(notes).toEqual([expect.stringContaining(note)]);
});

test.for(["", '"'])("rows keep their numbers from chunk to chunk, with the quote %j", (quote) => {
  const rows = Array.from({ length: 30_000 }, (_, i) => `${quote}r${i}${quote},${i}\n\n`);
  const { column } = read("t.csv", rows.join(""), "[(text, int)]");
  expect(column.elements.rest.values.every((n, i) => n === i)).toBe(true);
  expect(column.lengths[0]).toBe(rows.length);
  expect(() => read("t.csv", `${rows.join("")}r,x\n`, "[(text, int)]")).toThrow("row 60001,");
});

const csvOf = (json, type) => written(writeCsv, read("v.json", json, type)).toString();

test.for([
  ["[[1,-0.0],[2,1.0e+20]]", "[(int, float)]", "1,-0.0\n2,1.0e+20\n"],
  ["[[1,2],[true,false]]", "([int], [bool])", "1,true\n2,false\n"],
  ['[["a,\\"b\\"\\n",[1,2]],[" ",[3]]]', "[(text, [int])]", '"a,""b""\n",1,2\n" ",3\n'],
  ["[-1,2.5]", "(int, float)", "-1,2.5\n"],
  ["[]", "[int]", "\n"],
])("%s is written as a table that reads back", ([json, type, csv]) => {
  expect(csvOf(json, type)).toBe(csv);
  expect(jsonOf("t.csv", csv, type)).toBe(json);
});

test("no text becomes a formula", () => {
  const texts = JSON.stringify(["=1+1", "+1", "-1", "@a", " =1", "\t1", "a;=1", "a=1"]);
  expect(csvOf(texts, "[text]")).toBe(`'=1+1\n'+1\n'-1\n'@a\n' =1\n"'\t1"\n"a;'=1"\na=1\n`);
  expect(csvOf('"="', "char")).toBe("'=\n");
});

test("what is no table is not written as one", () => {
  expect(() => csvOf("[[1],[2,3]]", "([int], [int])")).toThrow("different lengths: 1, 2");
  expect(() => csvOf("[]", "[[[int]]]")).toThrow("nests too deep");
});
