/**
 * λcu (Reppy and Wingerter): host code runs kernels; a kernel is some SOACs over one index space;
 * the SOACs pull their inputs from a thunk. Here the SOACs of a kernel share a single thunk, whose
 * results are dealt out to them in order, so horizontal fusion is concatenation.
 */
import { spaceArgs, splitSpace } from "../../flatten/vcode/ir.ts";
import type { HostOp, Space, Tail } from "../../flatten/vcode/ir.ts";
import { builtIn, type BuiltIn, type Laws, type Operator } from "../../ir/operators.ts";
import { isScalar, scalarTypeOf } from "../../ir/syntax.ts";
import type { Atom, Block, ControlOp, Fn, Stmt, Unit, Var } from "../../ir/syntax.ts";
import type { Span } from "../../source/span.ts";

/** Comments give `inputs -> outputs`. A `segmented` SOAC works on each segment of the space. */
export type Soac<O = CuOperator> =
  /** `x -> v` */
  | { readonly kind: "map" }
  /** `v, start, n -> u`: a map whose elements are slices, joined end to end. Serial code only. */
  | { readonly kind: "concat" }
  /** `at, x -> u`: a map that writes into a target, which it uses up, from the fixed place `at` on. */
  | { readonly kind: "place" }
  /**
   * `v -> u`: what `concat` becomes. The target is a growing vector. Each element finds it as the
   * one before has left it, uses it up, and gives it back longer.
   */
  | { readonly kind: "extend" }
  /** `x -> v` of one element, over a space of one position: a scalar that stays on the device. */
  | { readonly kind: "once" }
  /** `xs -> totals`, which are vectors if `segmented`, and vectors of one element if `resident`. */
  | {
      readonly kind: "reduce";
      readonly operator: O;
      readonly segmented: boolean;
      readonly resident?: boolean;
    }
  /** `xs -> vs, totals`; no totals if `segmented`. */
  | {
      readonly kind: "scan";
      readonly operator: O;
      readonly segmented: boolean;
      readonly inclusive?: boolean;
    }
  /** `flag, xs -> count, vs`; if `segmented`, `count, lengths, vs`. */
  | { readonly kind: "filter"; readonly segmented: boolean; readonly tail?: Tail }
  /** `flag, xs -> count, vs, count, vs`: where the flag is set, and where it is not. */
  | { readonly kind: "partition" }
  /** `flag, position, xs -> vs`: writes, where the flag is set, into targets that it uses up. */
  | { readonly kind: "permute"; readonly ordered: boolean }
  /** A combining write: the same, but each value is combined with what is in its place. */
  | { readonly kind: "permute"; readonly ordered: true; readonly operator: O };

export type CuOperator = Operator<CuOp>;

/** `outputs = kernel(space, targets) { thunk } { operator } ...` */
export interface KernelOp {
  readonly kind: "kernel";
  readonly space: Space["kind"];
  /** Each SOAC with its numbers of inputs and outputs. */
  readonly soacs: readonly (readonly [Soac<Laws>, number, number])[];
}

/**
 * `ps = prefix(xs) { operator }`: a scan within a thunk, which gives the total of what the earlier positions
 * have passed it. A flat kernel may have one, outside any conditional. CPU only.
 */
export interface PrefixOp {
  readonly kind: "prefix";
  readonly laws: Laws;
  readonly inclusive?: boolean;
}

export type MemoryOp =
  /** `retain(v)` adds a reference to a vector. */
  | { readonly kind: "retain" }
  /** `release(v)` drops one, and frees the vector with the last. */
  | { readonly kind: "release" };

/** Operations on a growing vector, which has one owner. Each uses up its first vector. CPU only. */
export type GrowingOp =
  /** `u = reserve(room)`: empty. The room is a guess at its final length. */
  | { readonly kind: "reserve" }
  /** `u = reopen(v, start, n, room)`: that part of `v`; no copy if nothing else needs `v`. */
  | { readonly kind: "reopen" }
  /** `u = extend(d, v, start, n)` */
  | { readonly kind: "extend" }
  /** `u = grow(d, n)`: the new elements have any contents. */
  | { readonly kind: "grow" }
  /** `u = put(d, at, xs...)` */
  | { readonly kind: "put" };

