/** The schedule of `--fusion ilp`: greedy where that is provably best, and otherwise the solver's. */
import type { Clusters } from "./clusters.ts";
import type { Node } from "./graph.ts";
import { fuseGreedily, mergePairs } from "./greedy.ts";
import { bestClustering, type Solver } from "./ilp.ts";
import { costOf, LAUNCH_COST, problemOf, type Problem } from "./problem.ts";

/** A region with more kernels than this is scheduled greedily. */
const MOST_KERNELS = 16;

export function fuseOptimally(clusters: Clusters, solve: Solver): void {
  // What runs over a filter's result has no space of its own in the model, so it joins first.
  mergePairs(clusters, (a, b) => clusters.runsOverResultOf(a, b));
  clusters.region.sort();
  const kernels = clusters.kernels();
  if (kernels.length > 2 && kernels.length <= MOST_KERNELS) followSolver(clusters, kernels, solve);
  fuseGreedily(clusters);
}

function followSolver(clusters: Clusters, kernels: readonly Node[], solve: Solver): void {
  const problem = problemOf(clusters, kernels);
  const trial = clusters.copy();
  const copies = trial.kernels();
  fuseGreedily(trial);
  const greedy = copies.map((node) => copies.indexOf(trial.region.representative(node)));
  const launches = LAUNCH_COST * new Set(greedy).size;
  if (costOf(problem, greedy) - launches <= lowerBound(problem)) return;
  const best = bestClustering(problem, solve);
  if (!best || costOf(problem, best) >= costOf(problem, greedy)) return;
  const clusterOf = (node: Node): number => best[kernels.indexOf(node)];
  mergePairs(clusters, (a, b) => clusterOf(a) === clusterOf(b));
}

/** Each vector costs at least a read for each of some readers that can share no cluster. */
function lowerBound(problem: Problem): number {
  const separate = (kernels: readonly number[]): number => {
    const chosen: number[] = [];
    for (const k of kernels)
      if (!chosen.some((other) => problem.compatible(other, k))) chosen.push(k);
    return chosen.length;
  };
  const traffic = problem.vectors.map(({ producer, readers, escapes, weight }) => {
    if (producer === undefined) return weight * separate(readers);
    const reads = separate([producer, ...readers]) - 1;
    return weight * (reads + Number(escapes || reads > 0));
  });
  return traffic.reduce((a, b) => a + b, 0);
}
