// The integer linear program against exhaustive search.
import fc from "fast-check";
import { expect, test } from "vitest";
import { loadSolver } from "../../src/lambda-cu/fusion/highs.ts";
import { bestClustering } from "../../src/lambda-cu/fusion/ilp.ts";
import { costOf } from "../../src/lambda-cu/fusion/problem.ts";

const range = (n) => Array.from({ length: n }, (_, k) => k);

/** Each kernel makes a vector and reads some earlier ones and some inputs; some pairs cannot fuse. */
const problems = fc.integer({ min: 2, max: 7 }).chain((size) => {
  const pairs = range(size).flatMap((j) => range(j).map((i) => [i, j]));
  const weights = fc.array(fc.constantFrom(1, 4, 8), { minLength: size + 2, maxLength: size + 2 });
  const subsets = [pairs, pairs, range(size), range(size), range(size)].map((all) =>
    fc.subarray(all),
  );
  return fc.tuple(weights, ...subsets).map(([weight, edges, apart, escaping, ...inputs]) => ({
    size,
    edges,
    vectors: [
      ...range(size).map((producer) => ({
        producer,
        readers: edges.filter(([i]) => i === producer).map(([, j]) => j),
        escapes: escaping.includes(producer),
      })),
      ...inputs.map((readers) => ({ readers, escapes: false })),
    ].map((vector, k) => ({ ...vector, weight: weight[k] })),
    compatible: (i, j) => !apart.some(([a, b]) => a === i && b === j),
  }));
});

function* partitions(size, chosen = []) {
  if (chosen.length === size) return yield chosen;
  for (const cluster of range(Math.max(-1, ...chosen) + 2))
    yield* partitions(size, [...chosen, cluster]);
}

function isLegal({ size, edges, compatible }, clustering) {
  const fits = range(size).every((j) =>
    range(j).every((i) => clustering[i] !== clustering[j] || compatible(i, j)),
  );
  let links = edges.map((edge) => edge.map((k) => clustering[k])).filter(([a, b]) => a !== b);
  // Removing the edges out of sources, round after round, leaves only cycles.
  for (let round = 0; round < size; round++)
    links = links.filter(([a], _, all) => all.some(([, b]) => b === a));
  return fits && links.length === 0;
}

test("the solver's clustering is legal, repeatable and as cheap as any", async () => {
  const [solve, solveAgain] = [await loadSolver(), await loadSolver()];
  const property = fc.property(problems, (problem) => {
    const legal = [...partitions(problem.size)].filter((clustering) =>
      isLegal(problem, clustering),
    );
    const best = bestClustering(problem, solve);
    expect(isLegal(problem, best)).toBe(true);
    expect(costOf(problem, best)).toBe(
      Math.min(...legal.map((clustering) => costOf(problem, clustering))),
    );
    expect(bestClustering(problem, solveAgain)).toEqual(best);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});
