// Times the NESL benchmarks against their C baselines, back to back. See docs/performance.md.
import { Command, Option } from "commander";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { cpus, tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { chart } from "./chart.js";
import { SUITES } from "./suites.js";

const here = fileURLToPath(new URL(".", import.meta.url));
const cli = join(here, "../bin/nessie-ts.js");
const targets = JSON.parse(readFileSync(join(here, "targets.json"), "utf8"));

const runScript = (script, ...args) =>
  spawnSync(process.execPath, [join(here, script), ...args], { stdio: "inherit" }).status ?? 1;
const SCRIPTS = { webgpu: "gpu.js", cuda: "gpu.js", mpi: "multicomputers/run.js" };
const [, elsewhere] = /--backend[ =](webgpu|cuda|mpi)\b/.exec(process.argv.join(" ")) ?? [];
if (elsewhere) process.exit(runScript(SCRIPTS[elsewhere], ...process.argv.slice(2)));

const command = new Command("npm run bench --")
  .argument("[names...]", "benchmarks to run (default: all of the suite)")
  .option("--backend <name>", "cpu or js; webgpu, cuda and mpi have scripts of their own", "cpu")
  .option("--flags <text>", "more flags for nessie-ts run", "")
  .option(
    "--scale <factor>",
    "multiplies the data; checksums are then compared with C's",
    Number,
    1,
  )
  .option("--rounds <count>", "alternations of C and NESL, of which the median counts", Number, 3)
  .addOption(
    new Option("--suite <name>", "main is first and wide")
      .choices(Object.keys(SUITES))
      .default("main"),
  )
  .option("--speedup", "also time one thread in each round, and show what the others add")
  .option("--chart <file>", "also draw the results, as SVG")
  .parse();
const options = command.opts();
const flags = `--backend ${options.backend} ${options.flags}`.trim();
const known = Object.values(SUITES).flat();
const unknown = command.args.find((name) => !known.some((entry) => entry.name === name));
if (unknown) command.error(`there is no benchmark called ${unknown}`);

const scratch = mkdtempSync(join(tmpdir(), "nessie-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

const run = (program, ...args) => execFileSync(program, args, { encoding: "utf8" });
const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

function verify(who, checksum, expected) {
  if (Math.abs(checksum - expected) <= 1e-6 * Math.abs(expected)) return;
  throw new Error(`${who} gave the checksum ${checksum}, not ${expected}`);
}

function measure({ name, n: fullSize, checksum, ...files }) {
  const { limit, dataMegabytes, dimensions = 1, isPowerOfTwo } = targets[name] ?? {};
  const factor = options.scale ** (1 / dimensions);
  const n = Math.round(fullSize * (isPowerOfTwo ? 2 ** Math.round(Math.log2(factor)) : factor));
  const [baseline, source, peak] = ["", ".nesl", ".peak"].map((end) => join(scratch, name + end));
  const cFlags = ["-O3", "-march=native", "-fopenmp", "-fno-math-errno"];
  run("gcc", ...cFlags, files.baseline, "-o", baseline, "-lm");
  writeFileSync(source, readFileSync(files.source, "utf8") + `bench(${n});\n`.repeat(6));
  const nessie = [process.execPath, cli, "run", source, ...flags.split(/ +/)];

  const isKnown = n === fullSize && checksum !== undefined;
  const rounds = Array.from({ length: options.rounds }, () => {
    const [cChecksum, c] = run(baseline, String(n)).split(" ").map(Number);
    if (isKnown) verify(`${name}.c`, cChecksum, checksum);
    const time = (...more) => {
      const lines = run(...nessie, ...more)
        .trim()
        .split("\n");
      const results = lines.map((line) => line.slice(1, -1).split(", ").map(Number));
      for (const [sum] of results) verify(`${name}.nesl`, sum, isKnown ? checksum : cChecksum);
      return median(results.slice(1).map(([, seconds]) => seconds));
    };
    const nesl = time("--stats-json", peak);
    return { c, nesl, speedup: options.speedup && time("--threads", "1") / nesl };
  });
  const speedup = median(rounds.map((round) => round.speedup));
  const [c, nesl] = ["c", "nesl"].map((side) => 1000 * median(rounds.map((round) => round[side])));
  const { peakBytes } = JSON.parse(readFileSync(peak, "utf8"));
  const memoryLimit = 64 + 4 * dataMegabytes * options.scale;
  return { name, c, nesl, ratio: nesl / c, limit, peak: peakBytes / 1e6, memoryLimit, speedup };
}

const row = (...cells) =>
  console.log(`| ${cells.map((cell) => String(cell).padEnd(12)).join(" | ")} |`);
console.log(`${cpus()[0].model}, ${cpus().length} cores; nessie-ts run ${flags}\n`);
const heads = ["benchmark", "C, ms", "NESL, ms", "ratio", "limit", "peak, MB", "limit, MB"];
if (options.speedup) heads.push("speedup");
row(...heads);
row(...heads.map(() => "-".repeat(12)));
const named = command.args.map((name) => known.find((entry) => entry.name === name));
const chosen = named.length > 0 ? named : SUITES[options.suite];
const results = chosen.map((benchmark) => {
  const r = measure(benchmark);
  const ratio = r.ratio.toFixed(2) + (r.ratio > r.limit ? " (over)" : "");
  const peak = r.peak.toFixed(0) + (r.peak > r.memoryLimit ? " (over)" : "");
  const [limit, memoryLimit] = r.limit ? [r.limit, r.memoryLimit.toFixed(0)] : ["", ""];
  const speedup = options.speedup ? [r.speedup.toFixed(2)] : [];
  row(r.name, r.c.toFixed(1), r.nesl.toFixed(1), ratio, limit, peak, memoryLimit, ...speedup);
  return r;
});
const mean = Math.exp(
  results.reduce((sum, { ratio }) => sum + Math.log(ratio), 0) / results.length,
);
console.log(`\nGeometric mean: ${mean.toFixed(2)} times C`);
if (options.chart) writeFileSync(options.chart, chart(results));
if (process.argv.length === 2) {
  if (spawnSync("smpicc", ["--version"]).error)
    console.log("\nThe multicomputer table needs SimGrid (Debian: libsimgrid-dev).");
  else process.exitCode = runScript("multicomputers/run.js");
}
