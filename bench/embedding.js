// Times a call through each kind of library, and the quicksort benchmark as a library and as a program.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { compile } from "../dist/index.js";

const here = (path) => fileURLToPath(new URL(path, import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), "nessie-bench-"));
process.on("exit", () => rmSync(cwd, { recursive: true }));

const KEYS = 2000000;
const ROUNDS = 9;
const source = `${readFileSync(here("nesl/quicksort.nesl"), "utf8")} function next(n) = n + 1;`;
const run = (command, args) => execFileSync(command, args, { cwd, encoding: "utf8" });
const nessie = (args) => run(process.execPath, [here("../bin/nessie-ts.js"), ...args.split(" ")]);
const report = (label, times, unit) =>
  console.log(`${label}: ${Math.min(...times).toFixed(1)} ${unit}`);

async function timeCalls(label, next) {
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    const start = performance.now();
    for (let n = 0; n < 1000;) n = await next(n);
    times.push(performance.now() - start);
  }
  report(`a call of ${label}`, times, "µs");
}

writeFileSync(join(cwd, "timed.nesl"), source + `bench(${KEYS});`.repeat(ROUNDS));
nessie("compile timed.nesl --target js --entry next -o timed.mjs");
await timeCalls("a js module", (await import(pathToFileURL(join(cwd, "timed.mjs")))).load().next);
for (const backend of ["js", "cpu"]) {
  const program = await compile(source, { backend });
  await timeCalls(`the entry point on ${backend}`, (n) => program.call("next", n));
  await program.dispose();
}

const seconds = nessie("run timed.nesl --backend cpu").match(/\S+(?=\)$)/gm);
report(
  "quicksort as a program",
  seconds.map((text) => 1000 * text),
  "ms",
);

writeFileSync(join(cwd, "timed.nesl"), source);
nessie("compile timed.nesl --target c --entry next --entry bench");
const flags = `-O2 -march=native -fno-math-errno -I. -DKEYS=${KEYS} -DROUNDS=${ROUNDS} timed.c`;
run("cc", [...flags.split(" "), here("embedding.c"), "-lm", "-pthread"]);
const rows = run("./a.out", [])
  .trim()
  .split("\n")
  .map((line) => line.split(" ").map(Number));
report(
  "quicksort in a C library",
  rows.map(([, sort]) => sort),
  "ms",
);
report(
  "a call of a C library",
  rows.map(([call]) => call),
  "µs",
);
