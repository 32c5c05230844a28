/**
 * The parallel skeleton, for CPU threads and GPU threads alike. The work is cut into equal blocks.
 *
 * 1. Each block runs its range and records its carries.
 * 2. The carries are scanned, in a fixed order, which gives the totals too.
 * 3. Each block corrects what it wrote by the carry into it, and moves what its filters kept.
 *
 * Over segments, work is elements plus segments, laid out along one path in which each segment's
 * end follows its elements (a merge path). So neither one huge segment nor a million empty ones
 * unbalance the blocks.
 */
import type { Space } from "../../flatten/ir.ts";
import { MAX_INT } from "../../frontend/anf/scalars.ts";
import { int, isScalar, variable, type Var } from "../../frontend/anf/syntax.ts";
import { lookup } from "../../frontend/anf/traverse.ts";
import { apply, load, runtime, type ImpBuilder } from "../imp/builder.ts";
import type { Expr, ImpFn } from "../imp/ir.ts";
import { combine } from "../imp/monoids.ts";
import { allExprs } from "../imp/traverse.ts";
import { Partials } from "./partials.ts";
import { buffersOf, environmentOf, type Plan } from "./plan.ts";
import { carriesOf, segmentEnd, type Range, type RangeResult } from "./range.ts";

/** What differs between the CPU and the GPU. */
export interface Machine {
  readonly role: "block" | "device";
  /** Emits the first step for one range, and gives what it carries. */
  run(range: Range): RangeResult;
  /** Emits the second step, and gives the slot of the totals. */
  scan(partials: Partials, blocks: Expr): Expr;
  /** The slots that `scan` needs beyond one per block. */
  readonly spareSlots: number;
}

/** The length of the path. */
export function workOf(b: ImpBuilder, space: Space): Expr {
  if (space.kind === "flat") return space.size;
  const work = b.let("work", apply("add_sizes", space.size, space.count));
  const message = `a nested sequence would have more than ${MAX_INT} elements and segments`;
  b.check(apply("le", int(0), work), int(-1), message, []);
  return work;
}

export function blockCount(b: ImpBuilder, work: Expr, size: Expr): Var {
  return b.let("blocks", apply("add", apply("div", apply("sub", work, int(1)), size), int(1)));
}

/** Emits a launch of `fill`, as a function of the block's number and of those `scope` that it uses. */
export function launch(
  b: ImpBuilder,
  head: Pick<ImpFn, "name" | "role" | "span">,
  count: Expr,
  scope: readonly Var[],
  fill: (block: Var) => void,
): void {
  const block = variable("block", "int");
  const body = b.collect(() => fill(block));
  const used = new Set(allExprs(body));
  const args = [...new Set(scope)].filter((v) => used.has(v));
  b.functions.push({ ...head, params: [block, ...args], results: [], body });
  b.emit({ kind: "launch", callee: head.name, count, args });
}

/** The range of a block. */
export function rangeOf(b: ImpBuilder, space: Space, block: Expr, size: Expr): Range {
  const work = space.kind === "flat" ? space.size : apply("add", space.size, space.count);
  const from = b.let("from", apply("mul", block, size));
  const to = b.let("to", apply("add", from, apply("min", size, apply("sub", work, from))));
  if (space.kind === "flat")
    return { low: from, high: to, firstSegment: int(0), lastSegment: int(0), limit: to };
  const endedBefore = (step: Expr): Var => {
    const [low, high] = [b.let("low", int(0)), b.let("high", space.count)];
    const search = (): void =>
      b.if(apply("lt", low, high), () => {
        const middle = b.let(
          "middle",
          apply("add", low, apply("shr", apply("sub", high, low), int(1))),
        );
        b.if(
          apply("lt", apply("add", segmentEnd(space, middle), middle), step),
          () => b.emit({ kind: "continue", values: [apply("add", middle, int(1)), high] }),
          () => b.emit({ kind: "continue", values: [low, middle] }),
        );
      });
    b.emit({ kind: "loop", state: [low, high], body: b.collect(search) });
    return low;
  };
  const [firstSegment, lastSegment] = [endedBefore(from), endedBefore(to)];
  const [low, high] = [
    b.let("low", apply("sub", from, firstSegment)),
    b.let("high", apply("sub", to, lastSegment)),
  ];
  return { low, high, firstSegment, lastSegment, limit: high };
}

