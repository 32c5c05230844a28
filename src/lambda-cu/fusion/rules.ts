/**
 * The fusion rules of the λcu paper, as one operation that merges two kernels.
 *
 * - MAP into any SOAC: the consumer's aligned reads become the values that the map stored.
 * - FILTER into MAP, REDUCE, FILTER or PERMUTE: the consumer runs over the filter's space, under its
 *   flag, and contributes its identity where the flag is clear.
 * - Horizontal: kernels over one space run as one.
 *
 * Outputs that nobody reads afterwards are left to dead-code removal.
 */
import { spaceArgs, type Space } from "../../flatten/vcode/ir.ts";
import { constant, freshLike, sameAtom, scalarTypeOf, variable } from "../../ir/syntax.ts";
import type { Atom, Var } from "../../ir/syntax.ts";
import { freeVars, instantiate, rewriteStmts } from "../../ir/traverse.ts";
import { isSegmented, keptBy, type Consumer, type CuBlock, type Kernel } from "../ir/ir.ts";
import { readsOf } from "../ir/reads.ts";

/** Whether the first size is the second, or has been checked to equal it. */
export type Refines = (a: Atom, b: Atom) => boolean;

/** One kernel that does the work of both, if the rules allow. `first` must not need `second`. */
export function fuseKernels(first: Kernel, second: Kernel, refines: Refines): Kernel | undefined {
  const filter = first.consumers.find((c) => c.soac.kind === "filter" && runsOver(second, c));
  return filter ? fuseUnderFilter(first, filter, second) : fuseAligned(first, second, refines);
}

/** A space that serves for both: the one with segments, and the size that has been checked more. */
export function commonSpace(a: Space, b: Space, refines: Refines): Space | undefined {
  const size = refines(b.size, a.size) ? b.size : refines(a.size, b.size) ? a.size : undefined;
  if (!size) return undefined;
  if (a.kind === "flat") return { ...b, size };
  const others = spaceArgs(b).slice(1);
  const same =
    a.kind === b.kind &&
    spaceArgs(a)
      .slice(1)
      .every((x, k) => sameAtom(x, others[k]));
  return b.kind === "flat" || same ? { ...a, size } : undefined;
}

function runsOver({ space }: Kernel, filter: Consumer): boolean {
  if (space.size !== filter.outputs[0]) return false;
  return (
    space.kind === "flat" ||
    (space.kind === "segmented" && isSegmented(filter) && space.lengths === filter.outputs[1])
  );
}

function fuseAligned(first: Kernel, second: Kernel, refines: Refines): Kernel | undefined {
  const space = commonSpace(first.space, second.space, refines);
  const maps = first.consumers.filter((c) => c.soac.kind === "map");
  const stored = new Map<Atom, Atom>(maps.map((c) => [c.outputs[0], c.inputs[0]]));
  if (!space || !needsOnly(stored, first, second, spaceArgs(space))) return undefined;
  const params = [...first.params, ...second.params.slice(first.params.length).map(freshLike)];
  const thunk = pullThrough(second, params, stored);
  const consumers = [...first.consumers, ...withInputs(second.consumers, thunk.results)];
  return {
    space,
    params,
    body: [...first.body, ...thunk.body],
    consumers,
    span: first.span ?? second.span,
  };
}

function fuseUnderFilter(first: Kernel, filter: Consumer, second: Kernel): Kernel | undefined {
  const [flag, ...values] = filter.inputs;
  const stored = new Map<Atom, Atom>(keptBy(filter).map((vector, k) => [vector, values[k]]));
  const isGuardable = ({ soac }: Consumer): boolean =>
    ["map", "reduce", "filter", "permute"].includes(soac.kind);
  if (!second.consumers.every(isGuardable) || !needsOnly(stored, first, second, []))
    return undefined;
  // Positions among the kept elements are not known while the filter runs.
  const [i, j] = [variable("i", "i32"), variable("j", "i32")];
  const thunk = pullThrough(second, [i, ...first.params.slice(1, 2), j], stored);
  const uses = freeVars(thunk);
  if (uses.has(i) || uses.has(j)) return undefined;

  const skipped = second.consumers.flatMap(({ soac, inputs }) =>
    soac.kind === "reduce"
      ? soac.operator.laws.identity
      : inputs.map((input) => constant(scalarTypeOf(input), 0)),
  );
  const results = thunk.results.map(freshLike);
  const blocks = [thunk, { params: [], body: [], results: skipped }];
  const guarded = withInputs(second.consumers, results);
  const maps = guarded.filter((c) => c.soac.kind === "map");
  const widened: Consumer = {
    // What the maps add may be starts and lengths, whose tail must be cut.
    soac: maps.length > 0 ? { kind: "filter", segmented: isSegmented(filter) } : filter.soac,
    inputs: [...filter.inputs, ...maps.flatMap((c) => c.inputs)],
    outputs: [...filter.outputs, ...maps.flatMap((c) => c.outputs)],
  };
  return {
    ...first,
    body: [...first.body, { results, op: { kind: "if" }, args: [flag], blocks }],
    consumers: [
      ...first.consumers.map((c) => (c === filter ? widened : c)),
      ...guarded.filter((c) => !maps.includes(c)),
    ],
  };
}

/** Whether all that `second` needs of `first` is aligned reads of the `stored` vectors. */
function needsOnly(
  stored: ReadonlyMap<Atom, Atom>,
  first: Kernel,
  second: Kernel,
  space: readonly Atom[],
): boolean {
  const { uses, tags } = readsOf(second);
  const operands = new Set([...space, ...second.consumers.flatMap(operandsOf)]);
  const isAvailable = (output: Var): boolean =>
    !operands.has(output) &&
    (!uses.has(output) || (stored.has(output) && tags.get(output) === "aligned"));
  return first.consumers.every((c) => c.outputs.every(isAvailable));
}

/** What a SOAC itself needs, besides its inputs. */
function operandsOf({ soac, targets = [] }: Consumer): Atom[] {
  return [...targets, ...("operator" in soac ? freeVars(soac.operator.block) : [])];
}

/** A copy of the kernel's thunk over `params`, in which the `stored` vectors are not read. */
export function pullThrough(
  kernel: Kernel,
  params: readonly Var[],
  stored: ReadonlyMap<Atom, Atom>,
): CuBlock {
  const results = kernel.consumers.flatMap((c) => c.inputs);
  const forwarded: [Var, Atom][] = [];
  const thunk = rewriteStmts({ params: [], body: kernel.body, results }, (stmt) => {
    const isAligned = stmt.op.kind === "load" && stmt.args[1] === kernel.params[0];
    const value = isAligned ? stored.get(stmt.args[0]) : undefined;
    if (value) forwarded.push([stmt.results[0], value]);
    return value ? [] : [stmt];
  });
  return instantiate({ ...thunk, params: [...forwarded.map(([read]) => read), ...kernel.params] }, [
    ...forwarded.map(([, value]) => value),
    ...params,
  ]);
}

export function withInputs(consumers: readonly Consumer[], inputs: readonly Atom[]): Consumer[] {
  const queue = [...inputs];
  return consumers.map((c) => ({ ...c, inputs: queue.splice(0, c.inputs.length) }));
}
