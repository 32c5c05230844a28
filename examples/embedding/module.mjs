// Calls NESL through a module that needs no compiler:
//   nessie-ts compile stats.nesl --target js -o stats.mjs --entry fit --entry totals:int --entry primes
//   node module.mjs
import { load } from "./stats.mjs";

const stats = load();

const [slope, intercept] = stats.fit([0, 1, 2, 3], Float64Array.of(1, 3, 5, 7));
console.log(`y = ${slope} x + ${intercept}`);

try {
  stats.fit([0, 1, 2, 3], [1, 3, 5]);
} catch (error) {
  console.log(error.message);
}

console.log(`totals ${stats.totals([[1, 2], [], [1, 2, 3]])}`);

const primes = stats.primes(100000);
console.log(`${primes.length} primes, up to ${primes.at(-1)}`);

stats.dispose();
