/** The targets, and what each can do. `printers.ts` has how each is written out. */
import type { Capabilities } from "../ir/capabilities.ts";
import { hasVectorForm } from "./c/lanes.ts";

export type TargetName = "cuda" | "c" | "mpi" | "js" | "wgsl";

export interface Target extends Capabilities {
  readonly name: TargetName;
  /** The back end of `run` that builds and runs it. */
  readonly backend: "cuda" | "cpu" | "mpi" | "js" | "webgpu";
  /** Of the file that `compile` writes. */
  readonly extension: string;
  /** Whether its runtime can time kernels. */
  readonly profiles: boolean;
}

const ALL_SCALARS = ["i32", "i64", "f64", "f32", "bool"] as const;

export const TARGETS: Readonly<Record<TargetName, Target>> = {
  cuda: {
    name: "cuda",
    backend: "cuda",
    extension: ".cu",
    profiles: false,
    scalars: ALL_SCALARS,
    boolBytes: 1,
    element: "loops",
    memory: "device",
    threads: false,
  },
  c: {
    name: "c",
    backend: "cpu",
    extension: ".c",
    profiles: true,
    hasVectorForm,
    scalars: ALL_SCALARS,
    boolBytes: 1,
    element: "anything",
    memory: "host",
    scansInThunks: true,
    threads: true,
  },
  // A rank has only its own blocks of a vector, which serial code could not work with.
  mpi: {
    name: "mpi",
    backend: "mpi",
    extension: ".mpi.c",
    profiles: false,
    hasVectorForm,
    scalars: ALL_SCALARS,
    boolBytes: 1,
    element: "thunk",
    memory: "ranks",
    threads: false,
  },
  js: {
    name: "js",
    backend: "js",
    extension: ".js",
    profiles: true,
    scalars: ["i32", "f64", "f32", "bool"],
    boolBytes: 4,
    element: "anything",
    memory: "host",
    scansInThunks: true,
    threads: false,
  },
  wgsl: {
    name: "wgsl",
    backend: "webgpu",
    extension: ".wgsl.js",
    profiles: true,
    scalars: ["i32", "f32", "f64", "bool"],
    boolBytes: 4,
    element: "loops",
    memory: "device",
    threads: false,
  },
};

/** The target that a back end runs. The interpreter has none. */
export function targetOf(backend: string): Target | undefined {
  return Object.values(TARGETS).find((target) => target.backend === backend);
}
