import { readFileSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import {
  execute,
  lacks,
  measure,
  nessie,
  outputOf,
  ROOT,
  run,
  scratch,
} from "../support/nessie.js";

const PROGRAM = `function double(v) = {2 * x : x in v};\nsum(double([0:10000])), "ok";\n`;
const OUTPUT = `(99990000, "ok")\n`;

describe("usage", () => {
  test.for([
    [["run"], "missing required argument"],
    [["run", "absent.nesl"], "cannot read absent.nesl: no such file"],
    [["run", "examples"], "cannot read examples"],
    [["run", "-", "--backend", "quantum"], "Allowed choices"],
    [["run", "-", "--threads", "0"], "from 1 to 1024"],
    [["doctor", "--backend", "js"], "are for --verify"],
    [["compile", "-", "--dump", "everything"], "lambda-cu"],
    [["rnu"], "Did you mean run?"],
  ])("%j exits with 2", async ([args, message]) => {
    const { code, stdout, stderr } = await nessie(args, { input: PROGRAM });
    expect({ code, stdout }).toEqual({ code: 2, stdout: "" });
    expect(stderr).toMatch(message);
  });
});

describe("run", () => {
  test("a refusal shows the place and a near name, and nothing runs", async () => {
    const { code, stdout, stderr } = await run("total = 1;\ntotal;\n2 + totl;", "--backend js");
    expect({ code, stdout }).toEqual({ code: 1, stdout: "" });
    expect(stderr).toMatch(/^<stdin>:3:5: error: .*total.*\n {2}2 \+ totl;\n {6}\^{4}\n$/);
  });

  describe.for(["interp", "js", "cpu", "webgpu"])("%s", (backend) => {
    test.skipIf(lacks(backend))(
      "an error in a kernel keeps earlier output and names the line",
      async () => {
        const source =
          "v = [0:100000];\n#v;\nfunction at(i) = v[i + btoi(i == 70000) * 99999];\nsum({at(i) : i in v});\n5;";
        const { code, stdout, stderr } = await run(source, `--backend ${backend}`);
        expect({ code, stdout }).toEqual({ code: 3, stdout: "100000\n" });
        expect(stderr).toMatch(
          /^<stdin>:3:\d+: error: index 169999 is out of range for a sequence of length 100000\n/,
        );
      },
    );

    test.skipIf(lacks(backend))("floats print alike", async () => {
      const floats = "[0.1, 100.0, -0.0, 1.5e+20, 1.0e-7, 0.00001, 16777216.0]";
      expect(await outputOf(`${floats};`, `--backend ${backend}`)).toBe(`${floats}\n`);
    });

    test.skipIf(lacks(backend))("prompt reads standard input", async () => {
      const file = join(scratch({ "ask.nesl": 'prompt("? "), prompt("? ");' }), "ask.nesl");
      const { stdout } = await nessie(["run", file, "--backend", backend], { input: "yes\n" });
      expect(stdout).toBe('? ? ("yes", "")\n');
    });
  });

  test("the seed decides the random numbers", async () => {
    const draw = (flags) => outputOf("{rand(1000000) : i in [0:4]};", flags);
    expect(await draw("--backend js --seed 5")).toBe(await draw("--backend interp --seed 5"));
    expect(await draw("--backend js --seed 5")).not.toBe(await draw("--backend js --seed 6"));
  });

  test("statistics", async () => {
    const number = expect.any(Number);
    expect(await measure(PROGRAM, "--backend js")).toEqual({
      ...{ stdout: OUTPUT, backend: "js", device: expect.stringMatching("Node"), kernels: 1 },
      ...{
        compileSeconds: number,
        runSeconds: number,
        dispatches: 0,
        readbacks: 0,
        peakBytes: number,
      },
    });
    expect((await measure(PROGRAM, "--backend interp")).work).toBeGreaterThan(10000);
    expect((await run(PROGRAM, "--backend js --stats")).stderr).toMatch(/^kernels +1$/m);
  });

  test("without a C compiler, auto is js, and cpu is refused", async () => {
    const env = { PATH: "", CC: "" };
    expect((await run(PROGRAM, "--stats", { env })).stderr).toMatch(/^backend +js$/m);
    expect(await run(PROGRAM, "--backend cpu", { env })).toMatchObject({
      code: 2,
      stdout: "",
      stderr: expect.stringMatching("no C compiler"),
    });
    expect((await nessie(["doctor"], { env })).stdout).toMatch(
      /^js +ready.*\ncpu +missing .*install gcc/m,
    );
  });

  const text = 'x = "é€";\n% a comment\nof two lines %\n#x, #"a\nb";\n';
  test.for([
    ["a byte-order mark", Buffer.from(`\ufeff${text}`)],
    ["CRLF", Buffer.from(text.replaceAll("\n", "\r\n"))],
    ["UTF-16", Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16 without a mark", Buffer.from(text, "utf16le").swap16()],
    ["Windows-1252", Buffer.from(text.replace("€", "\x80"), "latin1")],
    ["non-breaking spaces", Buffer.from(text.replaceAll(" ", "\u00a0"))],
  ])("a program saved with %s", async ([, bytes]) => {
    expect(await outputOf(bytes, "--backend js")).toBe("(5, 3)\n");
  });
});

describe("compile", () => {
  const NAME = `it's a "test".nesl`;

  test.for([
    ["js", "js", ".js"],
    ["wgsl", "webgpu", ".wgsl.js"],
  ])(
    "--target %s writes a script that runs alone",
    async ([target, backend, extension], { skip }) => {
      skip(lacks(backend));
      const folder = scratch({ [NAME]: `${PROGRAM}[1][1];` });
      if (target === "wgsl") symlinkSync(join(ROOT, "node_modules"), join(folder, "node_modules"));
      expect((await nessie(["compile", join(folder, NAME), "--target", target])).code).toBe(0);
      const result = await execute(process.execPath, [
        join(folder, NAME.replace(".nesl", extension)),
      ]);
      expect(result).toMatchObject({
        code: 3,
        stdout: OUTPUT,
        stderr: expect.stringMatching(`${NAME}:3:`),
      });
    },
  );

  test.skipIf(lacks("cpu"))("--target c builds with no flags", async () => {
    const cwd = scratch({ [NAME]: PROGRAM });
    expect((await nessie(["compile", NAME, "--target", "c", "-o", "out.c"], { cwd })).code).toBe(0);
    expect((await execute("gcc", ["out.c", "-lm"], { cwd })).stderr).toBe("");
    expect((await execute(join(cwd, "a.out"), [])).stdout).toBe(OUTPUT);
  });

  test("a failure leaves the old file, and the source is never overwritten", async () => {
    const files = { "bad.nesl": "1 +;", "good.nesl": PROGRAM, "out.c": "old" };
    const cwd = scratch(files);
    const compile = (file, output) =>
      nessie(["compile", file, "--target", "c", "-o", output], { cwd });
    expect((await compile("bad.nesl", "out.c")).code).toBe(1);
    expect((await compile("good.nesl", "./good.nesl")).code).toBe(2);
    expect((await compile("good.nesl", "out.c/below")).code).toBe(2);
    const now = readdirSync(cwd).map((name) => [name, readFileSync(join(cwd, name), "utf8")]);
    expect(Object.fromEntries(now)).toEqual(files);
  });

  test("--dump prints every stage in order, repeatably, and writes no file", async () => {
    const cwd = scratch({ "p.nesl": PROGRAM });
    const dump = async () => (await nessie(["compile", "p.nesl", "--dump", "all"], { cwd })).stdout;
    const text = await dump();
    expect(text.match(/(?<=^% )\S+(?= \(an unstable)/gm)).toEqual([
      "ast",
      "types",
      "mono",
      "core",
      "vcode",
      "lambda-cu",
      "fused",
      "imp",
    ]);
    expect(text).toMatch(/\+_REDUCE[^]*kernel K1[^]*REDUCE \{ i[^]*run K1/);
    expect(await dump()).toBe(text);
    expect(readdirSync(cwd)).toEqual(["p.nesl"]);
  });
});

test("check prints types, and runs nothing", async () => {
  const { code, stdout } = await nessie(["check", "-"], { input: `${PROGRAM}1 / 0;` });
  expect(code).toBe(0);
  expect(stdout).toMatch("double : [int] -> [int]");
});
