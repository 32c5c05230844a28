// Times the whole process on a small program, and compilation as programs grow.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), "nessie-bench-"));
process.on("exit", () => rmSync(scratch, { recursive: true }));

function seconds(args, { input, cache = scratch } = {}) {
  const start = performance.now();
  const env = { ...process.env, NESSIE_CACHE: cache };
  execFileSync(process.execPath, ["bin/nessie-ts.js", ...args], {
    cwd: root,
    input,
    env,
    maxBuffer: 1 << 30,
  });
  return (performance.now() - start) / 1000;
}

function medianOfFive(label, measure) {
  const times = Array.from({ length: 5 }, (_, round) => measure(round)).sort((a, b) => a - b);
  console.log(`${label}: ${times[2].toFixed(2)} s`);
}

const small = (backend) => ["run", "examples/quicksort.nesl", "--backend", backend];
medianOfFive("quicksort on js", () => seconds(small("js")));
medianOfFive("quicksort on cpu, warm cache", () => seconds(small("cpu")));
medianOfFive("quicksort on cpu, cold cache", (round) =>
  seconds(small("cpu"), { cache: join(scratch, `${round}`) }),
);

const LONG = "bench/long-program.nesl";
medianOfFive("700 lines to C", () => seconds(["compile", LONG, "--target", "c", "-o", "-"]));
// The runtime's object is in the cache by now. A last statement makes it another program.
const long = readFileSync(join(root, LONG), "utf8");
medianOfFive("700 lines, built and run on cpu", (round) =>
  seconds(["run", "-", "--backend", "cpu"], { input: `${long}\n${round};` }),
);

const lines = (count, line) => Array.from({ length: count }, (_, k) => line(k, k + 1)).join("\n");
const SHAPES = {
  statements: (n) =>
    `v0 = [0:9];\n${lines(n, (k, next) => `v${next} = {x + ${k} : x in v${k}};`)}\nv${n};`,
  bindings: (n) =>
    `let v0 = [0:9];\n${lines(n, (k, next) => `v${next} = plus_scan({x + ${k} : x in v${k}});`)}\nin v${n};`,
  functions: (n) =>
    `function g0(v) = v;\n${lines(n, (k, next) => `function g${next}(v) = g${k}({x in v | x /= ${k}});`)}\ng${n}([0:9]);`,
};
for (const [name, program] of Object.entries(SHAPES)) {
  const times = [1000, 10000].map((n) =>
    seconds(["compile", "-", "--target", "js"], { input: program(n) }).toFixed(1),
  );
  console.log(`1,000 and 10,000 lines of ${name}: ${times.join(" s and ")} s`);
}
