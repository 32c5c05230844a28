// A long passes through every format without loss.
import { expect, test } from "vitest";
import { writeNpy } from "../../src/data/write-npy.ts";
import { jsonOf, read, written } from "./harness.js";

const DIGITS = ["9223372036854775807", "-9223372036854775808", "9007199254740993", "-1"];
const JSON_TEXT = `[${DIGITS}]`;

test.for([
  ["a.json", JSON_TEXT],
  ["a.jsonl", DIGITS.join("\n")],
  ["a.csv", `id\r\n${DIGITS.join("\r\n")}\r\n`],
  ["a.txt", `( ${DIGITS.join(" ")} )`],
  ["a.out", `[${DIGITS.map((digits) => `${digits}L`).join(", ")}]`],
])("from %s", ([name, contents]) => expect(jsonOf(name, contents, "[long]")).toBe(JSON_TEXT));

test("through .npy, as int64", () => {
  const bytes = written(writeNpy, read("a.json", JSON_TEXT, "[long]"));
  expect(bytes.toString("latin1")).toContain("'<i8'");
  expect(bytes.readBigInt64LE(bytes.length - 16)).toBe(9007199254740993n);
  expect(jsonOf("a.npy", bytes, "[long]")).toBe(JSON_TEXT);
  expect(jsonOf("a.npy", bytes, "a")).toBe(JSON_TEXT);
});

test.for([
  ["a.json", "[9223372036854775808]"],
  ["a.csv", "1\n-9223372036854775809\n"],
])("%s past 64 bits is refused", ([name, contents]) =>
  expect(() => read(name, contents, "[long]")).toThrow("does not fit a long"),
);
