/** Fusion: in each control region, chooses clusters of kernels and merges each into one. */
import { Effects } from "../frontend/anf/effects.ts";
import { isAtLeastAsChecked } from "../frontend/anf/fold-scalars.ts";
import type { Atom } from "../frontend/anf/syntax.ts";
import { forEachStmt, mapFunctions } from "../frontend/anf/traverse.ts";
import { Clusters } from "./clusters.ts";
import { rearrangeRegions, type Region } from "./graph.ts";
import type { CuStmt, CuUnit } from "./ir.ts";
import { repeatCheapMaps } from "./repeat.ts";
import type { Refines } from "./rules.ts";
import { tidy } from "./tidy.ts";

/** Merges some of a region's kernels. */
export type Scheduler = (clusters: Clusters) => void;

export function fuse(unit: CuUnit, schedule: Scheduler): CuUnit {
  const repeated = tidy(forEachRegion(unit, repeatCheapMaps));
  return tidy(
    forEachRegion(repeated, (region, refines) => schedule(new Clusters(region, refines))),
  );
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
