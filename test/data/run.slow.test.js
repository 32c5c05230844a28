// `run --entry`, `--json` and `--output` on every back end, in pipes and on a terminal.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync, writeFile } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { emulatorEnvironment } from "../cuda/toolchain.js";
import { CLI, execute, invoke, lacks, scratch } from "../support/nessie.js";

const PROGRAM = `
datatype pt(float, float);
u = print_line("start"); 1 + 1;
function mix(rows, flags, k, p) =
  let pt(x, y) = p in {s, k * n : s, n in rows}, {not(b) : b in flags}, x < y, p, rows -> [1, 1];
function dot(xs, ys) = sum({x * y : x in xs; y in ys});
function upto(n) = {[0:i] : i in [0:n]};
function nth(xs, i) = xs[i];
`;

function start(files = {}) {
  const cwd = scratch({ "p.nesl": PROGRAM, ...files });
  const run = (args, { env, input } = {}) =>
    invoke(["run", ...args.split(" ")], { cwd, input, env: { NESSIE_CFLAGS: "-O0", ...env } });
  return { cwd, run, contents: (name) => readFileSync(join(cwd, name), "utf8") };
}

const MIX = "p.nesl --entry mix --arg @rows.csv --arg [t,f,f] --arg -0.5 --arg pt(1,2) --json";
const ROWS = { "rows.csv": "name;n\né;1\nb;4\n" };
const MIXED = '[[["é",-0.5],["b",-2.0]],[false,true,true],true,[1.0,2.0],[["b",4.0],["b",4.0]]]';

for (const [backend, flags] of [
  ["interp", ""],
  ["js", ""],
  ["webgpu", " --no-shortcuts"],
  ["cuda", " --float 32"],
  ["mpi", " --ranks 2 --no-shortcuts"],
]) {
  const isMissing = backend === "cuda" ? lacks("cpu") : lacks(backend);
  test.skipIf(isMissing)(`an argument goes in and a value comes out on ${backend}`, async () => {
    const env = backend === "cuda" ? emulatorEnvironment() : {};
    const { stdout, stderr } = await start(ROWS).run(`${MIX} --backend ${backend}${flags}`, {
      env,
    });
    expect(stdout, stderr).toBe(`start\n${MIXED}\n`);
  });
}

test.skipIf(lacks("cpu"))(
  "one build serves all data of the same types, and leaves no file",
  async () => {
    const { run } = start({ ...ROWS, "more.csv": "x,2\ny,6\nz,8\n" });
    const env = { NESSIE_CACHE: scratch(), TMPDIR: scratch() };
    expect((await run(`${MIX} --backend cpu`, { env })).stdout).toBe(`start\n${MIXED}\n`);
    const built = readdirSync(env.NESSIE_CACHE);
    const more = MIX.replace("rows.csv", "more.csv").replace(" --json", "");
    expect((await run(`${more} --backend cpu`, { env })).stdout).toBe(
      'start\n([("x", -1.0), ("y", -3.0), ("z", -4.0)], [f, t, t], t, pt(1.0, 2.0), [("y", 6.0), ("y", 6.0)])\n',
    );
    expect(built).not.toEqual([]);
    expect(readdirSync(env.NESSIE_CACHE)).toEqual(built);
    expect(readdirSync(env.TMPDIR)).toEqual([]);
  },
);

test.skipIf(lacks("cpu"))("values, text and an error keep their order", async () => {
  const source = '[0:100000]; print_line("b"); "é", `a; [1][rand(1) + 1];';
  const { cwd } = start({ "q.nesl": source });
  const script = '"$0" "$1" run q.nesl --backend cpu --json 2>&1';
  const options = { cwd, env: { NESSIE_CFLAGS: "-O0" } };
  const { code, stdout } = await execute("sh", ["-c", script, process.execPath, CLI], options);
  const [first, ...rest] = stdout.split("\n");
  expect(JSON.parse(first)).toEqual([...Array(100000).keys()]);
  expect(rest.join("\n")).toMatch(/^b\ntrue\n\["é","a"\]\nq.nesl:1:\d+: error: index 1/);
  expect(code).toBe(3);
});

