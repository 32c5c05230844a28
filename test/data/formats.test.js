// Literals, JSON, number lists, .npy and Matrix Market, and the frames of native programs.
import { describe, expect, test } from "vitest";
import { typeText } from "../../runtime/js/value-types.ts";
import { readLiteral } from "../../src/data/notation.ts";
import { treeDatum } from "../../src/data/tree.ts";
import { ValueDecoder } from "../../src/data/wire.ts";
import { writeNpy } from "../../src/data/write-npy.ts";
import { writeJson } from "../../src/data/write-text.ts";
import { convert, jsonOf, read, written } from "./harness.js";

describe("literals", () => {
  const literal = (text, type = "a") => convert(treeDatum(readLiteral(text), { note() {} }), type);

  test.for([
    ["-2147483648", "int", "-2147483648"],
    ["[1, 2.]", "[float]", "[1.0,2.0]"],
    ["[1e3,\u00a0−.5, -inf]", "[float]", '[1000.0,-0.5,"-Infinity"]'],
    ['(T, `,, "a\\"\\n")', "(bool, char, [char])", '[true,",","a\\"n"]'],
    ["((1, 2), (3), pt(4, f))", "((int, int), int, int, bool)", "[[1,2],3,4,false]"],
    ["[[] (int, [float]), []]", "[[(int, [float])]]", "[[],[]]"],
    ["( 4 -1 7 )", "[int]", "[4,-1,7]"],
  ])("%s", ([text, type, json]) => {
    expect(typeText(literal(text).type)).toBe(type);
    expect(written(writeJson, literal(text)).toString()).toBe(`${json}\n`);
  });

  test.for([
    ["[1, 4294967297]", "[int]", "at [1]: 4294967297 does not fit an int"],
    ["99999999999999999999", "a", "99999999999999999999 does not fit"],
    ['[1, "a"]', "a", 'at [1]: expected int, but found the text "a"'],
    ["[1, 2]", "(int, int)", "but found a sequence of 2 items"],
    ["(1, 2)", "[int]", "but found a tuple of 2 items"],
    ["1; exit", "a", 'column 2: expected the end, but found ";"'],
    ["(1-2)", "a", 'expected a value, but found "1-2"'],
    ["[".repeat(1e5), "a", "nests more than 100 deep"],
  ])("case %# is refused", ([text, type, message]) => {
    expect(() => literal(text, type)).toThrow(message);
  });
});

describe("text files", () => {
  test.for([
    ["a.json", "\ufeff[[1, 2.0],\r\n [],\u00a0[3]]", "a", "[[1.0,2.0],[],[3.0]]"],
    ["a.json", '[["\\u00e9\\n", 1]]', "a", '[["é\\n",1]]'],
    ["a.json", '[NaN, "-Infinity", 3000000000]', "[float]", '["NaN","-Infinity",3000000000.0]'],
    ["a.json#rows#y,x", '{"rows": [{"x":1,"y":2}, {"y":4,"x":3,"z":{}}]}', "a", "[[2,1],[4,3]]"],
    ["a.jsonl#x", '{"x":1}\n{"x":2}\n', "a", "[1,2]"],
    ["a.txt", "( 4\n-1 )\n", "[float]", "[4.0,-1.0]"],
    ["a", "( 4 )", "a", "[4]"],
    ["a", "()", "[int]", "[]"],
    ["a.out", '[(1, "a"), (2, "b")]\n', "a", '[[1,"a"],[2,"b"]]'],
    ["a.txt", "(two\r\nlines", "text", '"(two\\nlines"'],
  ])("%s with %j", ([name, contents, type, json]) => {
    expect(jsonOf(name, contents, type)).toBe(json);
  });

  test("words are no table with only a header", () => {
    expect(() => read("a.txt", "hello", "[int]")).toThrow('expected [int], but found only "hello"');
  });

  test("an object fills parameters by their names", () => {
    const parameters = ["xs", "k"];
    expect(jsonOf("a.json", '{"k": 2, "xs": [1]}', "(a, b)", { parameters })).toBe("[[1],2]");
  });

  test.for([
    ["a.json", "[[1], [2, null]]", "at [1][1]: expected int, but found null"],
    ["a.json", "[1,\n 2 3]", 'line 2, column 4: expected a comma or ], but found "3"'],
    ["a.json", "[1e999]", "too large for a float"],
    ["a.json", '[{"x": 1}]', "at [0]: an object's fields have no order"],
    ["a.json#x", '[{"x": 1}, {"y": 2}]', 'at [1]: there is no field "x"'],
    ["a.json#x,y", '[{"x":1,"y":2}, {"x":1,"y":"a"}]', 'at [1]["y"]: expected int'],
    ["a.json#x", '{"x": 1, "x": 2}', 'the key "x" occurs twice'],
    ["a.txt", "( 1 2", "expected a number or ), but found the end"],
    ["a.txt", "( 1 2,5 )", 'expected a number or ), but found ","'],
  ])("%s with %j is refused", ([name, contents, message]) => {
    expect(() => read(name, contents, "[a]")).toThrow(message);
  });
});

