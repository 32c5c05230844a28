/** Fusion: in each control region, chooses clusters of kernels and merges each into one. */
import { Effects } from "../frontend/anf/effects.ts";
import { isAtLeastAsChecked } from "../frontend/anf/fold-scalars.ts";
import type { Atom } from "../frontend/anf/syntax.ts";
import { forEachStmt, mapFunctions } from "../frontend/anf/traverse.ts";
import { Clusters } from "./clusters.ts";
import { rearrangeRegions, type Region } from "./graph.ts";
import { fuseGreedily } from "./greedy.ts";
import { loadSolver } from "./highs.ts";
import type { Solver } from "./ilp.ts";
import type { CuBlock, CuFn, CuStmt, CuUnit } from "./ir.ts";
import { fuseOptimally } from "./optimal.ts";
import { repeatCheapMaps } from "./repeat.ts";
import type { Refines } from "./rules.ts";
import { tidy } from "./tidy.ts";

export type Fusion = "ilp" | "greedy" | "none";

export async function fuse(unit: CuUnit, fusion: Fusion): Promise<CuUnit> {
  if (fusion === "none") return unit;
  const effects = new Effects(unit);
  const repeated = tidy(
    mapFunctions(unit, (block) => forEachRegion(block, effects, repeatCheapMaps)),
  );
  const schedule = (block: CuBlock, merge: (clusters: Clusters) => void): CuBlock =>
    forEachRegion(block, effects, (region, refines) => merge(new Clusters(region, refines)));

  // Loading the solver takes longer than most compilations, so it waits until a region asks for it.
  let solver: Solver | undefined;
  const optimally = async (block: CuBlock): Promise<CuBlock> => {
    const unanswered: string[] = [];
    const solve: Solver = solver ?? ((question) => void unanswered.push(question));
    const scheduled = schedule(block, (clusters) => fuseOptimally(clusters, solve));
    if (unanswered.length === 0) return scheduled;
    solver = await loadSolver();
    return optimally(block);
  };
  const functions: CuFn[] = [];
  for (const fn of repeated.functions) {
    const block =
      fusion === "greedy" ? schedule(fn.block, fuseGreedily) : await optimally(fn.block);
    functions.push({ ...fn, block });
  }
  return tidy({ ...repeated, functions });
}

function forEachRegion(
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
