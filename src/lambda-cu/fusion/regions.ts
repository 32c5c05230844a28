/** The control regions of a program, with what is known of the sizes of their kernels. */
import { definitionsIn, isAtLeastAsChecked, type Definitions } from "../../analysis/definitions.ts";
import { Effects } from "../../analysis/effects.ts";
import { sameAtom } from "../../ir/syntax.ts";
import { mapFunctions, someStmt } from "../../ir/traverse.ts";
import type { CuBlock, CuUnit } from "../ir/ir.ts";
import { rearrangeRegions, type Region } from "../ir/regions.ts";
import type { Refines } from "./rules.ts";

type Rearrange = (region: Region, refines: Refines) => void;

export function forEachRegion(block: CuBlock, effects: Effects, rearrange: Rearrange): CuBlock {
  let known: Definitions | undefined;
  const refines: Refines = (a, b) =>
    sameAtom(a, b) || isAtLeastAsChecked(a, b, (known ??= definitionsIn(block)));
  return rearrangeRegions(block, effects, (region) => rearrange(region, refines));
}

/** Rearranges the regions of every function that has two kernels or more. */
export function rearrangeKernels(unit: CuUnit, rearrange: Rearrange): CuUnit {
  const effects = new Effects(unit);
  return mapFunctions(unit, (block) => {
    let kernels = 0;
    const hasSeveral = someStmt(block.body, ({ op }) => op.kind === "kernel" && ++kernels > 1);
    return hasSeveral ? forEachRegion(block, effects, rearrange) : block;
  });
}
