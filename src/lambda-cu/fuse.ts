/** Fusion: in each control region, chooses clusters of kernels and merges each into one. */
import { Effects } from "../frontend/anf/effects.ts";
import { isAtLeastAsChecked } from "../frontend/anf/fold-scalars.ts";
import type { Atom } from "../frontend/anf/syntax.ts";
import { forEachStmt, mapFunctions } from "../frontend/anf/traverse.ts";
import { Clusters } from "./clusters.ts";
import { rearrangeRegions, type Region } from "./graph.ts";
import { fuseGreedily } from "./greedy.ts";
import { loadSolver } from "./highs.ts";
import type { CuStmt, CuUnit } from "./ir.ts";
import { fuseOptimally } from "./optimal.ts";
import { repeatCheapMaps } from "./repeat.ts";
import type { Refines } from "./rules.ts";
import { tidy } from "./tidy.ts";

export type Fusion = "ilp" | "greedy" | "none";

export async function fuse(unit: CuUnit, fusion: Fusion): Promise<CuUnit> {
  if (fusion === "none") return unit;
  const repeated = tidy(forEachRegion(unit, repeatCheapMaps));
  const schedule = (merge: (clusters: Clusters) => void): CuUnit =>
    forEachRegion(repeated, (region, refines) => merge(new Clusters(region, refines)));
  if (fusion === "greedy") return tidy(schedule(fuseGreedily));
  // Loading the solver takes longer than most compilations, so first see if any region asks for it.
  const questions: string[] = [];
  const unaided = schedule((clusters) =>
    fuseOptimally(clusters, (question) => void questions.push(question)),
  );
  if (questions.length === 0) return tidy(unaided);
  const solve = await loadSolver();
  return tidy(schedule((clusters) => fuseOptimally(clusters, solve)));
}

function forEachRegion(
  unit: CuUnit,
  rearrange: (region: Region, refines: Refines) => void,
): CuUnit {
  const effects = new Effects(unit);
  return mapFunctions(unit, (block) => {
    const definitions = new Map<Atom, CuStmt>();
    forEachStmt(block.body, (stmt) => stmt.results.forEach((r) => definitions.set(r, stmt)));
    const facts = { definition: (atom: Atom) => definitions.get(atom) };
    const refines: Refines = (a, b) => isAtLeastAsChecked(a, b, facts);
    return rearrangeRegions(block, effects, (region) => rearrange(region, refines));
  });
}
