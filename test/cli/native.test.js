// The build cache, the C compiler and the compiled program as a child process.
import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  statSync,
  truncateSync,
  utimesSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { describe, expect, test } from "vitest";
import { lacks, outputOf, run, scratch } from "../support/nessie.js";

const PROGRAM = "sum([0:1000]);";
const OUTPUT = "499500\n";

/** A fresh cache, and a compiler that logs each call and then runs `script`. */
function workshop(script = 'exec gcc "$@"') {
  const folder = scratch();
  const [cache, compiler, log] = [`the "cache"`, "my cc", "log"].map((name) => join(folder, name));
  writeFileSync(compiler, `#!/bin/sh\necho $$ >> '${log}'\n${script}\n`, { mode: 0o755 });
  const calls = () =>
    existsSync(log) ? readFileSync(log, "utf8").trim().split("\n").map(Number) : [];
  return { cache, calls, env: { NESSIE_CACHE: cache, CC: compiler, NESSIE_CFLAGS: "-O0" } };
}

function isRunning(pid) {
  return existsSync(`/proc/${pid}`) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, "utf8"));
}

describe.skipIf(lacks("cpu"))("the build cache", () => {
  test("is private, and keyed by source and flags but not by seed or threads", async () => {
    const { cache, calls, env } = workshop();
    const callsFor = async (source, flags, more) => {
      const before = calls().length;
      await outputOf(source, `--backend cpu${flags}`, { env: { ...env, ...more } });
      return calls().length - before;
    };
    const first = await callsFor(PROGRAM, "");
    expect(first).toBeGreaterThan(1);
    expect(await callsFor(PROGRAM, " --seed 4 --threads 3")).toBe(0);
    // Another program shares the runtime's object, but other flags do not.
    expect(await callsFor("sum([0:999]);", "")).toBe(first - 1);
    expect(await callsFor(PROGRAM, "", { NESSIE_CFLAGS: "-O1" })).toBe(first);
    expect(statSync(cache).mode & 0o777).toBe(0o700);
  });

  test("serves two runs at once, and replaces a damaged entry", async () => {
    const { cache, env } = workshop();
    const once = () => outputOf(PROGRAM, "--backend cpu", { env });
    expect(await Promise.all([once(), once()])).toEqual([OUTPUT, OUTPUT]);
    for (const entry of readdirSync(cache)) truncateSync(join(cache, entry), 1000);
    expect(await once()).toBe(OUTPUT);
  });

  test("evicts the oldest entries past its size", async () => {
    const { cache, env } = workshop();
    await outputOf(PROGRAM, "--backend cpu", { env });
    const old = join(cache, `${"0".repeat(32)}.${"0".repeat(32)}.program`);
    writeFileSync(old, "");
    truncateSync(old, 257 << 20);
    utimesSync(old, 1, 1);
    await outputOf("1;", "--backend cpu", { env });
    // Two programs, and the runtime's object.
    expect(readdirSync(cache)).toHaveLength(3);
    expect(existsSync(old)).toBe(false);
  });

  test("is not used if others can write to it", async () => {
    const cache = scratch();
    chmodSync(cache, 0o777);
    expect(await outputOf(PROGRAM, "--backend cpu", { env: { NESSIE_CACHE: cache } })).toBe(OUTPUT);
    expect(readdirSync(cache)).toEqual([]);
  });
});

describe.skipIf(lacks("cpu"))("the toolchain", () => {
  test("threads need no OpenMP, though its variable still says how many", async () => {
    const { env } = workshop('case "$*" in *-fopenmp*) exit 1;; esac; exec gcc "$@"');
    const { stdout, stderr } = await run(PROGRAM, "--backend cpu --stats", {
      env: { ...env, OMP_NUM_THREADS: "3" },
    });
    expect(stdout).toBe(OUTPUT);
    expect(stderr).toMatch(/, 3 threads\n/);
  });

  test("a compiler that builds nothing is the user's to mend", async () => {
    const { env } = workshop("echo no headers >&2; exit 1");
    expect(await run(PROGRAM, "--backend cpu", { env })).toMatchObject({
      code: 2,
      stderr: expect.stringMatching("no headers"),
    });
  });

  test("one that refuses only our code shows an internal fault", async () => {
    const { env } = workshop('case "$*" in *unit0.c*) exit 1;; esac; exec gcc "$@"');
    const stderr = expect.stringMatching(/internal error in the pass "print C"[^]*Please report/);
    expect(await run(PROGRAM, "--backend cpu", { env })).toMatchObject({ code: 70, stderr });
  });

  test("Ctrl-C stops a build and leaves nothing", async () => {
    const { cache, calls, env } = workshop("sleep 600");
    const started = async (child) => {
      while (calls().length === 0) await setTimeout(20);
      child.kill("SIGINT");
    };
    expect((await run(PROGRAM, "--backend cpu", { env, started })).code).toBe(130);
    expect(calls().filter(isRunning)).toEqual([]);
    expect(readdirSync(cache)).toEqual([]);
  });
});

// The run ends only when every process that holds its pipes has.
describe.for(["js", "cpu"])("an endless program on %s", (backend) => {
  const ENDLESS =
    'function chatter(n) = if print_line("more") then chatter(n + 1) else n; chatter(0);';
  const afterOutput = (act) => ({
    started: (child) => child.stdout.once("data", () => act(child)),
  });

  test.skipIf(lacks(backend))("stops at Ctrl-C", async () => {
    const { code } = await run(
      ENDLESS,
      `--backend ${backend}`,
      afterOutput((child) => child.kill("SIGINT")),
    );
    expect([130, "SIGINT"]).toContain(code);
  });

  test.skipIf(lacks(backend))("stops quietly when its output is closed", async () => {
    const result = await run(
      ENDLESS,
      `--backend ${backend}`,
      afterOutput((child) => child.stdout.destroy()),
    );
    expect(result).toMatchObject({ code: 0, stderr: "" });
  });
});
