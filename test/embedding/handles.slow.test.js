// Results that stay where they are, for every kind of caller.
import { existsSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { compile } from "../../dist/index.js";
import { emulated, lacksEmulator } from "../gpu/targets.js";
import { invoke, lacks, ROOT } from "../support/nessie.js";
import { compileLibrary, succeed, workshop } from "./libraries.js";

const SOURCE = readFileSync(join(ROOT, "test/embedding/kept.nesl"), "utf8");
const ENTRIES = "ramp step poke nth tails totals swap len".split(" ");
const PYTHON = "/usr/bin/python3";

process.env.NESSIE_CFLAGS = "-O0";

async function open(backend) {
  const program = await compile(SOURCE, { backend });
  onTestFinished(() => program.dispose());
  return program;
}

async function chain({ call, keep }) {
  const refusal = async (work) =>
    Promise.resolve()
      .then(work)
      .then(expect.unreachable, ({ reason }) => reason);
  let xs = await keep("ramp", 20000);
  for (let k = 0; k < 3; k++) {
    const next = await keep("step", xs, 1);
    xs.dispose();
    xs = next;
  }
  expect((await call("poke", xs))[0]).toBe(9);
  expect(await refusal(() => keep("nth", xs, -1))).toContain("out of range");
  expect([xs.length, (await xs.read())[0]]).toEqual([20000, 3]);
  const rows = await keep("tails", xs);
  expect([...(await call("totals", rows))]).toEqual([20002, 40003, 60003, 120008]);
  const both = await keep("swap", await keep("swap", ["a", "é"], [2n ** 40n]));
  expect(await both.read()).toEqual([["a", "é"], BigInt64Array.of(2n ** 40n + 2n)]);
  expect(await (await keep("step", [1], await keep("nth", xs, 0))).read()).toContain(4);
  expect(await refusal(() => call("nth", rows, 0))).toBe(
    "xs: expected [float], but the handle holds [[float]]",
  );
  const foreign = await (await open("js")).keep("ramp", 1);
  expect(await refusal(() => call("nth", foreign, 0))).toBe(
    "the handle for xs belongs to another program",
  );
  xs.dispose();
  expect(await refusal(() => call("nth", xs, 0))).toBe("the handle for xs has been disposed of");
  expect(await refusal(() => xs.read())).toBe("the handle has been disposed of");
}

describe.for(["js", "cpu", "webgpu"].filter((backend) => !lacks(backend)))("on %s", (backend) => {
  test("calls chain through handles, which outlive a failure", async () =>
    chain(await open(backend)));

  test("a handle decides a polymorphic function's type, and only on a GPU has a buffer", async () => {
    const program = await open(backend);
    const xs = await program.keep("ramp", 4);
    expect(await program.call("sum", xs)).toBe(6);
    if (backend !== "webgpu") return expect(() => xs.buffer).toThrow("on `webgpu`");
    expect(await program.call("sum:float", { buffer: xs.buffer, length: 3 })).toBe(3);
    await expect(program.call("sum", xs.buffer)).rejects.toThrow("does not show its type");
    await expect(program.call("nth", { buffer: xs.buffer, length: 1e6 }, 0)).rejects.toThrow(
      "the length must be",
    );
  });
});

test("a module has handles too, and types for them", async () => {
  const typed = `import { load } from "./kept.mjs";
    const kept = load();
    let xs = new Float64Array(5);
    xs = kept.step(xs, 1);
    xs = kept.keep("step", kept.keep("ramp", 5), 1).read();
    kept.swap(kept.keep("swap", [], []));
    // @ts-expect-error
    kept.nth(kept.keep("tails", xs), 0);`;
  const cwd = workshop({ "typed.mts": typed });
  await compileLibrary(cwd, "kept.nesl --target js -o kept.mjs", ENTRIES);
  const module = (await import(join(cwd, "kept.mjs"))).load();
  await chain({ call: (name, ...args) => module[name](...args), keep: module.keep });
  await succeed(
    cwd,
    join(ROOT, "node_modules/.bin/tsc"),
    "--noEmit --strict --module nodenext --target es2022 --lib es2022 typed.mts",
  );
});

const PRINTED = `2
100002 600008
100000 4
error: the argument \`xs\` of lib_nth is the handle of another type
error: the argument \`xs\` of lib_nth is a handle that has been disposed of, or is another library's
`;

test.skipIf(lacks("cpu"))("a C library has handles", async () => {
  const cwd = workshop();
  await compileLibrary(cwd, "kept.nesl --target c -o lib.c", ENTRIES);
  await succeed(cwd, "gcc", "-fsanitize=address kept.c lib.c -lm -pthread -o main");
  expect(await succeed(cwd, "./main")).toBe(PRINTED);
});

test.skipIf(lacksEmulator)("a CUDA library has handles", async () => {
  const [cwd, { env }] = [workshop(), emulated()];
  await compileLibrary(cwd, "kept.nesl --target cuda -o lib.cu", ENTRIES);
  await succeed(cwd, "gcc", "-c kept.c");
  await succeed(cwd, env.NVCC, `${env.NESSIE_NVCCFLAGS} lib.cu -x none kept.o -o main`, env);
  expect(await succeed(cwd, "./main", "", env)).toBe(PRINTED);
});

test.runIf(process.env.CI || existsSync("/usr/lib/python3/dist-packages/numpy"))(
  "Python calls a module, which is built once",
  async () => {
    const cwd = workshop();
    const refused = await invoke("compile kept.nesl --target python --entry nth".split(" "), {
      cwd,
    });
    expect(refused.stderr).toContain("kept.py is not from nessie-ts");
    renameSync(join(cwd, "kept.py"), join(cwd, "main.py"));
    await compileLibrary(cwd, "kept.nesl --target python", ENTRIES);
    const NESSIE_CACHE = join(cwd, "cache");
    expect(await succeed(cwd, PYTHON, "main.py", { NESSIE_CACHE, CC: "gcc" })).toBe("done\n");
    expect(
      await succeed(cwd, PYTHON, "main.py", { NESSIE_CACHE, CC: "gcc", PATH: "/nowhere" }),
    ).toBe("done\n");
    expect(readdirSync(join(NESSIE_CACHE, "python"))).toHaveLength(1);
  },
);
