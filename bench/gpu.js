// Times the benchmarks on a GPU back end, and on WebGPU the hand-written shaders too. See docs/gpu.md.
import { Command, Option } from "commander";
import { build } from "esbuild";
import { spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { COUNTED, countsOf } from "./counts.js";
import { BASELINES, runBaseline } from "./wgsl/baselines.js";

const RUNS = 6;
const LIMITS = { handWritten: 1.25, segmented: 3 };
const SHAPES = ["n rows of 3", "3 rows of n", "one row among n empty"];

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const suite = JSON.parse(readFileSync(here("suite.json"), "utf8"));
const names = [...suite.map(({ name }) => name), "segments", "counts"];

const command = new Command("npm run bench --")
  .argument("[names...]", `benchmarks to run (default: ${names.join(" ")})`)
  .addOption(new Option("--backend <name>").choices(["webgpu", "cuda"]).default("webgpu"))
  .option("--adapter <name>", "part of the name of the WebGPU adapter to use")
  .option("--flags <text>", "more flags for nessie-ts run", "")
  .option("--scale <factor>", "multiplies n", Number, 1)
  .option(
    "--rounds <count>",
    "alternations of the two sides, of which the median counts",
    Number,
    3,
  )
  .option("--json <file>", "also write the results here")
  .parse();
const options = command.opts();
const unknown = command.args.find((name) => !names.includes(name));
if (unknown) command.error(`there is no benchmark called ${unknown}`);
const isChosen = (name) => command.args.length === 0 || command.args.includes(name);
if (options.adapter) process.env.NESSIE_WEBGPU_ADAPTER = options.adapter;

const scratch = mkdtempSync(join(tmpdir(), "nessie-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

const onGpu = ["--backend", options.backend, ...options.flags.split(" ").filter(Boolean)];
const isSingle = /webgpu|--float[ =]32/.test(onGpu.join(" "));
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
const row = (...cells) => console.log(`| ${cells.map((c) => String(c).padEnd(12)).join(" | ")} |`);
const head = (...cells) => (row(...cells), row(...cells.map(() => "-".repeat(12))));
const against = (ratio, limit) => ratio.toFixed(2) + (ratio > limit ? " (over)" : "");

/** The numbers on each line that the program prints, and the statistics of the run. */
function nessie(program, flags) {
  const stats = join(scratch, "stats.json");
  const args = [here("../bin/nessie-ts.js"), "run", "-", ...flags, "--stats-json", stats];
  const ending = spawnSync(process.execPath, args, { input: program, encoding: "utf8" });
  if (ending.status !== 0) command.error(ending.stderr.trimEnd(), { exitCode: ending.status ?? 1 });
  const lines = ending.stdout.trim().split("\n");
  return {
    lines: lines.map((line) => line.match(/[^[\](), ]+/g).map(Number)),
    ...JSON.parse(readFileSync(stats, "utf8")),
  };
}

/** The device that `nessie-ts run` would choose, found by the same code. */
async function openDevice() {
  const outfile = here("../dist/find-gpu.js");
  const settings = { bundle: true, platform: "node", format: "esm", external: ["webgpu"] };
  await build({ entryPoints: [here("../runtime/node/gpu.ts")], outfile, ...settings });
  return (await import("../dist/find-gpu.js")).openDevice();
}

async function measure({ name, n: fullSize }, device) {
  const n = Math.round(fullSize * options.scale);
  const program = readFileSync(here(`nesl/${name}.nesl`), "utf8");
  const [[expected]] = nessie(`${program}bench(${n});`, isSingle ? ["--float", "32"] : []).lines;
  const verify = (who, checksum) => {
    if (Math.abs(checksum - expected) <= (isSingle ? 2e-2 : 1e-6) * Math.abs(expected)) return;
    throw new Error(`${who} gave the checksum ${checksum}, and the CPU ${expected}`);
  };
  const baseline = device?.features.has("subgroups") && BASELINES[name]?.(n);
  const rounds = [];
  while (rounds.length < options.rounds) {
    const hand = baseline ? await runBaseline(device, baseline, RUNS) : undefined;
    if (hand) verify(`${name}.wgsl`, hand.checksum);
    const run = nessie(program + `bench(${n});\n`.repeat(RUNS), onGpu);
    for (const [checksum] of run.lines) verify(`${name}.nesl`, checksum);
    const nesl = median(run.lines.slice(1).map(([, seconds]) => seconds));
    rounds.push({ run, nesl, hand: hand && median(hand.seconds.slice(1)) });
  }
  const [nesl, hand] = ["nesl", "hand"].map((side) => 1000 * median(rounds.map((r) => r[side])));
  const [dispatches, readbacks] = ["dispatches", "readbacks"].map((k) => rounds[0].run[k] / RUNS);
  const comparison = baseline ? [hand.toFixed(1), against(nesl / hand, LIMITS.handWritten)] : [];
  const [handText = "", ratioText = ""] = comparison;
  row(name, nesl.toFixed(1), handText, ratioText, Math.round(dispatches), Math.round(readbacks));
  return { name, nesl, handWritten: baseline ? hand : undefined, dispatches, readbacks };
}

function measureSegments() {
  const n = Math.round(1e6 * options.scale);
  const program = `${readFileSync(here("segments.nesl"), "utf8")}bench(${n});`;
  const [flatSum, flatScan, , ...rest] = nessie(program, onGpu).lines[0].map((s) => 1000 * s);
  console.log(`\nSegmented operations on 3 n ints, n = ${n}\n`);
  head("shape", "sum, ms", "ratio", "scan, ms", "ratio", "offsets, ms");
  row("flat", flatSum.toFixed(1), "", flatScan.toFixed(1), "", "");
  return SHAPES.map((name, k) => {
    const [sum, scan, offsets] = rest.slice(3 * k);
    const ratios = [sum / flatSum, scan / flatScan].map((r) => against(r, LIMITS.segmented));
    row(name, sum.toFixed(1), ratios[0], scan.toFixed(1), ratios[1], offsets.toFixed(1));
    return { name, sum, scan, offsets, flatSum, flatScan };
  });
}

/** Each program gets a device of its own, whose shaders count. */
async function measureCounts() {
  process.env.NESSIE_WEBGPU_LIMITS = "default";
  console.log("\nOne call of each program in bench/gpu, at the default limits\n");
  head("program", "dispatches", "read-backs", "words", "limits");
  const all = [];
  for (const program of COUNTED) {
    const { dispatches, readbacks, words } = await countsOf(program, (await openDevice()).device);
    const limits = [program.dispatches, program.readbacks, program.words].filter(Boolean);
    row(program.name, dispatches, readbacks, against(words, program.words), limits.join(", "));
    all.push({ name: program.name, dispatches, readbacks, words });
  }
  return all;
}

const { device: description } = nessie("0;", onGpu);
console.log(`${description}; nessie-ts run ${onGpu.join(" ")}\n`);
const open = options.backend === "webgpu" ? await openDevice() : undefined;
const results = [];
const chosen = suite.filter(({ name }) => isChosen(name));
if (chosen.length > 0)
  head("benchmark", "NESL, ms", "WGSL, ms", "ratio", "dispatches", "read-backs");
for (const benchmark of chosen) results.push(await measure(benchmark, open?.device));
if (isChosen("segments")) results.push(...measureSegments());
const counts = open && isChosen("counts") ? await measureCounts() : undefined;
if (open?.isSoftware) console.log("\nThese times are a CPU's, and say little about a real GPU.");
if (options.json)
  writeFileSync(
    options.json,
    `${JSON.stringify({ device: description, results, counts }, null, 2)}\n`,
  );
// Dawn keeps the event loop alive.
process.exit(0);
