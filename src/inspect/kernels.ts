/**
 * Relates each kernel of the finished program to the source.
 *
 *   sum({x * x : x in v}), max_val(v)        KF1   operations: sum(…), max_val(v)    code: x * x
 */
import type { CuStmt, CuUnit } from "../lambda-cu/ir/ir.ts";
import { nameKernels } from "../lambda-cu/ir/numbering.ts";
import { placeOf } from "./places.ts";
import type { Graph, KernelOrigin, Place } from "./types.ts";

export function kernelOrigins(fused: CuUnit, graphs: readonly Graph[]): KernelOrigin[] {
  const members = new Map<string, Place[]>();
  for (const { clusters, nodes } of graphs)
    for (const cluster of clusters)
      for (const name of cluster.name?.split(", ") ?? [])
        members.set(
          name,
          cluster.nodes.flatMap((k) => nodes[k].place ?? []),
        );
  return [...nameKernels(fused, "KF")].map(([stmt, name]) => ({
    name,
    operations: members.get(name) ?? [placeOf(stmt.span) ?? []].flat(),
    code: placesIn(stmt),
  }));
}

/** Without those of the kernels inside it. */
function placesIn({ blocks }: CuStmt): Place[] {
  return blocks
    .flatMap(({ body }) => body.filter(({ op }) => op.kind !== "kernel"))
    .flatMap((stmt) => [placeOf(stmt.span) ?? [], placesIn(stmt)].flat());
}
