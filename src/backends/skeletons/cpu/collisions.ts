/**
 * Writes that may collide, on several threads: a combining write, or one whose last must win.
 *
 * - With few places and an operator that has an identity, each block fills a private table, and the
 *   tables are then combined into the target in order.
 * - Otherwise each block sorts its writes into buckets of neighbouring places, and then one thread
 *   applies all of a bucket's in order. That gives exactly what one thread would.
 *
 * Where neither pays, one thread does it all. Writes of one constant flag cannot disagree, but threads that
 * share their cache lines slow each other down, so those take private tables too.
 */
import { grainOf, STATEMENTS_PER_BLOCK } from "../../../analysis/cost.ts";
import { flat } from "../../../flatten/vcode/ir.ts";
import { builtIn } from "../../../ir/operators.ts";
import { MAX_INT } from "../../../ir/scalar-types.ts";
import { bool, int, type Var, variable, vectorOf } from "../../../ir/syntax.ts";
import { isThunk } from "../../../ir/thunk.ts";
import type { CuOperator } from "../../../lambda-cu/ir/ir.ts";
import {
  add,
  and,
  div,
  eq,
  le,
  lt,
  max,
  min,
  mul,
  select,
  shr,
  sub,
} from "../../imp/arithmetic.ts";
import { apply, load, runtime } from "../../imp/builder.ts";
import type { Expr, ImpFn } from "../../imp/ir.ts";
import { blockCount, rangeOf } from "../blocks.ts";
import { isInexact, storeRow } from "../operators.ts";
import { launch } from "../outline.ts";
import { runBlocks } from "../parallel.ts";
import type { Plan, Scatter } from "../plan.ts";
import { advance } from "../sort/counting.ts";
import type { Translation } from "../statements.ts";
import { outlineRange, type RangeRunner, runWhole } from "../whole.ts";

const INTS = vectorOf("i32");

/** A table is slow until it is in the cache, so a block should have this many writes for each place. */
const WRITES_PER_PLACE = 256;
/** Where tables show in the result, there are as many as this many threads would want. */
const ASSUMED_THREADS = 4;
/** Past this, tables that are larger than their blocks would together not fit in a vector. */
const MOST_WRITES = MAX_INT >> 3;
/** Tables are a cache line apart. */
const GAP = 64;
/** A few pages of each table. */
const PLACES_PER_MERGE = 4096;

/** The ends of so many buckets stay in the first-level cache. */
const BUCKET_BITS = 8;
const BUCKETS = 1 << BUCKET_BITS;

/** In additions, as timed on Zen 5: a write through a bucket, and a direct one in and beyond the cache. */
const WRITE_COSTS = { bucketed: 12, cached: 2, uncached: 7 };
/** A processor runs about two statements of a thunk at once. */
const STATEMENTS_PER_ADDITION = 2;
/** Two million ints are a thread's share of a last-level cache. */
const CACHED_PLACES = 1 << 21;

interface Setting {
  readonly t: Translation;
  readonly plan: Plan;
  readonly scatter: Scatter;
  readonly work: Var;
  readonly places: Var;
}

/** The function that runs the kernel in blocks of about the size that it is given. */
export function collidingInBlocks(
  t: Translation,
  plan: Plan,
  run: RangeRunner,
  { scatter, shortcuts }: { scatter: Scatter; shortcuts: boolean },
): ImpFn | undefined {
  const { b } = t;
  const { writes, operator = flagOperator(scatter) } = scatter;
  if (plan.outputs.length > writes.length || !isThunk(plan.kernel.body)) return undefined;
  const [work, size] = [variable("work", "i32"), variable("block_size", "i32")];
  const targets = writes.map(({ target }) => target);
  const finish = (): void => b.emit({ kind: "return", values: targets });
  return b.define(
    { name: `${plan.name}_parallel`, role: "rare" },
    [...plan.inputs, work, size],
    () => {
      const lengths = targets.map((target): Expr => runtime("length", [target]));
      const places = b.let(
        "places",
        lengths.reduce((least, length) => min(least, length)),
      );
      const setting = { t, plan, scatter, work, places };
      const threads = b.let(
        "threads",
        shortcuts ? runtime("thread_count", []) : int(ASSUMED_THREADS),
      );
      if (operator && operator.laws.identity.length > 0) {
        const share = add(div(work, isInexact(operator) ? ASSUMED_THREADS : threads), 1);
        const wanted = mul(min(places, div(share, WRITES_PER_PLACE)), WRITES_PER_PLACE);
        const writesPerTable = b.let("writes_per_table", add(max(size, wanted), WRITES_PER_PLACE));
        const mostPlaces = select(
          le(work, MOST_WRITES),
          mul(writesPerTable, 2),
          shr(writesPerTable, 1),
        );
        const limit = scatter.ordered ? mostPlaces : min(mostPlaces, CACHED_PLACES);
        b.if(and(lt(0, places), le(places, limit)), () => {
          inTables(setting, operator, run, writesPerTable);
          finish();
        });
      }
      if (!scatter.ordered) return runBlocks(b, plan, run, work, size);
      const thunk = STATEMENTS_PER_BLOCK / grainOf(plan.kernel.body) / STATEMENTS_PER_ADDITION;
      const direct = add(
        select(lt(places, CACHED_PLACES), WRITE_COSTS.cached, WRITE_COSTS.uncached),
        thunk,
      );
      b.if(shortcuts ? lt(thunk + WRITE_COSTS.bucketed, mul(direct, threads)) : bool(true), () => {
        inBuckets(setting, size);
        finish();
      });
      return runWhole(b, plan, run);
    },
  );
}

