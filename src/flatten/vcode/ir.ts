/**
 * VCODE: host code whose data are scalars and flat vectors, and whose parallel work is done by
 * flat and segmented vector instructions. A vector may be longer than the part of it in use.
 */
import type { CoreUnit, Display } from "../../frontend/core/ir.ts";
import type { Laws } from "../../ir/operators.ts";
import type { Atom, Block, ControlOp, Fn, Stmt, Unit } from "../../ir/syntax.ts";

/**
 * The positions that an instruction runs over. The last two are segment descriptors (`segdes`):
 * `count` consecutive segments that together cover `size` positions.
 */
export type Space =
  | { readonly kind: "flat"; readonly size: Atom }
  | { readonly kind: "uniform"; readonly size: Atom; readonly count: Atom; readonly width: Atom }
  | {
      readonly kind: "segmented";
      readonly size: Atom;
      readonly count: Atom;
      readonly lengths: Atom;
      readonly offsets: Atom;
    };

/**
 * Normally a pack's results are cut to what it kept. Their tails of garbage can be `needed`, as room
 * that is copied along, or `harmless`, so that a host need not wait for the count just to cut them.
 */
export type Tail = "needed" | "harmless";

/**
 * `ok, results = threads(count, most, total, args)`: so many calls of a recursive function, each as serial code in
 * a thread of a device. Their arguments have `total` elements, and at `most` so many each. If a thread gives up,
 * `ok` is false and the results are of no use.
 */
export interface ThreadsOp {
  readonly kind: "threads";
  readonly function: string;
  /** Its last function is `main`, which calls that one. */
  readonly unit: CoreUnit;
  /** Whether it recurses only in tail position, and writes into sequences as it goes. */
  readonly updates: boolean;
}

/** Operations that run on the host, and `load` and loops, which also run in thunks. */
export type HostOp =
  /** `xs = loop(initial...) { state... => xs }` runs its block again at each `continue`. */
  | { readonly kind: "loop" }
  /** `continue(state...)` is in tail position of its loop. Its results never get a value. */
  | { readonly kind: "continue" }
  /** `xs = versions(n) { serial } { flattened }` of an apply-to-each; `chooseVersions` settles it. */
  | { readonly kind: "versions" }
  | ThreadsOp
  /** `n = room()`: how many more words a device can hold, in one vector. */
  | { readonly kind: "room" }
  /** `x = load(v, i)` */
  | { readonly kind: "load" }
  /** `n = length(v)` */
  | { readonly kind: "length" }
  /** `v = literal(xs...)` */
  | { readonly kind: "literal" }
  /** `v = append(n, v1, start1, n1, v2, start2, n2, ...)`, where `n` is the sum of the lengths */
  | { readonly kind: "append" }
  /** `v = allocate(n)`: a target for a permute that writes all of it. */
  | { readonly kind: "allocate" }
  /** `u = own(v, start, n)`: that part of `v` as a target; no copy if nothing else needs `v`. */
  | { readonly kind: "own" }
  /** `u, c = claim(v)`: `v` under another name, and whether nothing else needs it. */
  | { readonly kind: "claim" }
  /** `us = sort(n, v1, start1, v2, start2, ...)`: the rows in the order of the first columns, the `keys`. */
  | { readonly kind: "sort"; readonly keys: number }
  /** `print(v, start, n)` */
  | { readonly kind: "print" }
  /** `error(site, v, start, n)` */
  | { readonly kind: "error" }
  /** `echo(leaves...)`, laid out as in `trees.ts`, without what functions have captured. */
  | { readonly kind: "echo"; readonly display: Display }
  /** `x = import(port)`, a scalar or a vector */
  | { readonly kind: "import" }
  /** `export(port, x)` */
  | { readonly kind: "export" }
  /** `u = system(v, start, n)`: requests end to end; the lengths of the replies, and the replies. */
  | { readonly kind: "system" };

/**
 * The arguments of an instruction are its space, then the operands shown, which are read at the
 * position. Over a segmented space, an instruction works on each segment separately.
 */
export type Instruction = { readonly space: Space["kind"] } &
  /**
   * `vs = map() { i, s, j => xs }`: position `i` is number `j` of segment `s`; a flat space has
   * only `i`. The block is a thunk, or serial code where the target allows it. Only serial code has
   * `slices`: that many `v, start, n` after the scalars, each concatenated into one result.
   */
  (
    | { readonly kind: "map"; readonly slices: number }
    /** `xs = reduce(vs) { operator }`, which are vectors if segmented. */
    | { readonly kind: "reduce"; readonly laws: Laws }
    /** `us, totals = scan(vs) { operator }`; no totals if segmented. */
    | { readonly kind: "scan"; readonly laws: Laws; readonly inclusive?: boolean }
    /** `n, us = pack(flags, vs)`; if segmented, `n, lengths, us`. */
    | { readonly kind: "pack"; readonly tail?: Tail }
    /** `m, us, n, ws = partition(flags, vs)`: where the flag is set, and where it is not. Flat. */
    | { readonly kind: "partition" }
    /** `us = permute(positions, vs, targets)` writes into the targets, which it uses up. Flat. */
    | { readonly kind: "permute"; readonly ordered: boolean }
    /** With an operator, it combines each value into its place. */
    | { readonly kind: "permute"; readonly ordered: true; readonly laws: Laws }
  );

export type VcodeOp = ControlOp | HostOp | Instruction;
export type VcodeStmt = Stmt<VcodeOp>;
export type VcodeBlock = Block<VcodeOp>;
export type VcodeFn = Fn<VcodeOp>;
export type VcodeUnit = Unit<VcodeOp>;

export function flat(size: Atom): Space {
  return { kind: "flat", size };
}

export function spaceArgs(space: Space): Atom[] {
  switch (space.kind) {
    case "flat":
      return [space.size];
    case "uniform":
      return [space.size, space.count, space.width];
    case "segmented":
      return [space.size, space.count, space.lengths, space.offsets];
  }
}

/** Splits the arguments of an instruction or kernel into its space and its operands. */
export function splitSpace(kind: Space["kind"], args: readonly Atom[]): [Space, Atom[]] {
  const [size, count, third, offsets] = args;
  switch (kind) {
    case "flat":
      return [flat(size), args.slice(1)];
    case "uniform":
      return [{ kind, size, count, width: third }, args.slice(3)];
    case "segmented":
      return [{ kind, size, count, lengths: third, offsets }, args.slice(4)];
  }
}

/** The columns among the arguments of a `sort`. */
export function sortedColumns<T>(args: readonly T[]): [vector: T, start: T][] {
  return args.flatMap((arg, k): [T, T][] => (k % 2 === 1 ? [[arg, args[k + 1]]] : []));
}
