// Runs the command line as a user would, with the IR validators on.
import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "bin/nessie-ts.js");

/** Gives the exit code (or the signal) and both outputs. `started` receives the child. */
export function execute(command, args, { input = "", env = {}, cwd = ROOT, started } = {}) {
  const child = spawn(command, args, {
    cwd,
    env: { ...process.env, NESSIE_VALIDATE: "1", ...env },
  });
  onTestFinished(() => void child.kill());
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"])
    child[name].setEncoding("utf8").on("data", (text) => (output[name] += text));
  child.stdin.on("error", () => undefined).end(input);
  started?.(child);
  return new Promise((resolve, reject) => {
    child
      .on("error", reject)
      .on("close", (code, signal) => resolve({ code: code ?? signal, ...output }));
  });
}

export function nessie(args, options) {
  return execute(process.execPath, [CLI, ...args], options);
}

/** Runs a program's text. `flags` are separated by spaces. */
export function run(source, flags, options) {
  return nessie(["run", "-", ...flags.split(" ")], { input: source, ...options });
}

/** The output of a program that must succeed. */
export async function outputOf(source, flags, options) {
  const { code, stdout, stderr } = await run(source, flags, options);
  expect(code, stderr).toBe(0);
  return stdout;
}

/** The output and the statistics of a program that must succeed. */
export async function measure(source, flags, options) {
  const file = join(scratch(), "stats.json");
  const { code, stdout, stderr } = await nessie(
    ["run", "-", ...flags.split(" "), "--stats-json", file],
    { input: source, ...options },
  );
  expect(code, stderr).toBe(0);
  return { stdout, ...JSON.parse(readFileSync(file, "utf8")) };
}

/** A folder with the given files, which lasts for the current test. */
export function scratch(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), "nessie-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, contents] of Object.entries(files)) writeFileSync(join(folder, name), contents);
  return folder;
}

let diagnosis;

/** Whether to skip a back end's tests. In CI nothing is skipped, so a missing one fails. */
export function lacks(backend) {
  if (process.env.CI) return false;
  diagnosis ??= spawnSync(process.execPath, [CLI, "doctor"], { encoding: "utf8" }).stdout;
  return !new RegExp(`^${backend} +ready`, "m").test(diagnosis);
}
