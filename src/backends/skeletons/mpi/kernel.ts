/**
 * Runs a kernel on all ranks, each of which has a block of its positions.
 *
 * 1. The ranks send each other the segments and the windows that their shares need.
 * 2. Each resolves its far reads, and runs its share as one range of the CPU's loop.
 * 3. The carries cross the ranks, and each rank corrects what it wrote by the carry into it.
 * 4. What filters kept, what permutes write and the totals of segments go to their owners.
 *
 * A short kernel has a block of 0: every rank runs all of it, and its results are replicated.
 */
import type { Space } from "../../../flatten/vcode/ir.ts";
import { BYTES, MAX_INT } from "../../../ir/scalar-types.ts";
import { bool, int, scalarTypeOf, type Var, variable } from "../../../ir/syntax.ts";
import { runtime, type ImpBuilder } from "../../imp/builder.ts";
import type { Expr, ImpFn } from "../../imp/ir.ts";
import { correctFolds } from "../parallel.ts";
import { buffersOf, planKernel, segmentCount, type Plan } from "../plan.ts";
import type { Range } from "../range.ts";
import { asVar, type Translation } from "../statements.ts";
import { outlineRange } from "../whole.ts";
import { combineRanks, type Combined } from "./carries.ts";
import { combineFields, defineCombiner } from "./combiners.ts";
import { meter } from "./cost.ts";
import { resolveFarReads } from "./far-reads.ts";
import { shareOf, type Share } from "./share.ts";

/** Where a kernel's results are made. */
interface Setting {
  readonly b: ImpBuilder;
  readonly space: Space;
  readonly block: Var;
  readonly results: Map<Var, Expr>;
}

export function rankKernel(t: Translation, whole: Plan): ImpFn {
  const { b } = t;
  const { space } = whole.kernel;
  const { kernel, meters, perElement } = meter(whole.kernel);
  const share = shareOf(kernel);
  return b.define({ name: whole.name, role: "rare" }, whole.inputs, () => {
    const sizes = [space.size, segmentCount(space), bool(meters.length > 0)];
    const block = b.let("block", runtime("begin_kernel", sizes));
    const setting = { b, space, block, results: new Map<Var, Expr>() };
    const range = gatherInputs(setting, share);
    const far = new Set(share.far.values());
    const { rest, temporaries } = resolveFarReads(t, whole.name, share.kernel, far);
    const plan = planKernel(whole.name, rest);
    for (const [vector, length] of buffersOf(plan)) b.allocate(vector, length);
    const { carries } = outlineRange(t, plan)(range);
    for (const vector of [...share.windows.map((w) => w.local), ...far, ...temporaries])
      b.run("release", vector);

    // Meters and the counts of outboxes stay on their rank.
    const counters = [
      ...plan.folds.map((f) => f.totals.at(0)),
      ...plan.filters.map((f) => f.count),
    ];
    const ownOf = (counter: Var): Expr => carries[counters.indexOf(counter)][0];
    const isOwn = new Set<Var | undefined>([...meters, ...share.outboxes.map((o) => o.count)]);
    const shared = {
      ...plan,
      folds: plan.folds.filter((fold) => !isOwn.has(fold.totals.at(0))),
      filters: plan.filters.filter((filter) => !isOwn.has(filter.count)),
    };
    const loops = meters.length > 0 ? meters.map(ownOf) : [int(0), int(0)];
    b.run("end_kernel", range.high, ...perElement.map(int), ...loops);

    const own = carries.filter((_, k) => !isOwn.has(counters[k]));
    const combined = combineRanks(b, shared, { block, range, own }, (before) =>
      correctFolds(b, shared, range, before),
    );
    publishFilters(setting, shared, combined, ownOf);
    publishFolds(setting, shared, combined, [range.lastSegment, share.numbers]);
    for (const { vector } of plan.maps) publish(setting, vector);
    for (const { count, positions, values, targets, results, operator } of share.outboxes) {
      const bytes = values.map((vector) => BYTES[scalarTypeOf(vector)]);
      const offsets = bytes.map((_, k) => bytes.slice(0, k).reduce((sum, size) => sum + size, 0));
      const combiner =
        operator &&
        defineCombiner(b, `${whole.name}_writes`, [operator], () =>
          combineFields(b, operator, offsets),
        );
      scatter(setting, [ownOf(count), positions], targets, values, combiner);
      b.run("release", positions);
      results.forEach((result, k) => setting.results.set(result, targets[k]));
    }
    return whole.outputs.map((output) => setting.results.get(output) ?? output);
  });
}