/** What merges the tables of writes that all set a flag, or all clear one. */
export function flagOperator({ writes: [{ value }, ...others] }: Scatter): CuOperator | undefined {
  const isFlag = others.length === 0 && value.kind === "constant" && value.type === "bool";
  return isFlag ? builtIn(value.value ? "or" : "and", "bool") : undefined;
}

function inTables(
  { t: { b }, plan, scatter, work, places }: Setting,
  operator: CuOperator,
  run: RangeRunner,
  size: Var,
): void {
  const { name, kernel } = plan;
  const targets = scatter.writes.map(({ target }) => target);
  const [blocks, stride] = [blockCount(b, work, size), b.let("stride", add(places, GAP))];
  const tables = targets.map((target) =>
    b.allocate(variable("tables", target.type), mul(blocks, stride)),
  );
  const inLanes = (from: Expr, to: Expr, fill: (place: Var) => void): void => {
    const place = variable("place", "i32");
    b.for(place, from, to, () => fill(place), { accumulators: [], limit: to });
  };
  launch(b, { name: `${name}_fill`, span: kernel.span }, blocks, (block) => {
    const base = b.let("base", mul(block, stride));
    inLanes(base, b.let("end", add(base, places)), (place) =>
      storeRow(b, tables, place, operator.laws.identity),
    );
    run(
      { ...rangeOf(b, kernel.space, block, size), base },
      new Map(targets.map((target, k) => [target, tables[k]])),
    );
  });
  const part = b.let("part", int(PLACES_PER_MERGE));
  launch(b, { name: `${name}_merge` }, blockCount(b, places, part), (block) => {
    const { low, high } = rangeOf(b, flat(places), block, part);
    b.each(int(0), blocks, (table) => {
      const base = b.let("base", mul(table, stride));
      inLanes(low, high, (place) =>
        storeRow(
          b,
          targets,
          place,
          tables.map((v) => load(v, add(place, base))),
          operator,
        ),
      );
    });
  });
  for (const vector of tables) b.run("release", vector);
}

function inBuckets({ t, plan, scatter, work, places }: Setting, size: Var): void {
  const { b } = t;
  const { name, kernel } = plan;
  const { flag, position, writes, operator } = scatter;
  const columns = (hint: string): Var[] =>
    [INTS, ...writes.map(({ target }) => target.type)].map((type) => variable(hint, type));
  const [listed, sorted] = [columns("listed"), columns("sorted")];
  const kept = [position, ...writes.map(({ value }) => value)].map((value, k) => ({
    vector: listed[k],
    value,
  }));
  const filters = [{ flag, writes: kept, count: variable("count", "i32") }];
  const list = outlineRange(
    t,
    { ...plan, name: `${name}_list`, scatters: [], filters },
    { hasBase: true },
  );

  const blocks = blockCount(b, work, size);
  const shift = b.let(
    "shift",
    max(sub(32 - BUCKET_BITS, apply("leading_zeros", sub(places, 1))), 0),
  );
  for (const vector of sorted) b.allocate(vector, kernel.space.size);
  const [starts, ends] = ["starts", "ends"].map((hint) =>
    b.allocate(variable(hint, INTS), mul(blocks, BUCKETS)),
  );
  const rowOf = (vectors: readonly Var[], k: Expr): Expr[] =>
    vectors.slice(1).map((vector) => load(vector, k));
  // A write joins the one before it in its bucket if it can, so a popular place leaves its thread little to do.
  const mayJoin = bool(!operator || !isInexact(operator));

  launch(b, { name: `${name}_sort`, span: kernel.span }, blocks, (block) => {
    const range = rangeOf(b, kernel.space, block, size);
    for (const vector of listed) b.allocate(vector, size);
    const [[count]] = list({ ...range, base: sub(0, range.low), limit: int(MAX_INT) }).carries;
    const first = b.let("first", mul(block, BUCKETS));
    const cellOf = (place: Expr): Var => b.let("cell", add(first, shr(place, shift)));
    b.each(first, add(first, BUCKETS), (cell) => b.store(ends, cell, int(0)));
    b.each(int(0), count, (k) => advance(b, ends, cellOf(load(listed[0], k))));
    const next = b.let("next", range.low);
    b.each(first, add(first, BUCKETS), (cell) => {
      b.store(starts, cell, next);
      b.set([next], [add(next, load(ends, cell))]);
      b.store(ends, cell, load(starts, cell));
    });
    b.each(int(0), count, (k) => {
      const place = b.let("place", load(listed[0], k));
      const cell = cellOf(place);
      const end = b.let("end", load(ends, cell));
      const previous = b.let("previous", max(sub(end, 1), load(starts, cell)));
      b.if(
        and(mayJoin, and(lt(previous, end), eq(load(sorted[0], previous), place))),
        () => storeRow(b, sorted.slice(1), previous, rowOf(listed, k), operator),
        () => {
          storeRow(b, sorted, end, [place, ...rowOf(listed, k)]);
          b.store(ends, cell, add(end, 1));
        },
      );
    });
    for (const vector of listed) b.run("release", vector);
  });
  const targets = writes.map(({ target }) => target);
  launch(b, { name: `${name}_apply` }, int(BUCKETS), (bucket) =>
    b.each(
      bucket,
      mul(blocks, BUCKETS),
      (cell) =>
        b.each(load(starts, cell), b.let("end", load(ends, cell)), (k) =>
          storeRow(b, targets, b.let("place", load(sorted[0], k)), rowOf(sorted, k), operator),
        ),
      int(BUCKETS),
    ),
  );
  for (const vector of [...sorted, starts, ends]) b.run("release", vector);
}