describe(".npy", () => {
  const npy = (descr, shape, data, order = "False") => {
    const header = `{'descr': ${descr}, 'fortran_order': ${order}, 'shape': (${shape}), }`;
    const start = Buffer.from(`\x93NUMPY\x01\x00\x76\x00${header.padEnd(117)}\n`, "latin1");
    return Buffer.concat([start, Buffer.from(data.buffer, data.byteOffset, data.byteLength)]);
  };
  const SIX = Int32Array.of(1, 2, 3, 4, 5, 6);
  const RECORDS = Buffer.from("01000000010200000000", "hex");

  test.for([
    [npy("'<f8'", "2,", Float64Array.of(1, -0.5)), "a", "[1.0,-0.5]"],
    [npy("'<f8'", "2,", Float64Array.of(1, -2)), "[int]", "[1,-2]"],
    [npy("'<i8'", "2,", BigInt64Array.of(-1n, 7n)), "[n]", "[-1,7]"],
    [npy("'<i8'", "1,", BigInt64Array.of(-(2n ** 40n))), "[float]", "[-1099511627776.0]"],
    [npy("'>i2'", "2,", Uint8Array.of(1, 0, 255, 254)), "a", "[256,-2]"],
    [npy("'<f2'", "3,", Uint16Array.of(0x3e00, 0xc000, 0x7c00)), "a", '[1.5,-2.0,"Infinity"]'],
    [npy("'|b1'", "2,", Uint8Array.of(1, 0)), "a", "[true,false]"],
    [npy("'<f4'", "", Float32Array.of(2.5)), "n", "2.5"],
    [npy("'<i4'", "2, 3", SIX), "a", "[[1,2,3],[4,5,6]]"],
    [npy("'<i4'", "2, 3", SIX, "True"), "[[n]]", "[[1,3,5],[2,4,6]]"],
    [npy("'<i4'", "3, 2", SIX), "[(int, float)]", "[[1,2.0],[3,4.0],[5,6.0]]"],
    [npy("'<i4'", "2, 3", SIX), "([int], [float])", "[[1,2,3],[4.0,5.0,6.0]]"],
    [npy("'<i4'", "2, 0", Int32Array.of()), "a", "[[],[]]"],
    [npy("[('n', '<i4'), ('ok', '|b1')]", "2,", RECORDS), "a", "[[1,true],[2,false]]"],
  ])("case %# is read", ([bytes, type, json]) => {
    expect(jsonOf("a.npy", bytes, type)).toBe(json);
  });

  test.for([
    [
      npy("'<i8'", "1, 2", BigInt64Array.of(1n, 2n ** 31n)),
      "[[int]]",
      "at [0][1]: 2147483648 does not",
    ],
    [npy("'<u4'", "1,", Uint32Array.of(2 ** 32 - 1)), "[int]", "4294967295 does not fit"],
    [npy("'<f8'", "2, 2", Float64Array.of(1, 2, 3.5, 4)), "[(int, float)]", "at [1][0]: expected"],
    [npy("'<i4'", "2, 3", SIX), "[int]", "the array is [[int]] of shape (2, 3)"],
    [npy("'<i4'", "7,", SIX), "a", "promises 28 bytes of data, but it has 24"],
    [npy("'<i4'", "99999999999, 0", SIX), "a", "too large"],
    [npy("'|O'", "3,", SIX), "a", 'the dtype "|O"'],
    [npy("'<i4'", "-1,", SIX), "a", "its header is damaged"],
    [npy("'<i4'", "6,", SIX).subarray(0, 40), "a", "ends inside its header"],
  ])("case %# is refused", ([bytes, type, message]) => {
    expect(() => read("a.npy", bytes, type)).toThrow(message);
  });

  test("a float beyond 32 bits is refused where floats have only those", () => {
    const bytes = npy("'<f8'", "1,", Float64Array.of(1e300));
    expect(() => read("a.npy", bytes, "a", { precision: "f32" })).toThrow("too large for a 32-bit");
  });

  const npyOf = (json, type) => written(writeNpy, read("a.json", json, type));

  test.for([
    ["[0.5]", "[float]", npy("'<f8'", "1,", Float64Array.of(0.5))],
    ["[[1,2,3],[4,5,6]]", "[[int]]", npy("'<i4'", "2, 3", SIX)],
    ["[[1,2],[3,4],[5,6]]", "[(int, int)]", npy("'<i4'", "3, 2", SIX)],
    ["[[1,true],[2,false]]", "[(int, bool)]", npy("[('f0', '<i4'), ('f1', '|b1')]", "2,", RECORDS)],
    ["true", "bool", npy("'|b1'", "", Uint8Array.of(1))],
  ])("%s is written as %s", ([json, type, bytes]) => {
    const result = npyOf(json, type);
    const start = 10 + result.readUInt16LE(8);
    expect(start % 64).toBe(0);
    expect(result.toString("latin1", 10, start).trim()).toBe(
      bytes.toString("latin1", 10, 128).trim(),
    );
    expect(result.subarray(start)).toEqual(bytes.subarray(128));
  });

  test("ragged rows and text are not written", () => {
    expect(() => npyOf("[[1],[2,3]]", "[[int]]")).toThrow("row 0 has length 1 and row 1 has 2");
    expect(() => npyOf("[]", "[text]")).toThrow("not text");
  });
});

