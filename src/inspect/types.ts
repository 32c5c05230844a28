/** What an inspection gives: plain data, fit for JSON and for `postMessage`. Its formats are unstable. */

/** A stretch of source. Lines and columns count from 1; `start` and `end` are offsets in the text. */
export interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly start: number;
  readonly end: number;
}

export const STAGES = [
  "ast",
  "types",
  "mono",
  "core",
  "vcode",
  "lambda-cu",
  "fused",
  "imp",
] as const;
export type Stage = (typeof STAGES)[number];

export interface DumpLine {
  readonly text: string;
  /** The source that it came from. Code that the compiler or the library supplied has none. */
  readonly place?: Place;
}

/** A function, a kernel or a top-level statement, as a stage has it. */
export interface Definition {
  readonly name: string;
  readonly lines: readonly DumpLine[];
}

export interface GraphNode {
  readonly kind: "kernel" | "host";
  /** Of a kernel: its name in the `lambda-cu` dump, such as `K2`, where that can be traced. */
  readonly name?: string;
  /** Such as `REDUCE`, or `call f`. */
  readonly operation: string;
  /** Those of its results that have names. */
  readonly results: readonly string[];
  readonly place?: Place;
}

export interface GraphEdge {
  /** Indices of nodes. */
  readonly from: number;
  readonly to: number;
  /** The name of the value that it carries, which may be empty. */
  readonly label: string;
  /** `fusible`: the rules let its ends be one kernel. `order` carries no value. */
  readonly kind: "fusible" | "preventing" | "order";
}

/** Kernels that fusion made into one. */
export interface Cluster {
  /** Its name in the `fused` dump, such as `KF1`, where that can be traced. */
  readonly name?: string;
  readonly nodes: readonly number[];
}

/**
 * The program dependence graph of a control region. It has the kernels, and the host code that lies
 * on a path between two of them. Each kernel is in one cluster, and every edge goes to a later node.
 */
export interface Graph {
  readonly function: string;
  readonly nodes: readonly GraphNode[];
  readonly edges: readonly GraphEdge[];
  readonly clusters: readonly Cluster[];
  /** How the clusters were chosen, in words. */
  readonly schedule: string;
}

/** Where a kernel of the `fused` dump came from. */
export interface KernelOrigin {
  readonly name: string;
  /** The parallel operations that were fused into it. */
  readonly operations: readonly Place[];
  /** The code that it runs for each element. */
  readonly code: readonly Place[];
}

/** One that is compiled several times may have several explanations. */
export interface EachExplanation {
  readonly kind: "apply-to-each";
  readonly place: Place;
  readonly outcome:
    | "thunk"
    | "serial code"
    | "flattened"
    | "both versions"
    | "unrolled"
    | "eliminated"
    | "not compiled";
  /** What became of it and why, as a sentence. */
  readonly message: string;
}

/** Of two kernels that are next to each other in the `fused` dump. */
export interface UnfusedExplanation {
  readonly kind: "unfused";
  readonly function: string;
  readonly kernels: readonly [string, string];
  /** Those of the second kernel and of the first. */
  readonly place?: Place;
  readonly earlier?: Place;
  /** Why they are two, as a sentence. */
  readonly message: string;
}

/** Of a kernel's loop, on a target that runs one: how it was rearranged, and which checks it still makes. */
export interface LoopExplanation {
  readonly kind: "loop";
  /** Its name in the `fused` dump. A nest has none. */
  readonly kernel?: string;
  readonly place: Place;
  readonly message: string;
}

export type Explanation = EachExplanation | UnfusedExplanation | LoopExplanation;

export interface KernelProfile {
  /** Its name in the `fused` dump, or `sort` or `append`, which the runtime does. */
  readonly name: string;
  /** Such as `MAP & REDUCE`. */
  readonly operation: string;
  readonly function: string;
  readonly place?: Place;
  readonly launches: number;
  /** How many of those ran on a GPU. Short inputs stay on the host. */
  readonly onDevice: number;
  /** Without those of the kernels inside it. */
  readonly seconds: number;
  /** The positions that it ran over, in all launches. */
  readonly elements: number;
  /** Read and written, estimated from its loads and stores and the sizes that it ran over. */
  readonly bytes: number;
}

export interface Profile {
  /** Those that ran, slowest first. */
  readonly kernels: readonly KernelProfile[];
  /** Launches in time: all of the first, and then the long ones. `kernel` indexes `kernels`. */
  readonly timeline: readonly {
    readonly kernel: number;
    readonly thread: number | "device";
    readonly start: number;
    readonly seconds: number;
  }[];
  /** Set if the GPU has no timestamp queries, so that `seconds` leaves out what ran on it. */
  readonly untimed: boolean;
}
