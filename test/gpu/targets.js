// The two ways to run GPU code without a GPU, as options for the functions of ../support/nessie.js.
import { spawnSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { emulatorEnvironment } from "../cuda/toolchain.js";
import { ROOT } from "../support/nessie.js";

export const read = (path) => readFileSync(join(ROOT, path), "utf8");

export const isInstalled = (command) => spawnSync(command, ["--version"]).status === 0;

/** In CI nothing is skipped. */
export const lacksEmulator = !process.env.CI && !isInstalled("g++");

/** With these, `--backend cuda` is the emulator. */
export function emulated({ sanitize, ...env } = {}) {
  return { env: { ...emulatorEnvironment({ sanitize }), ...env } };
}

export const ORDERS = ["forward", "backward", "shuffled"];
