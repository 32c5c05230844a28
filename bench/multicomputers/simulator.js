// Runs the C experiments, and NESL programs, on simulated machines.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { bundle, FOR_NODE, root } from "../../scripts/build-bundler.js";

const scratch = mkdtempSync(join(tmpdir(), "nessie-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

const save = (name, text) => (writeFileSync(join(scratch, name), text), join(scratch, name));
const run = (program, ...args) => execFileSync(program, args, { cwd: scratch, encoding: "utf8" });
const lines = (text) => text.trim().split("\n");

const machines = await bundle("src/cli/options/machine.ts", { ...FOR_NODE, format: "esm" });
const { prepareSimulation } = await import(pathToFileURL(save("machines.mjs", machines)));
run("smpicc", "-O2", join(root, "bench/multicomputers/experiments.c"), "-o", "experiments");

/** The seconds that an experiment of experiments.c takes at each size. */
export function experiment({ machine, ranks, ...choice }, name, ...sizes) {
  const { platform, hosts, options, programArguments } = prepareSimulation(machine, ranks, choice);
  save("platform.xml", platform);
  save("hosts", hosts);
  const launch = ["-np", ranks, "-platform", "platform.xml", "-hostfile", "hosts", ...options];
  const args = [...launch, "./experiments", name, ...sizes, ...programArguments];
  return lines(run("smpirun", ...args.map(String))).map(Number);
}

function results(file, sizes, ...flags) {
  const calls = sizes.map((n) => `bench(${n});\n`).join("");
  const source = save("program.nesl", readFileSync(join(root, "bench", file), "utf8") + calls);
  const output = run(process.execPath, join(root, "bin/nessie-ts.js"), "run", source, ...flags);
  return lines(output).map((line) => line.slice(1, -1).split(", ").map(Number));
}

const onCpu = new Map();

/** The seconds that a NESL benchmark reports at each size. Its checksums must be those of `cpu`. */
export function program({ machine, ranks, fusion = "ilp" }, file, ...sizes) {
  const key = `${file} ${sizes}`;
  if (!onCpu.has(key)) onCpu.set(key, results(file, sizes, "--backend", "cpu"));
  const flags = `--backend mpi --machine ${machine} --ranks ${ranks} --fusion ${fusion}`;
  return results(file, sizes, ...flags.split(" ")).map(([checksum, seconds], k) => {
    const [right] = onCpu.get(key)[k];
    if (Math.abs(checksum - right) <= 1e-6 * Math.abs(right)) return seconds;
    throw new Error(`${file} gave the checksum ${checksum}, not ${right}, with ${flags}`);
  });
}
