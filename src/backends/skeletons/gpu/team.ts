/**
 * A team is the threads that share one block of a launch. Its lanes take neighbouring elements, so
 * their accesses coalesce, and they exchange values by shuffles and votes. Every lane must reach
 * each of those, and so none may stand under a condition or in a loop on which the lanes differ.
 */
import { identityOf } from "../../../ir/operators.ts";
import type { Monoid } from "../../../ir/scalars.ts";
import { int, variable, type Var } from "../../../ir/syntax.ts";
import { add, and, eq, le, lt, select, shl, sub, xor } from "../../imp/arithmetic.ts";
import { runtime, type ImpBuilder } from "../../imp/builder.ts";
import { scalarOf, type Expr } from "../../imp/ir.ts";
import { combine } from "../../imp/monoids.ts";

export const LANE = runtime("lane", []);
/** A power of two. */
export const TEAM_SIZE = runtime("team_size", []);
export const IS_LEADER = eq(LANE, 0);
const LAST_LANE = sub(TEAM_SIZE, 1);

/** A running fold, of which each lane has its own. */
export interface Running {
  readonly monoid: Monoid;
  readonly variables: readonly Var[];
}

export function startFold(b: ImpBuilder, monoid: Monoid, like: Expr): Running {
  return { monoid, variables: identityOf(monoid, scalarOf(like)).map((x) => b.let("total", x)) };
}

export function restart(b: ImpBuilder, { monoid, variables }: Running): void {
  b.set(variables, identityOf(monoid, scalarOf(variables[0])));
}

export function accumulate(b: ImpBuilder, fold: Running, values: readonly Expr[]): void {
  b.set(fold.variables, combine(fold.monoid, fold.variables, values));
}

/** One lane's int, in all of them. Unlike a shuffle's, the result may steer the whole team. */
export function broadcast(b: ImpBuilder, value: Expr, lane: number): Var {
  return b.let("common", runtime("broadcast", [value, int(lane)]));
}

function shuffle(b: ImpBuilder, value: Expr, from: Expr): Var {
  return b.let("other", runtime("shuffle", [value, from], scalarOf(value)));
}

/** The lowest lane whose flag is set, or else a number that is no lane's. */
export function firstVote(b: ImpBuilder, flag: Expr): Var {
  return b.let("first", runtime("first_vote", [flag]));
}

function eachDistance(b: ImpBuilder, fill: (distance: Var) => void): void {
  const level = variable("level", "int");
  b.for(level, int(0), runtime("team_bits", []), () => fill(b.let("distance", shl(1, level))));
}

/** Leaves in every lane the fold of all lanes. Every monoid commutes, so a butterfly will do. */
export function foldLanes(b: ImpBuilder, all: readonly Running[]): void {
  const folds = all.filter(({ monoid }) => monoid !== "add");
  for (const { variables } of all.filter((fold) => !folds.includes(fold)))
    b.set(variables, [runtime("sum_lanes", variables, scalarOf(variables[0]))]);
  if (folds.length === 0) return;
  eachDistance(b, (distance) => {
    for (const fold of folds) {
      const others = fold.variables.map((v) => shuffle(b, v, xor(LANE, distance)));
      accumulate(b, fold, others);
    }
  });
}

/** Gives `carry` and the lanes before this one, folded, and then advances `carry` past them all. */
export function scanLanes(b: ImpBuilder, carry: Running, own: Running): Var {
  const [[total], [value]] = [carry.variables, own.variables];
  const back = (distance: Expr): Var => shuffle(b, value, and(sub(LANE, distance), LAST_LANE));
  eachDistance(b, (distance) => {
    const [wider] = combine(own.monoid, [back(distance)], [value]);
    b.set([value], [select(le(distance, LANE), wider, value)]);
  });
  const [before] = combine(carry.monoid, [total], [back(int(1))]);
  const prefix = b.let("prefix", select(IS_LEADER, total, before));
  accumulate(b, carry, [shuffle(b, value, LAST_LANE)]);
  return prefix;
}

/** `scanLanes` for a count of flags, which takes one vote. */
export function countLanes(b: ImpBuilder, cursor: Var, flag: Expr): Var {
  const place = b.let("place", add(cursor, runtime("votes_before", [flag])));
  b.set([cursor], [shuffle(b, add(place, select(flag, 1, 0)), LAST_LANE)]);
  return place;
}

/** Counts from zero, since a position near the largest int could not take one more step. */
export function stride(
  b: ImpBuilder,
  [from, to]: readonly [Expr, Expr],
  [first, step]: readonly [Expr, Expr],
  fill: (position: Expr) => void,
): void {
  const [index, count] = [variable("k", "int"), b.let("count", sub(to, from))];
  const body = b.collect(() => fill(add(from, index)));
  b.emit({ kind: "for", index, from: first, to: count, step, body });
}

/** Deals the positions out to the lanes, which go their own ways. */
export function dealOut(b: ImpBuilder, from: Expr, to: Expr, fill: (position: Expr) => void): void {
  stride(b, [from, to], [LANE, TEAM_SIZE], fill);
}

/** Deals the positions out in rounds, in which every lane takes part even if it has none. */
export function inRounds(
  b: ImpBuilder,
  from: Expr,
  to: Expr,
  fill: (position: Var, isActive: Var) => void,
): void {
  stride(b, [from, to], [int(0), TEAM_SIZE], (first) =>
    fill(b.let("i", add(first, LANE)), b.let("is_active", lt(LANE, sub(to, first)))),
  );
}
