// The options of the mpi back end, its target, and its input and output.
import { chmodSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { execute, lacks, nessie, run, scratch } from "../support/nessie.js";
import { QUICK_BUILD } from "./ranks.js";

test.for([
  ["--ranks 0", "Expected a whole number from 1 to 65536"],
  ["--ranks 257", "257 ranks are too many for one machine"],
  ["--ranks 513 --machine cm5", "from 1 to 512 ranks"],
  ["--backend js --layer active", "--layer is for --backend mpi, not for --backend js"],
])("%s is refused", async ([flags, message]) => {
  expect(await run("1;", flags)).toMatchObject({
    code: 2,
    stderr: expect.stringContaining(message),
  });
});

test("a missing toolchain is named, with its packages", async () => {
  const { code, stderr } = await run("1;", "--backend mpi", { env: { MPICC: "/no/mpicc" } });
  expect(code).toBe(2);
  expect(stderr).toMatch(/mpicc was not found.*libopenmpi-dev/);
});

describe.skipIf(lacks("mpi"))("mpi", () => {
  test("the target builds and runs without nessie-ts", async () => {
    const cwd = scratch({
      "sum.nesl": "sum(sort({rem(i * 7, 1000) : i in [0:1000]}) -> [0:500]);",
    });
    expect((await nessie(["compile", "sum.nesl", "--target", "mpi"], { cwd })).code).toBe(0);
    expect(await execute("mpicc", ["sum.mpi.c", "-o", "sum", "-lm"], { cwd })).toMatchObject({
      code: 0,
      stderr: "",
    });
    const launch = ["--allow-run-as-root", "--oversubscribe", "-n", "3", "./sum"];
    expect(await execute("mpirun", launch, { cwd })).toMatchObject({ code: 0, stdout: "124750\n" });
  });

  test("the launcher gets each argument whole, and its complaint is shown", async () => {
    const launcher = join(
      scratch({
        launcher:
          '#!/bin/sh\necho "----------------------------------------\nno host: $3|$4" >&2; exit 1\n',
      }),
      "launcher",
    );
    chmodSync(launcher, 0o755);
    const args = ["run", "-", "--launcher-arg=--host", "--launcher-arg=a b;c"];
    const { code, stderr } = await nessie(args, {
      input: "1;",
      env: { ...QUICK_BUILD, MPIRUN: launcher },
    });
    expect(code).toBe(2);
    expect(stderr).toMatch(/^nessie-ts: error: .* ended with code 1 [^]*no host: --host\|a b;c\n$/);
  });

  test.for(["--ranks 3", "--ranks 5 --machine paragon"])(
    "%s: rank 0 alone reads and writes",
    async (flags) => {
      const line = "0123456789".repeat(100);
      const cwd = scratch({
        "io.nesl": `text = let ((line, ended), ok, why) = read_line(stdin) in line;
        out = open_check(open_append_file("out.txt"));
        let u = write_string(reverse(text), out); v = close_file(out); w = write_string("<1 é", stderr) in #text;`,
      });
      const env = { ...QUICK_BUILD, TMPDIR: scratch() };
      const result = await nessie(["run", "io.nesl", ...flags.split(" ")], {
        cwd,
        env,
        input: `${line}\n`,
      });
      expect(result).toEqual({ code: 0, stdout: "1000\n", stderr: "<1 é" });
      expect(readFileSync(join(cwd, "out.txt"), "utf8")).toBe([...line].reverse().join(""));
    },
  );
});
