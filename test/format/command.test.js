import {
  chmodSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import * as plugin from "nessie-ts/prettier";
import * as prettier from "prettier";
import { expect, test } from "vitest";
import { invoke, scratch } from "../support/nessie.js";

const [UNTIDY, TIDY] = ["x=[1,2];", "x = [1, 2];\n"];
const read = (...path) => readFileSync(join(...path), "utf8");

test("`-` is standard input and output", async () => {
  expect(await invoke(["format", "-"], { input: UNTIDY })).toEqual({
    code: 0,
    stdout: TIDY,
    stderr: "",
  });
});

test("--check names the files that would change, and changes none", async () => {
  const cwd = scratch({ "a.nesl": UNTIDY, "b.nesl": TIDY });
  const ending = await invoke(["format", "--check", "a.nesl", "b.nesl"], { cwd });
  expect(ending).toEqual({ code: 1, stdout: "", stderr: "a.nesl is not formatted\n" });
  expect(read(cwd, "a.nesl")).toBe(UNTIDY);
  expect((await invoke(["format", "--check", "b.nesl"], { cwd })).code).toBe(0);
});

test("a file with a syntax error is left as it was, and the rest of the folder is formatted", async () => {
  const cwd = scratch({ "a.nesl": "x=(1;", "notes.txt": UNTIDY });
  mkdirSync(join(cwd, "more"));
  writeFileSync(join(cwd, "more/b.nesl"), UNTIDY);
  const { code, stderr } = await invoke(["format", "."], { cwd });
  expect([code, stderr]).toEqual([1, expect.stringMatching(/^a\.nesl:1:\d+: error: /)]);
  const texts = ["a.nesl", "notes.txt", "more/b.nesl"].map((name) => read(cwd, name));
  expect(texts).toEqual(["x=(1;", UNTIDY, TIDY]);
});

test("a missing file is bad usage", async () => {
  const { code, stderr } = await invoke(["format", "none.nesl"], { cwd: scratch() });
  expect([code, stderr]).toEqual([2, expect.stringContaining("cannot read none.nesl")]);
});

test("a link stays a link, and its file keeps its mode", async () => {
  const cwd = scratch({ "a.nesl": UNTIDY });
  chmodSync(join(cwd, "a.nesl"), 0o700);
  symlinkSync("a.nesl", join(cwd, "link.nesl"));
  await invoke(["format", "link.nesl"], { cwd });
  expect(lstatSync(join(cwd, "link.nesl")).isSymbolicLink()).toBe(true);
  expect([read(cwd, "a.nesl"), statSync(join(cwd, "a.nesl")).mode & 0o777]).toEqual([TIDY, 0o700]);
  expect(readdirSync(cwd)).toEqual(["a.nesl", "link.nesl"]);
});

const utf16 = (text) => Buffer.from(text, "utf16le");

test.for([
  ["a byte-order mark", (text) => Buffer.from(`\ufeff${text}`)],
  ["CRLF", (text) => Buffer.from(text.replaceAll("\n", "\r\n"))],
  ["CR", (text) => Buffer.from(text.replaceAll("\n", "\r"))],
  ["a stray CRLF in a string", (text) => Buffer.from(text.replace("é\n", "é\r\n"))],
  ["UTF-16LE", (text) => utf16(`\ufeff${text.replaceAll("\n", "\r\n")}`)],
  ["UTF-16BE with no mark", (text) => utf16(text).swap16()],
  ["Windows-1252", (text) => Buffer.from(text.replaceAll(/[€😀]/gu, "\x80"), "latin1")],
  ["UTF-8 with a byte pasted in", (text) => Buffer.from(text).map((b) => (b === 0x3f ? 0xe9 : b))],
])("a file saved with %s keeps it", async ([, save]) => {
  const cwd = scratch({ "a.nesl": save('% ü€😀 ? %\n\nx="é\n😀",\u00a01;y=2;\n') });
  expect((await invoke(["format", "a.nesl"], { cwd })).code).toBe(0);
  expect(readFileSync(join(cwd, "a.nesl"))).toEqual(
    save('% ü€😀 ? %\n\nx = "é\n😀",\n    1;\ny = 2;\n'),
  );
});

test("Prettier takes it as a plugin, with its own width and line ends", async () => {
  const options = { filepath: "a.nesl", plugins: [plugin] };
  const wide = `x = [${"1, ".repeat(30)}1];\n`;
  expect(await prettier.format(wide, options)).toBe(wide);
  const narrow = { ...options, printWidth: 10, endOfLine: "crlf" };
  expect(await prettier.format("% a %\nx=[1000000,2000000];", narrow)).toBe(
    "% a %\r\nx = [1000000,\r\n     2000000];\r\n",
  );
  await expect(prettier.format("x = ;", options)).rejects.toThrow(/expected .* \(1:5\)/);
});
