// Other processors and operating systems, as far as this one can stand in for them.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { succeed } from "../embedding/libraries.js";
import { isInstalled, read } from "../gpu/targets.js";
import { CLI, execute, invoke, lacks, outputOf, scratch } from "../support/nessie.js";

const PROGRAM = read("test/backends/systems.nesl");
const lacksArm = process.arch === "arm64" || !(process.env.CI || isInstalled("qemu-aarch64"));

async function folderWithC() {
  const cwd = scratch();
  await invoke(["compile", "-", "--target", "c", "-o", "main.c"], { cwd, input: PROGRAM });
  return cwd;
}

test.skipIf(lacksArm)("aarch64 gives the same results, on four threads", async () => {
  const cwd = await folderWithC();
  await succeed(cwd, "aarch64-linux-gnu-gcc", "-O2 -static main.c -lm -pthread");
  expect(await succeed(cwd, "qemu-aarch64", "a.out --threads 4")).toBe(
    await outputOf(PROGRAM, "--backend js"),
  );
});

test.skipIf(spawnSync("zig", ["version"]).error)("clang links a program for macOS", async () => {
  const cwd = await folderWithC();
  await succeed(cwd, "zig", "cc -target aarch64-macos -O1 -Werror main.c -o main");
  const MACH_O = 0xfeedfacf;
  expect(readFileSync(join(cwd, "main")).readUInt32LE()).toBe(MACH_O);
});

describe("where Node says that it is on Windows", () => {
  // The package `webgpu` is loaded first, or it would look for a DLL.
  const PRETEND = `await import("webgpu").catch(() => undefined);
    Object.defineProperty(process, "platform", { value: "win32" });
    process.argv.splice(1, 0, "nessie-ts");
    await import(${JSON.stringify(CLI)});`;
  const onWindows = (args) =>
    execute(process.execPath, ["--input-type=module", "-e", PRETEND, ...args.split(" ")], {
      input: "sum(sort([0:20000]));\r\n",
    });

  test.for(["auto", "js", "webgpu"].filter((name) => name !== "webgpu" || !lacks(name)))(
    "%s runs",
    async (backend) => {
      const ending = await onWindows(`run - --backend ${backend}`);
      expect(ending).toMatchObject({ code: 0, stdout: "199990000\n" });
    },
  );

  test("the other back ends ask for WSL", async () => {
    const { stdout } = await onWindows("doctor");
    expect(stdout.match(/^\w+(?= +missing .*WSL)/gm)).toEqual(["cpu", "cuda", "mpi"]);
    const stderr = expect.stringContaining("needs WSL");
    expect(await onWindows("run - --backend cpu")).toMatchObject({ code: 2, stderr });
  });
});
