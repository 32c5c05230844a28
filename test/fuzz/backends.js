// The back ends under test, their settings, and how to run a file on one.
import { execFile, execFileSync } from "node:child_process";
import { existsSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const LAUNCHER = "bin/nessie-ts.js";

const builtIn = (name) => ({ script: LAUNCHER, args: ["run", "--backend", name] });
const SERIALISE = [[], ["--no-serialise"]];
const THREADS = [2, 1, 7].map((count) => ["--threads", String(count)]);
const RANKS = [
  ["--ranks", "3"],
  ["--ranks", "7", "--machine", "cm5"],
  ["--ranks", "4", "--layer", "stream", "--router", "two-phase"],
];

/** `axes` are the options that only some back ends heed, each a list of alternatives. */
const BACKENDS = {
  interp: builtIn("interp"),
  js: { ...builtIn("js"), floats: [64, 32], axes: [SERIALISE] },
  cpu: { ...builtIn("cpu"), floats: [64, 32], axes: [SERIALISE, THREADS] },
  webgpu: { ...builtIn("webgpu"), floats: [32, 64], axes: [] },
  cuda: { script: "test/cuda/emulate.js", args: ["run"], floats: [64, 32], axes: [] },
  mpi: { ...builtIn("mpi"), floats: [64, 32], axes: [RANKS] },
};

export const TESTABLE = Object.keys(BACKENDS).filter(
  (name) => name !== "interp" && existsSync(join(ROOT, BACKENDS[name].script)),
);

function fusionChoices() {
  const help = execFileSync(process.execPath, [join(ROOT, LAUNCHER), "run", "--help"]);
  const choices = /--fusion[^]*?choices:([^]*?)(default|\))/.exec(help)[1];
  return choices.match(/\w+/g).map((choice) => ["--fusion", choice]);
}

/** Every combination of options, ordered so that the first few already differ in every option. */
export function settingsOf(backend) {
  const { floats, axes } = BACKENDS[backend];
  const widths = floats.map((bits) => ["--float", String(bits)]);
  const all = [widths, fusionChoices(), [[], ["--no-shortcuts"]], ...axes];
  const count = all.reduce((product, axis) => product * axis.length, 1);
  return Array.from({ length: count }, (_, number) => {
    // Each digit of `number` is shifted by the sum of those before it, which is a bijection.
    let [rest, shift] = [number, 0];
    const chosen = all.map((axis) => {
      shift += rest % axis.length;
      rest = Math.floor(rest / axis.length);
      return axis[shift % axis.length];
    });
    return { backend, flags: chosen.flat(), reference: { backend: "interp", flags: chosen[0] } };
  });
}

/** Gives the `lines` printed, or a `fault`. `root` is the checkout whose compiler is run. */
export function runFile(file, { backend, flags }, { root, cache, seconds }) {
  const { script, args } = BACKENDS[backend];
  const options = {
    env: { ...process.env, NESSIE_VALIDATE: "1", NESSIE_CACHE: cache },
    timeout: seconds * 1000,
    maxBuffer: 1 << 26,
  };
  return new Promise((resolve) => {
    // Several campaigns may share a machine.
    const command = [
      "--single-threaded-gc",
      "--max-semi-space-size=64",
      join(root, script),
      ...args,
      file,
      ...flags,
    ];
    execFile(process.execPath, command, options, (error, stdout, stderr) => {
      if (!error) return resolve({ lines: stdout.split("\n").slice(0, -1) });
      const kind = error.killed ? "hang" : `exit ${error.code ?? error.signal}`;
      resolve({ fault: { kind: `${kind} on ${backend}`, detail: stderr.trim() } });
    });
  });
}