/** Emits all three steps, for a positive amount of work, and gives the kernel's results. */
export function runBlocks(
  b: ImpBuilder,
  plan: Plan,
  machine: Machine,
  work: Expr,
  size: Var,
): Expr[] {
  const {
    name,
    kernel: { space, span },
    folds,
    filters,
    concats,
  } = plan;
  const blocks = blockCount(b, work, size);
  for (const [vector, length] of buffersOf(plan)) b.allocate(vector, length);
  const partials = new Partials(b, carriesOf(plan), apply("add", blocks, int(machine.spareSlots)));
  const parts = concats.map(({ vector }) =>
    b.let("parts", runtime("new_parts", [blocks], vector.type)),
  );
  const scope = [...environmentOf(plan), size, ...partials.vectors, ...parts];

  launch(b, { name: `${name}_run`, role: machine.role, span }, blocks, scope, (block) => {
    const range = rangeOf(b, space, block, size);
    const { carries, pieces } = machine.run(range);
    partials.write(block, carries, apply("lt", range.firstSegment, range.lastSegment));
    pieces.forEach((piece, k) => b.run("put_part", parts[k], block, piece));
  });

  const results = new Map<Var, Expr>(
    plan.scatters.flatMap((s) => s.writes.map((w) => [w.vector, w.target])),
  );
  concats.forEach(({ vector }, k) =>
    b.declare(vector, runtime("join_parts", [parts[k]], vector.type)),
  );
  if (partials.vectors.length > 0) {
    const last = b.let("last", machine.scan(partials, blocks));
    const exports = [
      ...folds.map((f) => (f.segmented ? [] : f.totals)),
      ...filters.map((f) => [f.count]),
    ];
    exports.forEach((totals, k) =>
      totals.forEach((total, n) => {
        const [vector, index] = partials.place(last, k, n);
        if (!isScalar(total.type))
          b.run("copy", b.allocate(total, int(1)), int(0), vector, index, int(1));
        else
          b.declare(
            total,
            machine.role === "device"
              ? runtime("fetch", [vector, index], total.type)
              : load(vector, index),
          );
      }),
    );
    const kept = filters.flatMap(({ writes, count }) =>
      writes.map(
        ({ vector }) => [vector, b.allocate(variable("kept", vector.type), count)] as const,
      ),
    );
    if (filters.length > 0 || folds.some((fold) => fold.segmented || fold.prefixes)) {
      const wider = [...scope, blocks, last, ...kept.map(([, vector]) => vector)];
      launch(b, { name: `${name}_finish`, role: machine.role }, blocks, wider, (block) => {
        const range = rangeOf(b, space, block, size);
        correctFolds(b, plan, range, partials.read(block));
        const next = apply("add", block, int(1));
        moveKept(
          b,
          plan,
          range,
          partials,
          [block, apply("select", apply("lt", next, blocks), next, last)],
          new Map(kept),
        );
      });
    }
    for (const [scratch, vector] of kept) results.set(scratch, vector);
    for (const vector of [...kept.map(([scratch]) => scratch), ...partials.vectors])
      b.run("release", vector);
  }
  return plan.outputs.map((output) => results.get(output) ?? output);
}

function correctFolds(
  b: ImpBuilder,
  { kernel: { space }, folds }: Plan,
  range: Range,
  carries: readonly (readonly Expr[])[],
): void {
  const endsHere = apply("lt", range.firstSegment, range.lastSegment);
  folds.forEach(({ monoid, segmented, prefixes, totals }, k) => {
    if (!prefixes && !segmented) return;
    const carry = carries[k].map((value) => b.let("carry", value));
    const correct = (vectors: readonly Var[], index: Expr): void => {
      const values = combine(
        monoid,
        carry,
        vectors.map((vector) => load(vector, index)),
      );
      values
        .map((value) => b.let("", value))
        .forEach((value, n) => b.store(vectors[n], index, value));
    };
    if (!prefixes) return b.if(endsHere, () => correct(totals, range.firstSegment));
    const [i, end] = [variable("i", "int"), b.let("end", range.high)];
    if (segmented && space.kind !== "flat")
      b.if(endsHere, () => b.set([end], [segmentEnd(space, range.firstSegment)]));
    b.for(i, range.low, end, () => correct([prefixes], i), { accumulators: [], limit: end });
  });
}

function moveKept(
  b: ImpBuilder,
  { folds, filters }: Plan,
  range: Range,
  partials: Partials,
  slots: readonly Expr[],
  kept: ReadonlyMap<Var, Var>,
): void {
  filters.forEach(({ writes }, k) => {
    const [from, to] = slots.map((slot) =>
      b.let("at", load(...partials.place(slot, folds.length + k, 0))),
    );
    const shift = b.let("shift", apply("sub", range.low, from));
    const i = variable("i", "int");
    for (const { vector } of writes) {
      b.for(
        i,
        from,
        to,
        () => b.store(lookup(kept, vector), i, load(vector, apply("add", i, shift))),
        { accumulators: [], limit: to },
      );
    }
  });
}
