// Runs the command line as a user would, with the IR validators on.
import { spawn, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, onTestFinished } from "vitest";
import { sendCommand } from "./command-client.js";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
export const CLI = join(ROOT, "bin/nessie-ts.js");

const environmentWith = (env) => ({ ...process.env, NESSIE_VALIDATE: "1", ...env });

/** Gives the exit code (or the signal) and both outputs. `started` receives the child. */
export function execute(command, args, { input = "", env = {}, cwd = ROOT, started } = {}) {
  const child = spawn(command, args, { cwd, env: environmentWith(env) });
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

/** The command line in a process of its own, with pipes as its standard streams. */
export function nessie(args, options) {
  return execute(process.execPath, [CLI, ...args], options);
}

/** The same, but quicker: in a process that the test file's commands share, and with files for pipes. */
export function invoke(args, { input = "", env = {}, cwd = ROOT } = {}) {
  return sendCommand(args, { input, env: environmentWith(env), cwd });
}

/** Runs a program's text. `flags` are separated by spaces. With `started`, it has its own process. */
export function run(source, flags, options) {
  const command = options?.started ? nessie : invoke;
  return command(["run", "-", ...flags.split(" ")], { input: source, ...options });
}

/** The output of a program that must succeed. */
export async function outputOf(source, flags, options) {
  const { code, stdout, stderr } = await run(source, flags, options);
  expect(code, stderr).toBe(0);
  return stdout;
}

/** How a command ends, with its `stats` if it succeeds. */
export async function invokeWithStats(args, options) {
  const file = join(scratch(), "stats.json");
  const ending = await invoke([...args, "--stats-json", file], options);
  return ending.code === 0 ? { ...ending, stats: JSON.parse(readFileSync(file, "utf8")) } : ending;
}

/** The output and the statistics of a program that must succeed. */
export async function measure(source, flags, options) {
  const args = ["run", "-", ...flags.split(" ")];
  const { code, stdout, stderr, stats } = await invokeWithStats(args, {
    input: source,
    ...options,
  });
  expect(code, stderr).toBe(0);
  return { stdout, ...stats };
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
  if (process.env.CI || backend === "interp" || backend === "js") return false;
  diagnosis ??= spawnSync(process.execPath, [CLI, "doctor"], { encoding: "utf8" }).stdout;
  return !new RegExp(`^${backend} +ready`, "m").test(diagnosis);
}
