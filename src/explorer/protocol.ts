/** What the page asks of a worker, and what comes back. Source lines count from 1, in the edited file. */
import type { TypedValue } from "../../runtime/js/columns.ts";
import type { GraphEdge, KernelProfile } from "../inspect/types.ts";
import type { PageAction } from "../pictures/windows/events.ts";
import type { Request as ScreenRequest } from "../pictures/windows/requests.ts";
import type { Session } from "./session.ts";

/** `view` compiles as far as the session's pane needs, and `run` runs on its back end. */
export interface Request {
  readonly kind: "view" | "run";
  readonly session: Session;
}

export interface Problem {
  readonly kind: "problem";
  /** As the command line would print it. */
  readonly report: string;
  /** Where a run failed, if that is in the edited file. */
  readonly mark?: { readonly from: number; readonly to: number; readonly message: string };
}

export interface Line {
  readonly text: string;
  /** The source lines that it came from. */
  readonly sources: readonly number[];
}

export interface Listing {
  readonly kind: "listing";
  readonly lines: readonly Line[];
  /** How many lines at the start are the runtime, which every program has. */
  readonly runtimeLines?: number;
}

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** `x` and `y` are its centre. */
export interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

/** A dependence graph, laid out. */
export interface Drawing {
  readonly title: string;
  readonly summary: string;

  readonly width: number;
  readonly height: number;
  readonly clusters: readonly (Box & {
    readonly label: string;
    readonly sources: readonly number[];
  })[];
  readonly nodes: readonly (Box & {
    readonly label: string;
    readonly detail: string;
    readonly tooltip: string;
    readonly isKernel: boolean;
    readonly sources: readonly number[];
  })[];
  readonly edges: readonly {
    readonly points: readonly Point[];
    /** Indices of nodes. */
    readonly ends: readonly number[];
    readonly kind: "fused" | GraphEdge["kind"];
    readonly tooltip: string;
  }[];
}

export interface Drawings {
  readonly kind: "drawings";
  readonly drawings: readonly Drawing[];
}

export interface Notes {
  readonly kind: "notes";
  readonly sections: readonly {
    readonly title: string;
    readonly notes: readonly Line[];
  }[];
}

export type View = Listing | Drawings | Notes;

export type KernelCost = KernelProfile & Pick<Line, "sources">;

export interface Finished {
  readonly kind: "finished";
  readonly device: string;
  readonly seconds: number;
  readonly kernels: number;
  readonly dispatches: number;
  readonly readbacks: number;
  readonly profile: readonly KernelCost[];
  /** The device cannot time its kernels. */
  readonly untimed: boolean;
  /** The last value, if it has a picture. */
  readonly value?: TypedValue;
}

export interface Output {
  readonly kind: "output";
  readonly text: string;
}

/** What a program has asked of its windows. */
export interface Drawn {
  readonly kind: "drawn";
  readonly requests: readonly (readonly [ScreenRequest, Int32Array])[];
  readonly wantsReceipt: boolean;
}

/** What the page tells a running program. */
export type Feedback =
  { readonly kind: "action"; readonly action: PageAction } | { readonly kind: "receipt" };

export type Interim = Output | Drawn;

/** Any but an interim one is the last to its request. */
export type Reply = View | Problem | Finished | Interim;
