/**
 * Runs a kernel in blocks on the CPU's threads.
 *
 * 1. Each block runs its range and records its carries.
 * 2. One thread scans the carries in order, which gives the totals too.
 * 3. Each block corrects what it wrote by the carry into it, and moves what its filters kept.
 */
import { int, variable, type Var } from "../../ir/syntax.ts";
import { lookup } from "../../ir/traverse.ts";
import { apply, load, runtime, type ImpBuilder } from "../imp/builder.ts";
import type { Expr } from "../imp/ir.ts";
import { blockCount, rangeOf } from "./blocks.ts";
import { combine } from "./operators.ts";
import { launch } from "./outline.ts";
import { Partials } from "./partials.ts";
import { buffersOf, targetsOf, type Plan } from "./plan.ts";
import { carriesOf, segmentEnd, type Range } from "./range.ts";
import type { RangeRunner } from "./whole.ts";

/** Emits all three steps, for a positive amount of work, and gives the kernel's results. */
export function runBlocks(
  b: ImpBuilder,
  plan: Plan,
  run: RangeRunner,
  work: Expr,
  size: Var,
): Expr[] {
  const { name, kernel, folds, filters, concats } = plan;
  const blocks = blockCount(b, work, size);
  for (const [vector, length] of buffersOf(plan)) b.allocate(vector, length);
  // The slot after the last block's is for the totals.
  const partials = new Partials(b, carriesOf(plan), apply("add", blocks, int(1)));
  const taken = concats.map(({ piece }) => piece);
  const parts = taken.map((first) =>
    b.let("parts", runtime("new_parts", [first, blocks], first.type)),
  );

  launch(b, { name: `${name}_run`, span: kernel.span }, blocks, (block) => {
    const range = rangeOf(b, kernel.space, block, size);
    taken.forEach((piece, k) =>
      b.declare(piece, runtime("take_part", [parts[k], block], piece.type)),
    );
    const { carries, pieces } = run(range);
    partials.write(block, carries, apply("lt", range.firstSegment, range.lastSegment));
    pieces.forEach((piece, k) => b.run("put_part", parts[k], block, piece));
  });

  concats.forEach(({ vector }, k) =>
    b.declare(vector, runtime("join_parts", [parts[k]], vector.type)),
  );
  if (partials.vectors.length > 0) partials.scan(blocks);
  const totals = [
    ...folds.map((f) => (f.segmented ? [] : f.totals)),
    ...filters.map((f) => [f.count]),
  ];
  totals.forEach((variables, k) =>
    variables.forEach((total, n) => b.declare(total, load(...partials.place(blocks, k, n)))),
  );

  const kept = new Map<Var, Var>();
  for (const { writes, count } of filters) {
    for (const { vector } of writes)
      kept.set(vector, b.allocate(variable("kept", vector.type), count));
  }
  if (filters.length > 0 || folds.some((fold) => fold.segmented || fold.prefixes)) {
    launch(b, { name: `${name}_finish` }, blocks, (block) => {
      const range = rangeOf(b, kernel.space, block, size);
      correctFolds(b, plan, range, partials.read(block));
      filters.forEach(({ writes }, k) => {
        const offset = (slot: Expr): Var =>
          b.let("at", load(...partials.place(slot, folds.length + k, 0)));
        const [from, to] = [offset(block), offset(apply("add", block, int(1)))];
        for (const { vector } of writes)
          move(b, lookup(kept, vector), [from, to], vector, range.low);
      });
    });
  }
  for (const vector of [...kept.keys(), ...partials.vectors]) b.run("release", vector);
  const targets = targetsOf(plan);
  return plan.outputs.map((output) => kept.get(output) ?? targets.get(output) ?? output);
}

export function correctFolds(
  b: ImpBuilder,
  { kernel: { space }, folds }: Plan,
  range: Range,
  carries: readonly (readonly Expr[])[],
): void {
  const endsHere = apply("lt", range.firstSegment, range.lastSegment);
  folds.forEach(({ operator, segmented, prefixes, totals }, k) => {
    if (!prefixes && !segmented) return;
    const carry = carries[k].map((value) => b.let("carry", value));
    const correct = (vectors: readonly Var[], index: Expr): void => {
      const values = combine(
        b,
        operator,
        carry,
        vectors.map((vector) => load(vector, index)),
      );
      values
        .map((value) => b.let("", value))
        .forEach((value, n) => b.store(vectors[n], index, value));
    };
    if (!prefixes) return b.if(endsHere, () => correct(totals, range.firstSegment));
    const [i, end] = [variable("i", "i32"), b.let("end", range.high)];
    if (segmented && space.kind !== "flat")
      b.if(endsHere, () => b.set([end], [segmentEnd(space, range.firstSegment)]));
    b.for(i, range.low, end, () => correct(prefixes, i), { accumulators: [], limit: end });
  });
}

/** Fills `target` between two positions from `source`, starting at `start` there. */
function move(
  b: ImpBuilder,
  target: Var,
  [from, to]: readonly Var[],
  source: Var,
  start: Expr,
): void {
  const [i, shift] = [variable("i", "i32"), b.let("shift", apply("sub", start, from))];
  const copy = (): void => b.store(target, i, load(source, apply("add", i, shift)));
  b.for(i, from, to, copy, { accumulators: [], limit: to });
}