describe("Matrix Market", () => {
  const matrix = (form, lines) =>
    `%%MatrixMarket matrix ${form}\n% note\n\n${lines.replaceAll(";", "\n")}\n`;
  const SPARSE = "[[(int, float)]]";

  test.for([
    ["coordinate real general", "3 4 2;1 4 1.5D1;1 2 -1", SPARSE, "[[[1,-1.0],[3,15.0]],[],[]]"],
    ["coordinate integer symmetric", "2 2 2;2 1 5;1 1 3", "a", "[[[0,3.0],[1,5.0]],[[0,5.0]]]"],
    ["Coordinate Pattern Symmetric", "2 2 1;2 1", "[[(int, int)]]", "[[[1,1]],[[0,1]]]"],
    ["coordinate real skew-symmetric", "2 2 1;2 1 5", "[[n]]", "[[0.0,-5.0],[5.0,0.0]]"],
    ["array real general", "2 3;1;2;3;4;5;6", "[[int]]", "[[1,3,5],[2,4,6]]"],
    ["array real symmetric", "2 2;1;2;3", "[[int]]", "[[1,2],[2,3]]"],
    ["array real skew-symmetric", "3 3;1;2;3", "[[int]]", "[[0,-1,-2],[1,0,-3],[2,3,0]]"],
  ])("%s", ([form, lines, type, json]) => {
    expect(jsonOf("m.mtx", matrix(form, lines), type)).toBe(json);
  });

  test.for([
    ["complex general", "1 1 1;1 1 1 1", "line 1: expected real or double or integer or pattern"],
    ["real general", "2 2 1;0 1 1", 'line 5: expected a row from 1 to 2, but found "0"'],
    ["real general", "2 2 2;1 1 1", "the file ends after 1 of its 2 entries"],
    ["real general", "2 2 1;1 1 1;2 2 2", "line 6: there are more entries than the 1 declared"],
    ["real general", "2 2 1;1 1 1,500", 'line 5: expected a number, but found "1,500"'],
    ["real symmetric", "2 2 2;2 1 1;1 2 1", "line 6: row 1, column 2 already has a value"],
    ["real symmetric", "2 3 0", "a symmetric matrix must be square"],
    ["real general", "2000000000 1 0", "line 4: expected a number of rows"],
  ])("%s %s is refused", ([form, lines, message]) => {
    expect(() => read("m.mtx", matrix(`coordinate ${form}`, lines), SPARSE)).toThrow(message);
  });
});

test("a frame is found among text, wherever the chunks end", () => {
  const ints = (...values) => Buffer.from(Int32Array.from(values).buffer);
  const [i, b, s] = Buffer.from("ibs");
  const leaves = [ints(i, -1, 0), ints(i, -1, 2), ints(b, 2), "\x01\x00", ints(s, 4), "[%b]"];
  const stream = Buffer.concat(["a\x1em\x1emark", ...leaves, "b\x1ema"].map((x) => Buffer.from(x)));
  for (let size = 1; size <= stream.length; size++) {
    let seen = "";
    const decoder = new ValueDecoder("\x1emark", {
      write: (bytes) => (seen += Buffer.from(bytes)),
      echo: (value) => (seen += `<${value.format} ${value.leaves.join(";")}>`),
    });
    for (let at = 0; at < stream.length; at += size) decoder.push(stream.subarray(at, at + size));
    decoder.end();
    expect(seen).toBe("a\x1em<[%b] 0;2;1,0>b\x1ema");
  }
});
