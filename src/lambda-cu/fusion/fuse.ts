/** Fusion: in each control region, chooses clusters of kernels and merges each into one. */
import { Effects } from "../../analysis/effects.ts";
import type { Atom } from "../../ir/syntax.ts";
import { forEachStmt, mapFunctions } from "../../ir/traverse.ts";
import { isAtLeastAsChecked } from "../../simplifier/fold-scalars.ts";
import type { CuBlock, CuFn, CuStmt, CuUnit } from "../ir/ir.ts";
import { rearrangeRegions, type Region } from "../ir/regions.ts";
import { tidy } from "../simplify.ts";
import { Clusters } from "./clusters.ts";
import { checkSizesFirst } from "./equal-sizes.ts";
import { fuseGreedily } from "./greedy.ts";
import { loadSolver } from "./highs.ts";
import type { Solver } from "./ilp.ts";
import { fuseOptimally, type Verdict } from "./optimal.ts";
import { repeatCheapMaps } from "./repeat.ts";
import type { Refines } from "./rules.ts";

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
  fusion: Fusion,
  scheduled?: (schedule: Schedule) => void,
): Promise<CuUnit> {
  const effects = new Effects(unit);
  const schedule = (fn: CuFn, merge: (clusters: Clusters) => Verdict): [CuFn, Schedule[]] => {
    const schedules: Schedule[] = [];
    const block = forEachRegion(fn.block, effects, (region, refines) => {
      const clusters = new Clusters(region, refines);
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
  const repeated = tidy(mapFunctions(unit, (block) => forEachRegion(block, effects, prepare)));
  const functions: CuFn[] = [];
  for (const fn of repeated.functions) {
    const [fused, schedules] = fusion === "greedy" ? schedule(fn, greedily) : await optimally(fn);
    functions.push(fused);
    if (scheduled) schedules.forEach(scheduled);
  }
  return tidy({ ...repeated, functions });
}

function prepare(region: Region, refines: Refines): void {
  checkSizesFirst(region);
  repeatCheapMaps(region, refines);
}

export function forEachRegion(
  block: CuBlock,
  effects: Effects,
  rearrange: (region: Region, refines: Refines) => void,
): CuBlock {
  const definitions = new Map<Atom, CuStmt>();
  forEachStmt(block.body, (stmt) => stmt.results.forEach((r) => definitions.set(r, stmt)));
  const facts = { definition: (atom: Atom) => definitions.get(atom) };
  const refines: Refines = (a, b) => isAtLeastAsChecked(a, b, facts);
  return rearrangeRegions(block, effects, (region) => rearrange(region, refines));
}
