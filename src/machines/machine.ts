/**
 * A multicomputer, as its data file describes it; docs/multicomputers.md gives the format.
 * Times are in microseconds and rates in MB/s, so a rate is also bytes per microsecond.
 */

export const LAYERS = ["buffered", "active", "stream", "deposit"] as const;
export const ROUTERS = ["direct", "two-phase", "phased"] as const;
export type Layer = (typeof LAYERS)[number];
export type Router = (typeof ROUTERS)[number];

export interface Machine {
  readonly name: string;
  /** Millions of scalar operations a second, and bytes read plus written. */
  readonly node: { readonly operationRate: number; readonly memoryRate: number };
  readonly network: Network;
  readonly control?: Control;
  readonly nativeLayer: Layer;
  /** A layer that is left out pays the native one's costs for each of its messages. */
  readonly layers: Readonly<Partial<Record<Layer, LayerCosts>>>;
}

export type Network = { readonly topology: "crossbar" } | FatTree | Grid;

export interface FatTree {
  readonly topology: "fat-tree";
  readonly linkRate: number;
  /** Of each switch. */
  readonly children: number;
  /** Links up from the lowest switches, and the factor by which they multiply at each level. */
  readonly parents: number;
  /** Above this many levels they multiply by `children`, so the tree gets no thinner. */
  readonly thinLevels: number;
}

export interface Grid {
  readonly topology: "mesh" | "torus";
  readonly dimensions: number;
  readonly linkRate: number;
  readonly hopTime: number;
  readonly nodesPerSwitch: number;
  /** Of one port that the nodes of a switch share. */
  readonly sharedPortRate?: number;
  /** A blocked message keeps the links it has. */
  readonly wormhole: boolean;
}

/** The times of a control network's operations; all but the barrier's are for one word. */
export interface Control {
  readonly barrier: number;
  readonly words?: {
    readonly broadcast: number;
    readonly reduce: number;
    readonly scan: number;
    readonly wordBytes: number;
    /** Longer values go over the data network. */
    readonly limitBytes: number;
  };
}

export interface LayerCosts {
  /** The processor's time for a short message. */
  readonly send: number;
  readonly receive: number;
  readonly roundTrip?: number;
  /** The least time between two packets from one node. */
  readonly gap?: number;
  readonly peakRate: number;
  /** At which the processor moves the bytes, if it has no engine to do so. */
  readonly sendRate?: number;
  readonly receiveRate?: number;
}