test("--output takes the last value, and what it writes can be read", async () => {
  const { run, contents } = start({ "q.nesl": "1 + 1; [1.5, 2.0], [4.0, 8.0];" });
  expect((await run("q.nesl --backend js --output v.npy")).stdout).toBe("2\n");
  expect((await run("p.nesl --backend js --entry dot --arg @v.npy -o v.json")).stdout).toBe(
    "start\n",
  );
  expect(contents("v.json")).toBe("22.0\n");
  await run("p.nesl --backend js --entry upto --arg @- -o v.CSV", { input: "n\n3\n" });
  expect(contents("v.CSV")).toBe('""\n0\n0,1\n');
});

test("a failure leaves the output file as it was", async () => {
  const { cwd, run, contents } = start({ "v.npy": "old" });
  const failed = await run("p.nesl --backend js --entry nth --arg [1] --arg 1 -o v.npy");
  const ragged = await run("p.nesl --backend js --entry upto --arg 2 -o v.npy");
  expect([failed.code, ragged.code]).toEqual([3, 2]);
  expect(ragged.stderr).toContain("an array cannot be ragged");
  expect(contents("v.npy")).toBe("old");
  expect(readdirSync(cwd).sort()).toEqual(["p.nesl", "v.npy"]);
});

test.for([
  [
    "--entry dot --arg [1] --arg @rows.csv#name",
    'rows.csv: row 2, column 1 ("name"): expected int',
  ],
  ["--entry dot --arg [1]", "`dot` takes 2 arguments (xs : [a], ys : [a]), but was given 1"],
  ["--entry upto --arg rows.csv", "a file needs an @ before its name"],
  ["--entry upto --arg @none.json", "cannot read none.json: no such file"],
  ["--entry dto", "did you mean `dot`?"],
  ["--arg 1", "--arg needs --entry"],
  ["--output v.txt", "its name must end in .json"],
  ["--output none/v.json", "cannot write none/v.json"],
  ['--entry nth --arg ["a"] --arg 0 --output v.npy', "cannot write this [char] to v.npy"],
])("%s is refused before anything runs", async ([flags, message]) => {
  const { code, stdout, stderr } = await start(ROWS).run(`p.nesl --backend js ${flags}`);
  expect(stderr).toContain(message);
  expect([code, stdout]).toEqual([2, ""]);
});

describe.skipIf(process.platform !== "linux")("on a terminal", () => {
  const onTerminal = (cwd, backend, started) =>
    execute("script", ["-qec", `"$NODE" "$CLI" run q.nesl --backend ${backend}`, "/dev/null"], {
      cwd,
      started,
      env: { NODE: process.execPath, CLI, TERM: "xterm", NESSIE_CFLAGS: "-O0" },
    });
  /** What is left on the screen. */
  const screen = (text) => text.split("\r\n").map((line) => line.split("\r\x1b[K").at(-1));

  for (const backend of ["js", "cpu"]) {
    test.skipIf(lacks(backend))(`${backend} abbreviates, and shows progress`, async () => {
      const source = '[0:5000]; [0:100]; read_string_from_file("gate");';
      const { cwd } = start({ "q.nesl": source });
      execFileSync("mkfifo", [join(cwd, "gate")]);
      // The program waits at the gate until its progress has been seen.
      let seen = "";
      const waiting = `running on ${backend}: value 3 of 3, line 1`;
      const { stdout } = await onTerminal(cwd, backend, (child) =>
        child.stdout.on("data", (text) => {
          if (!seen.includes(waiting) && (seen += text).includes(waiting))
            writeFile(join(cwd, "gate"), "open", () => undefined);
        }),
      );
      expect(screen(stdout)).toEqual([
        expect.stringMatching(/^\[0, 1, .* 9, \.\.\. 4980 more \.\.\., 4990, .* 4999\]$/),
        `[${[...Array(100).keys()].join(", ")}]`,
        '"open"',
        expect.stringMatching(/^nessie-ts: note: long values are abbreviated/),
        "",
      ]);
    });
  }
});

test.skipIf(lacks("cpu"))("ints that are stored in bytes come out as ints", async () => {
  const { cwd, run } = start({ "b.nesl": "{{(i * j) and 255 : j in [0:3]} : i in [99:101]};" });
  expect((await run("b.nesl --backend cpu --json")).stdout).toBe("[[0,99,198],[0,100,200]]\n");
  await run("b.nesl --backend cpu --output b.npy");
  const bytes = readFileSync(join(cwd, "b.npy"));
  expect(bytes.readInt32LE(bytes.length - 4)).toBe(200);
});
