// The library's entry point, in Node.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import * as library from "../../dist/index.js";
import { lacks, ROOT, scratch } from "../support/nessie.js";
import { drive, drivenWith, lineOf, methodsOf } from "./zoo-driver.js";

const { compile, NeslError } = library;
const ZOO = readFileSync(join(ROOT, "test/embedding/zoo.nesl"), "utf8");
const openFiles = () => readdirSync("/dev/fd").length;

process.env.NESSIE_CFLAGS = "-O0";

async function open(source, options) {
  const program = await compile(source, options);
  onTestFinished(() => program.dispose());
  return program;
}

const failureOf = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => (expect(error).toBeInstanceOf(NeslError), { ...error, message: error.message }),
  );

test("exports two names", () => expect(Object.keys(library)).toEqual(["NeslError", "compile"]));

describe.for(["js", "cpu", "webgpu"].filter((backend) => !lacks(backend)))("on %s", (backend) => {
  test("values of every shape pass, and failures leave the globals alone", async () => {
    let printed = "";
    const zoo = await open(ZOO, { backend, file: "zoo.nesl", print: (text) => (printed += text) });
    expect(await drive(methodsOf(zoo))).toEqual(drivenWith(backend === "webgpu" ? 32 : 64));
    expect(printed).toBe("preparing\nsaid\n");
  });

  test("functions share one generator, and dispose waits for their calls", async () => {
    const source =
      "x = rand(1000); function one(n) = x, rand(n + 0); function two(n) = rand(n + 0);";
    const [here, there] = [
      await open(source, { backend, seed: 7 }),
      await open(source, { seed: 7 }),
    ];
    const draws = (program) => ["one", "two", "one"].map((name) => program.call(name, 1000));
    const pending = Promise.all(draws(here));
    await here.dispose();
    expect(await pending).toEqual(await Promise.all(draws(there)));
    expect(await failureOf(here.call("two", 1))).toMatchObject({ kind: "argument" });
  });
});

test("arguments decide a polymorphic function's types, unless its name does", async () => {
  const program = await open("function ratio(a, b) = a / b; function twice(xs) = xs ++ xs;");
  const lines = [
    ["ratio", 7, 2],
    ["ratio", 7, 0.5],
    ["RATIO:float", 7, 2],
    ["twice", Float32Array.of(1)],
    ["twice", [["a", true]]],
    ["twice:bool", []],
    ["sort", [2, 1]],
  ].map((call) => lineOf(() => program.call(...call)));
  expect(await Promise.all(lines)).toEqual([
    ...["3", "14", "3.5", "Float64Array(1,1)", '[["a", true], ["a", true]]', "[]"],
    "Int32Array(1,2)",
  ]);
});

test("a program survives endless recursion, and a function that cannot run", async () => {
  const program = await open(`${ZOO} function later(n) : int -> int;`, { print: () => undefined });
  expect((await failureOf(program.call("depth", -1))).reason).toMatch(/^recursion is too deep/);
  expect((await failureOf(program.call("later", 1))).kind).toBe("name");
  expect((await failureOf(program.call("dept", 1))).reason).toContain("did you mean `depth`?");
  expect((await failureOf(program.call("repeat", 50000))).kind).toBe("runtime");
  expect((await failureOf(program.call("refuse", "two\n  lines"))).reason).toBe(
    "ERROR: two\n  lines",
  );
  expect(await program.call("depth", 100000)).toBe(100000);
});

test.for([
  ["\ufeffx = 1;\r\ny = (;", "syntax", 2, 6],
  ["1 + nothing;", "name", 1, 5],
  ["\n\n1 + 1.0;", "type", 3, 3],
  ["k = 0;\nx = 1 / k;", "runtime", 2, 7],
])("the fault in %j is a %s error with its place", async ([source, kind, line, column]) => {
  const error = await failureOf(compile(source, { file: "a:1.nesl" }));
  expect(error).toMatchObject({ kind, file: "a:1.nesl", line, column });
  expect(error.message.split("\n")[0]).toBe(`a:1.nesl:${line}:${column}: error: ${error.reason}`);
});

test.for([
  [{ backend: "cuda" }, "`backend` must be one of js, cpu, webgpu"],
  [{ backEnd: "js" }, "there is no option `backEnd`"],
  [{ float: 16 }, "`float` must be"],
  [{ backend: "webgpu", device: {} }, "must be a GPUDevice"],
  [{ device: {} }, 'needs `backend: "webgpu"`'],
  [{ seed: 0.5 }, "32-bit integer"],
  [null, "must be an object"],
])("the options %j are refused", async ([options, text]) => {
  const error = await failureOf(compile("", options));
  expect(error).toMatchObject({ kind: "argument", reason: expect.stringContaining(text) });
});

test("without a C compiler, cpu is unavailable", async () => {
  vi.stubEnv("CC", "/no/such/compiler");
  onTestFinished(() => void vi.unstubAllEnvs());
  expect((await failureOf(compile("", { backend: "cpu" }))).kind).toBe("unavailable");
});

test("loads come from `files` and then the disk, and dispose closes what is left open", async () => {
  const folder = scratch({ "disk.nesl": "b = 2;", "data.txt": "three" });
  const before = openFiles();
  const source = `load "given"; load "disk";
    function total(path) = let (text, _), _ = read_line(open_check(open_in_file(path))) in a + b + #text;`;
  const files = { "given.nesl": "a = 1;" };
  const program = await compile(source, { file: join(folder, "main.nesl"), files });
  expect(await program.call("total", join(folder, "data.txt"))).toBe(8);
  expect(openFiles()).toBe(before + 1);
  await program.dispose();
  expect(openFiles()).toBe(before);
});
