// Shows by which power of n the time of each program in cliffs/ grows, beside the power in its header.
import { execFileSync } from "node:child_process";
import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";

const folder = new URL("cliffs/", import.meta.url);
const cli = fileURLToPath(new URL("../bin/nessie-ts.js", import.meta.url));
const [SMALL, LARGE, RUNS] = [8000, 64000, 5];

function milliseconds(program, n) {
  const input = program + `rest(bench(${n}));\n`.repeat(RUNS);
  const output = execFileSync(process.execPath, [cli, "run", "-", "--backend", "cpu"], { input });
  return 1000 * Math.min(...String(output).trim().split("\n").map(Number));
}

const rows = readdirSync(folder).map((name) => {
  const program = readFileSync(new URL(name, folder), "utf8");
  const [small, large] = [SMALL, LARGE].map((n) => milliseconds(program, n));
  return {
    name,
    [`${SMALL}, ms`]: Number(small.toFixed(2)),
    [`${LARGE}, ms`]: Number(large.toFixed(2)),
    power: Number((Math.log(large / small) / Math.log(LARGE / SMALL)).toFixed(2)),
    wanted: Number(/Growth: (\d+)/.exec(program)[1]),
  };
});
console.table(rows);
