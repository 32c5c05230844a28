/** The schedule of `--fusion ilp`: greedy where that is provably best, and otherwise the solver's. */
import type { Node } from "../ir/regions.ts";
import type { Clusters } from "./clusters.ts";
import { fuseGreedily, mergePairs } from "./greedy.ts";
import { bestClustering, type Solver } from "./ilp.ts";
import { costOf, LAUNCH_COST, problemOf, type Problem } from "./problem.ts";

/** A region with more kernels than this is scheduled greedily. */
const MOST_KERNELS = 16;

/** Who chose a region's clusters. Where greedy did, this says what the solver had to do with it. */
export type Verdict = "solver" | "greedy is optimal" | "too large" | "unsolved" | "not asked";

export function fuseOptimally(clusters: Clusters, solve: Solver): Verdict {
  const kernels = modelledKernels(clusters);
  const verdict = kernels ? followSolver(clusters, kernels, solve) : "too large";
  fuseGreedily(clusters);
  return verdict;
}

/** Readies a region for the linear program and gives its kernels, unless they are too many. */
export function modelledKernels(clusters: Clusters): Node[] | undefined {
  // What runs over a filter's result has no space of its own in the model, so it joins first.
  mergePairs(clusters, (a, b) => clusters.runsOverResultOf(a, b));
  clusters.region.sort();
  const kernels = clusters.kernels();
  return kernels.length <= MOST_KERNELS ? kernels : undefined;
}

function followSolver(clusters: Clusters, kernels: readonly Node[], solve: Solver): Verdict {
  if (kernels.length <= 2) return "greedy is optimal";
  const problem = problemOf(clusters, kernels);
  const trial = clusters.copy();
  const copies = trial.kernels();
  fuseGreedily(trial);
  const greedy = copies.map((node) => copies.indexOf(trial.region.representative(node)));
  const launches = LAUNCH_COST * new Set(greedy).size;
  if (costOf(problem, greedy) - launches <= lowerBound(problem)) return "greedy is optimal";
  const best = bestClustering(problem, solve);
  if (!best) return "unsolved";
  if (costOf(problem, best) >= costOf(problem, greedy)) return "greedy is optimal";
  const clusterOf = (node: Node): number => best[kernels.indexOf(node)];
  mergePairs(clusters, (a, b) => clusterOf(a) === clusterOf(b));
  return "solver";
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
