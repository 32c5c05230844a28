// Compiles NESL at run time, and calls it:
//   node library.mjs [js|cpu|webgpu]
import { readFile } from "node:fs/promises";
import { compile } from "nessie-ts";

const source = await readFile(new URL("stats.nesl", import.meta.url), "utf8");
const stats = await compile(source, { backend: process.argv[2], file: "stats.nesl" });

const [slope, intercept] = await stats.call("fit", [0, 1, 2, 3], Float64Array.of(1, 3, 5, 7));
console.log(`y = ${slope} x + ${intercept}`);

await stats.call("fit", [0, 1, 2, 3], [1, 3, 5]).catch((error) => console.log(error.message));

console.log(`totals ${await stats.call("totals", [[1, 2], [], [1, 2, 3]])}`);

const primes = await stats.call("primes", 100000);
console.log(`${primes.length} primes, up to ${primes.at(-1)}`);

await stats.dispose();
