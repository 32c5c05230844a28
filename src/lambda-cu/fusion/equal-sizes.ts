/**
 * Moves a check that two sizes are equal ahead of the kernels over either.
 *
 *     a = REDUCE xs (m)                  k = guard m by m == n
 *     b = REDUCE ys (n)                  a = REDUCE xs (k)
 *     k = guard m by m == n              b = REDUCE ys (k)
 *
 * The kernels then have one space, and can fuse. One that the check depends on stays as it is.
 */
import { sameAtom, type Atom } from "../../ir/syntax.ts";
import { usesOf } from "../../ir/traverse.ts";
import { asKernel, kernelStmt, type CuUnit } from "../ir/ir.ts";
import type { Node, Region } from "../ir/regions.ts";
import { rearrangeKernels } from "./regions.ts";

export function checkSizesFirst(unit: CuUnit): CuUnit {
  return rearrangeKernels(unit, checkFirst);
}

function checkFirst(region: Region): void {
  for (const guard of region.nodes) {
    const sizes = equalSizes(guard, region);
    if (sizes.length === 0) continue;
    const earlier = region.ancestors([guard]);
    const kernels = region.nodes.flatMap((node) => {
      const kernel = earlier.has(node) ? undefined : asKernel(node.stmt);
      const size = kernel?.space.kind === "flat" ? kernel.space.size : undefined;
      return kernel && size && sizes.includes(size) ? { node, kernel, size } : [];
    });
    if (kernels.every(({ size }) => size === kernels[0].size)) continue;
    for (const { node, kernel } of kernels) {
      node.stmt = kernelStmt({ ...kernel, space: { kind: "flat", size: guard.stmt.results[0] } });
      node.uses = usesOf(node.stmt);
    }
  }
}

/** The two sizes, if the node compares them and gives one. */
function equalSizes({ stmt: { op, args } }: Node, region: Region): readonly Atom[] {
  const test = op.kind === "guard" ? region.producer(args[0])?.stmt : undefined;
  if (test?.op.kind !== "scalar" || test.op.op !== "eq") return [];
  return test.args.some((side) => sameAtom(side, args[2])) ? test.args : [];
}
