/** The greedy schedule: takes fusions in the order of the memory traffic that they save. */
import { isScalar } from "../../ir/syntax.ts";
import type { Node } from "../ir/regions.ts";
import type { Clusters } from "./clusters.ts";

export function fuseGreedily(clusters: Clusters): void {
  const removesVectors = (a: Node, b: Node): boolean =>
    clusters.feeds(a, b) &&
    !a.stmt.results.some((v) => !isScalar(v.type) && clusters.isNeededBeyond(v, b));
  const savesReads = (a: Node, b: Node): boolean =>
    clusters.feeds(a, b) || clusters.sharesInput(a, b);
  const savesLaunch = (): boolean => true;
  for (const isWorthIt of [removesVectors, savesReads, savesLaunch])
    mergePairs(clusters, isWorthIt);
}

/** Merges pairs that pass the test, earlier ones first, until none is left that can be. */
export function mergePairs(clusters: Clusters, isWorthIt: (a: Node, b: Node) => boolean): void {
  for (let count = -1; count !== clusters.kernels().length;) {
    const kernels = clusters.kernels();
    count = kernels.length;
    kernels.forEach((first, k) =>
      kernels
        .slice(k + 1)
        .some((second) => isWorthIt(first, second) && clusters.merge(first, second)),
    );
  }
}
