/** The links between two nodes of a network, leaving out the nodes' own ports. Links are one-way. */
import type { FatTree, Grid, Network } from "./machine.ts";

export interface Link {
  readonly id: string;
  readonly rate: number;
  readonly latency: number;
}

export type Routing = (source: number, destination: number) => Link[];

export function routing(network: Network, nodes: number): Routing {
  if (network.topology === "crossbar") return () => [];
  return network.topology === "fat-tree" ? fatTreeRouting(network) : gridRouting(network, nodes);
}

/** Packets pick their way up at random, so a subtree's links act as one that is as fast as all. */
function fatTreeRouting({ linkRate, children, parents, thinLevels }: FatTree): Routing {
  return (source, destination) => {
    const links: Link[] = [];
    for (let level = 1, rate = linkRate; ; level++) {
      const [from, to] = [source, destination].map((node) => Math.floor(node / children ** level));
      if (from === to) return links;
      rate *= level <= thinLevels ? parents : children;
      links.push({ id: `u${level}.${from}`, rate, latency: 0 });
      links.push({ id: `d${level}.${to}`, rate, latency: 0 });
    }
  };
}

/** The switches along each axis, as near to a cube as will hold the nodes. */
export function gridExtents({ dimensions, nodesPerSwitch }: Grid, nodes: number): number[] {
  let switches = Math.ceil(nodes / nodesPerSwitch);
  const doubling = Number.isInteger(Math.log2(switches));
  return Array.from({ length: dimensions }, (_, axis) => {
    let extent = 1;
    while (extent ** (dimensions - axis) < switches) extent += doubling ? extent : 1;
    switches = Math.ceil(switches / extent);
    return extent;
  });
}

/**
 * Shortest routes, one axis after another. Half way round a ring, a message goes forward from odd
 * positions only, as runtime/mpi/net/torus-schedule.h and hardware.h expect.
 */
function gridRouting(grid: Grid, nodes: number): Routing {
  const extents = gridExtents(grid, nodes);
  return (source, destination) => {
    const [first, last] = [source, destination].map((n) => Math.floor(n / grid.nodesPerSwitch));
    const links: Link[] = [];
    let [here, stride] = [first, 1];
    extents.forEach((n, axis) => {
      let at = Math.floor(here / stride) % n;
      const goal = Math.floor(last / stride) % n;
      const ahead = (goal - at + n) % n;
      const forward =
        grid.topology === "mesh" ? goal > at : 2 * ahead < n || (2 * ahead === n && at % 2 === 1);
      while (at !== goal) {
        const id = `${here}${forward ? "+" : "-"}${axis}`;
        links.push({ id, rate: grid.linkRate, latency: grid.hopTime });
        const next = (at + (forward ? 1 : n - 1)) % n;
        [here, at] = [here + (next - at) * stride, next];
      }
      stride *= n;
    });
    const rate = grid.sharedPortRate;
    if (rate === undefined) return links;
    return [{ id: `u${first}`, rate, latency: 0 }, ...links, { id: `d${last}`, rate, latency: 0 }];
  };
}
