/**
 * Fusion: in each control region, chooses clusters of kernels and merges each into one.
 *
 *     p = MAP { i => xs[i] * ys[i] } (n)        (s, m) = REDUCE { i => (xs[i] * ys[i], xs[i]) } (n)
 *     s = REDUCE { i => p[i] } (n)
 *     m = REDUCE { i => xs[i] } (n)
 *
 * `rules.ts` says which kernels can merge; `greedy.ts` or `optimal.ts` chooses which do.
 */
import { Effects } from "../../analysis/effects.ts";
import type { Capabilities } from "../../ir/capabilities.ts";
import type { CuFn, CuStmt, CuUnit } from "../ir/ir.ts";
import { Clusters } from "./clusters.ts";
import { fuseGreedily } from "./greedy.ts";
import { loadSolver } from "./highs.ts";
import type { Solver } from "./ilp.ts";
import { fuseOptimally, type Verdict } from "./optimal.ts";
import { forEachRegion } from "./regions.ts";

export type Fusion = "ilp" | "greedy" | "none";

/** What fusion did to one control region. */
export interface Schedule {
  readonly fn: string;
  /** The region as it was, to be experimented on. */
  readonly before: Clusters;
  /** For each of its nodes, the statement that does its work now. */
  readonly after: readonly CuStmt[];
  readonly verdict: Verdict;
}

export async function fuse(
  unit: CuUnit,
  { fusion, target }: { fusion: Fusion; target: Capabilities },
  scheduled?: (schedule: Schedule) => void,
): Promise<CuUnit> {
  const effects = new Effects(unit);
  const schedule = (fn: CuFn, merge: (clusters: Clusters) => Verdict): [CuFn, Schedule[]] => {
    const schedules: Schedule[] = [];
    const block = forEachRegion(fn.block, effects, (region, refines) => {
      const clusters = new Clusters(region, refines, target);
      const [before, nodes] = [scheduled && clusters.copy(), [...region.nodes]];
      const verdict = merge(clusters);
      if (!before) return;
      const after = nodes.map((node) => region.representative(node).stmt);
      schedules.push({ fn: fn.name, before, after, verdict });
    });
    return [{ ...fn, block }, schedules];
  };
  if (fusion === "none") {
    if (scheduled)
      unit.functions.flatMap((fn) => schedule(fn, () => "not asked")[1]).forEach(scheduled);
    return unit;
  }
  const greedily = (clusters: Clusters): Verdict => {
    fuseGreedily(clusters);
    return "not asked";
  };
  // Loading the solver takes longer than most compilations, so it waits until a region asks for it.
  let solver: Solver | undefined;
  const optimally = async (fn: CuFn): Promise<[CuFn, Schedule[]]> => {
    const unanswered: string[] = [];
    const solve: Solver = solver ?? ((question) => void unanswered.push(question));
    const outcome = schedule(fn, (clusters) => fuseOptimally(clusters, solve));
    if (unanswered.length === 0) return outcome;
    solver = await loadSolver();
    return optimally(fn);
  };
  const functions: CuFn[] = [];
  for (const fn of unit.functions) {
    const [fused, schedules] = fusion === "greedy" ? schedule(fn, greedily) : await optimally(fn);
    functions.push(fused);
    if (scheduled) schedules.forEach(scheduled);
  }
  return { ...unit, functions };
}