/** Declares everything local that the share's kernel uses, and gives its range. */
function gatherInputs({ b, space, block }: Setting, share: Share): Range {
  const local = share.kernel.space;
  b.declare(share.low, runtime("first_owned", [space.size, block]));
  const high = b.declare(asVar(local.size), runtime("owned_count", [space.size, block]));
  let lastSegment: Expr = int(0);
  if (space.kind !== "flat" && local.kind === "segmented") {
    const sizes = [block, space.size, space.count];
    b.declare(
      asVar(local.count),
      space.kind === "uniform"
        ? runtime("uniform_pieces", [...sizes, space.width])
        : runtime("segmented_pieces", [...sizes, space.lengths, space.offsets]),
    );
    b.declare(share.numbers, runtime("piece_numbers", [], share.numbers.type));
    b.declare(asVar(local.offsets), runtime("piece_offsets", [], share.numbers.type));
    b.declare(asVar(local.lengths), runtime("piece_lengths", [], share.numbers.type));
    lastSegment = b.let("ended", runtime("pieces_ended", []));
  }
  for (const { local: window, source, by, shift } of share.windows) {
    b.declare(
      window,
      by === "position"
        ? runtime("window", [source, shift, space.size, block], source.type)
        : runtime("segment_window", [source, shift], source.type),
    );
  }
  if (share.windows.length > 0) b.run("finish_windows");
  for (const [source, opened] of share.far)
    b.declare(opened, runtime("open_source", [source, block], source.type));
  return { low: int(0), high, firstSegment: int(0), lastSegment, limit: int(MAX_INT) };
}

function publish({ b, space, block, results }: Setting, vector: Var): void {
  const published = runtime("publish", [vector, space.size, block], vector.type);
  results.set(vector, b.let(vector.name, published));
}

function publishFilters(
  { b, block, results }: Setting,
  { folds, filters }: Plan,
  { totals, before }: Combined,
  keptBy: (count: Var) => Expr,
): void {
  filters.forEach(({ writes, count }, k) => {
    const [[total], [earlier]] = [totals[folds.length + k], before[folds.length + k]];
    results.set(count, total);
    for (const { vector } of writes) {
      const args = [vector, keptBy(count), earlier, total, block];
      results.set(vector, b.let(vector.name, runtime("publish_kept", args, vector.type)));
    }
  });
  if (filters.length > 0) b.run("finish_moves");
}

/** A segment's total is written by the rank where it ends; an empty one keeps the identity. */
function publishFolds(
  setting: Setting,
  { folds }: Plan,
  combined: Combined,
  ended: readonly [Expr, Var],
): void {
  const { b, space, results } = setting;
  const homes = new Map<Var, Var>();
  folds.forEach(({ operator, segmented, prefixes, totals }, k) => {
    prefixes?.forEach((vector) => publish(setting, vector));
    totals.forEach((total, n) => {
      if (!segmented) return void results.set(total, combined.totals[k][n]);
      const home = b.let(total.name, runtime("global_allocate", [segmentCount(space)], total.type));
      const [i, held] = [variable("i", "i32"), b.let("held", runtime("held_count", [home]))];
      b.for(i, int(0), held, () => b.store(home, i, operator.laws.identity[n]));
      homes.set(total, home);
      results.set(total, home);
    });
  });
  if (homes.size > 0) scatter(setting, ended, [...homes.values()], [...homes.keys()]);
}

/** Uses up the local `values`. */
function scatter(
  { b, block }: Setting,
  [count, positions]: readonly [Expr, Var],
  targets: readonly Expr[],
  values: readonly Var[],
  callback?: string,
): void {
  b.emit({ ...runtime("scatter", [block, count, positions, ...targets, ...values]), callback });
  for (const vector of values) b.run("release", vector);
}