/**
 * `xs, ..., us = fork(ds) { ds => xs, us } ...`: the blocks may run at the same time. The arguments
 * are growing vectors, which end up as if each block had passed them on to the next.
 */
export interface ForkOp {
  readonly kind: "fork";
}

export type CuOp = ControlOp | HostOp | KernelOp | PrefixOp | MemoryOp | GrowingOp | ForkOp;
export type CuStmt = Stmt<CuOp>;
export type CuBlock = Block<CuOp>;
export type CuFn = Fn<CuOp>;
export type CuUnit = Unit<CuOp>;

/** One SOAC of a kernel, with its share of the thunk's results and of the statement's. */
export interface Consumer {
  readonly soac: Soac;
  readonly inputs: readonly Atom[];
  readonly outputs: readonly Var[];
  /** One per output, for a SOAC that writes into vectors that exist already. */
  readonly targets?: readonly Atom[];
}

/** A kernel statement, taken apart. */
export interface Kernel {
  readonly space: Space;
  /** `i`, and over a segment descriptor also `s` and `j`. */
  readonly params: readonly Var[];
  readonly body: readonly CuStmt[];
  readonly consumers: readonly Consumer[];
  readonly span?: Span;
}

const HAS_TARGETS: readonly Soac["kind"][] = ["permute", "place", "extend"];

export function asKernel({ op, args, blocks, results, span }: CuStmt): Kernel | undefined {
  if (op.kind !== "kernel") return undefined;
  const [space, targets] = splitSpace(op.space, args);
  const [{ params, body, results: pulled }] = blocks;
  const [inputs, outputs] = [[...pulled], [...results]];
  let operators = 0;
  const consumers = op.soacs.map(([soac, inputCount, outputCount]) => ({
    soac:
      "operator" in soac
        ? { ...soac, operator: { laws: soac.operator, block: blocks[++operators] } }
        : soac,
    inputs: inputs.splice(0, inputCount),
    outputs: outputs.splice(0, outputCount),
    targets: HAS_TARGETS.includes(soac.kind) ? targets.splice(0, outputCount) : undefined,
  }));
  return { space, params, body, consumers, span };
}

export function kernelStmt({ space, params, body, consumers, span }: Kernel): CuStmt {
  const blocks: CuBlock[] = [{ params, body, results: consumers.flatMap((c) => c.inputs) }];
  const soacs = consumers.map(({ soac, inputs, outputs }) => {
    if ("operator" in soac) blocks.push(soac.operator.block);
    const bare = "operator" in soac ? { ...soac, operator: soac.operator.laws } : soac;
    return [bare, inputs.length, outputs.length] as const;
  });
  return {
    results: consumers.flatMap((c) => c.outputs),
    op: { kind: "kernel", space: space.kind, soacs },
    args: [...spaceArgs(space), ...consumers.flatMap((c) => c.targets ?? [])],
    blocks,
    span,
  };
}

/** The consumer that reduces one value by an operator of the library. */
export function reduction(name: BuiltIn, input: Atom, total: Var): Consumer {
  const operator = builtIn(name, scalarTypeOf(input));
  const soac = { kind: "reduce", operator, segmented: !isScalar(total.type) } as const;
  return { soac, inputs: [input], outputs: [total] };
}

export function isSegmented({ soac }: Consumer): boolean {
  return "segmented" in soac && soac.segmented;
}

/** The outputs of a filter that hold the values it kept. */
export function keptBy({ inputs, outputs }: Consumer): readonly Var[] {
  return outputs.slice(outputs.length - (inputs.length - 1));
}

export function prefixIn({ body }: Kernel): (CuStmt & { readonly op: PrefixOp }) | undefined {
  return body.find((stmt): stmt is CuStmt & { op: PrefixOp } => stmt.op.kind === "prefix");
}
