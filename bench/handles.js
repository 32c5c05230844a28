// Times fifty steps on a million floats: in one call, chained through handles, and chained through copies.
import { readFileSync } from "node:fs";
import { compile } from "../dist/index.js";

const SOURCE = readFileSync(new URL("callers.nesl", import.meta.url), "utf8");
const [LENGTH, STEPS, ROUNDS] = [1_000_000, 50, 3];

const rows = [];
for (const backend of process.argv.length > 2 ? process.argv.slice(2) : ["js", "cpu", "webgpu"]) {
  const program = await compile(SOURCE, { backend });
  const values = Float64Array.from({ length: LENGTH }, (_, i) => i % 7);
  const start = await program.keep("smooth", values);
  const ways = {
    "one call": async () => (await program.keep("smooth_often", start, STEPS)).dispose(),
    async handles() {
      let u = start;
      for (let step = 0; step < STEPS; step++) {
        const next = await program.keep("smooth", u);
        if (u !== start) u.dispose();
        u = next;
      }
      u.dispose();
    },
    async copies() {
      for (let [step, u] = [0, values]; step < STEPS; step++) u = await program.call("smooth", u);
    },
  };
  const best = {};
  for (let round = 0; round < ROUNDS; round++)
    for (const [way, work] of Object.entries(ways)) {
      const begun = performance.now();
      await work();
      best[`${way}, ms`] = Math.min(
        best[`${way}, ms`] ?? Infinity,
        Math.round(performance.now() - begun),
      );
    }
  rows.push({ backend, ...best });
  await program.dispose();
}
console.table(rows);
// Dawn keeps the event loop alive.
process.exit();
