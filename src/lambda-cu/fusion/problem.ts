/** The choice of clusters in one region, with everything but its graph and its costs left out. */
import { BYTES } from "../../ir/scalar-types.ts";
import { isScalar, scalarTypeOf, type Var } from "../../ir/syntax.ts";
import type { Node } from "../ir/regions.ts";
import type { Clusters } from "./clusters.ts";

export interface VectorUse {
  /** Absent if the vector comes from outside. */
  readonly producer?: number;
  readonly readers: readonly number[];
  /** It is in memory whatever is fused. */
  readonly escapes: boolean;
  /** Bytes per element. A bool counts as one even where it takes a word, so all targets fuse alike. */
  readonly weight: number;
}

/** Kernels are numbered so that every edge goes from a lower number to a higher. */
export interface Problem {
  readonly size: number;
  readonly edges: readonly (readonly [number, number])[];
  readonly vectors: readonly VectorUse[];
  /** Whether kernels `i < j` may be in one cluster, as far as the two of them are concerned. */
  compatible(i: number, j: number): boolean;
}

/** For each kernel, a number that it shares with the rest of its cluster. */
export type Clustering = readonly number[];

/** Less than any read, so that it only breaks ties. */
export const LAUNCH_COST = 0.125;

/** The bytes moved per element: each cluster reads a vector once, unless it is the one that makes it. */
export function costOf({ vectors }: Problem, clustering: Clustering): number {
  const traffic = vectors.map(({ producer, readers, escapes, weight }) => {
    const reads = new Set(readers.map((reader) => clustering[reader]));
    if (producer === undefined) return weight * reads.size;
    reads.delete(clustering[producer]);
    return weight * (reads.size + Number(escapes || reads.size > 0));
  });
  return traffic.reduce((a, b) => a + b, 0) + LAUNCH_COST * new Set(clustering).size;
}

/** `kernels` must be in an order in which they could run. */
export function problemOf(clusters: Clusters, kernels: readonly Node[]): Problem {
  const { region } = clusters;
  const isKernel = new Set(kernels);
  const apart = kernels.map(() => new Set<number>());
  const edges = kernels.flatMap((node, j) => {
    const direct = region.predecessors(node);
    const throughHost = region.ancestors([...direct].filter((earlier) => !isKernel.has(earlier)));
    return kernels.slice(0, j).flatMap((earlier, i) => {
      if (throughHost.has(earlier) || !clusters.fused(earlier, node)) apart[i].add(j);
      return throughHost.has(earlier) || direct.has(earlier) ? [[i, j] as const] : [];
    });
  });
  // Two kernels cannot share a cluster if a chain of edges between them has a link that cannot.
  const later = kernels.map(() => new Set<number>());
  const beyond = kernels.map(() => new Set<number>());
  for (const [i, j] of edges.toSorted((a, b) => b[0] - a[0])) {
    for (const k of [j, ...later[j]]) later[i].add(k);
    for (const k of apart[i].has(j) ? [j, ...later[j]] : beyond[j]) beyond[i].add(k);
  }
  const all = new Set(kernels.flatMap((node) => [...node.uses, ...node.stmt.results]));
  const describe = (v: Var): VectorUse => {
    const producer = kernels.findIndex((node) => node.stmt.results.includes(v));
    return {
      producer: producer < 0 ? undefined : producer,
      readers: kernels.flatMap((node, k) => (node.uses.has(v) ? [k] : [])),
      escapes: region.isUsedLater(v) || region.nodes.some((n) => !isKernel.has(n) && n.uses.has(v)),
      weight: BYTES[scalarTypeOf(v)],
    };
  };
  return {
    size: kernels.length,
    edges,
    vectors: [...all].filter((v) => !isScalar(v.type)).map(describe),
    compatible: (i, j) => !apart[i].has(j) && !beyond[i].has(j),
  };
}
