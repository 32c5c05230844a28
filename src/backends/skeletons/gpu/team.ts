/**
 * A team is the threads that share one block of a launch. Its lanes take neighbouring elements, so
 * their accesses coalesce, and they exchange values by shuffles and votes. Every lane must reach
 * each of those, and so none may stand under a condition or in a loop on which the lanes differ.
 */
import { primitiveOf } from "../../../ir/operators.ts";
import { isFloat } from "../../../ir/scalar-types.ts";
import { int, variable, type Var } from "../../../ir/syntax.ts";
import { add, and, div, eq, min, mul, not, select, shl, sub, xor } from "../../imp/arithmetic.ts";
import { runtime, type ImpBuilder } from "../../imp/builder.ts";
import { scalarOf, type Expr } from "../../imp/ir.ts";
import { accumulate, type Running } from "../operators.ts";

export const LANE = runtime("lane", []);
/** A power of two. */
export const TEAM_SIZE = runtime("team_size", []);
export const IS_LEADER = eq(LANE, 0);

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
  const level = variable("level", "i32");
  b.for(level, int(0), runtime("team_bits", []), () => fill(b.let("distance", shl(1, level))));
}

function selectEach(
  b: ImpBuilder,
  condition: Expr,
  yes: readonly Expr[],
  no: readonly Expr[],
): Var[] {
  return yes.map((value, n) => b.let("", select(condition, value, no[n])));
}

/** Leaves in every lane the fold of all lanes, from the lowest to the highest, by a butterfly. */
export function foldLanes(b: ImpBuilder, all: readonly Running[]): void {
  // A device's own sum of floats may treat nan, infinities and zeros as it likes.
  const folds = all.filter(
    ({ operator, variables }) =>
      primitiveOf(operator.block) !== "add" || isFloat(variables[0].type),
  );
  for (const { variables } of all.filter((fold) => !folds.includes(fold)))
    b.set(variables, [runtime("sum_lanes", variables, scalarOf(variables[0]))]);
  if (folds.length === 0) return;
  eachDistance(b, (distance) => {
    for (const fold of folds) {
      const { operator, variables } = fold;
      const others = variables.map((v) => shuffle(b, v, xor(LANE, distance)));
      const isLower = eq(and(LANE, distance), 0);
      const later = operator.laws.commutes ? others : selectEach(b, isLower, others, variables);
      if (!operator.laws.commutes) b.if(not(isLower), () => b.set(variables, others));
      accumulate(b, fold, later);
    }
  });
}

/** Counts from zero, since a position near the largest int could not take one more step. */
export function stride(
  b: ImpBuilder,
  [from, to]: readonly [Expr, Expr],
  [first, step]: readonly [Expr, Expr],
  fill: (position: Expr) => void,
): void {
  const [index, count] = [variable("k", "i32"), b.let("count", sub(to, from))];
  const body = b.collect(() => fill(add(from, index)));
  b.emit({ kind: "for", index, from: first, to: count, step, body });
}

/** Deals the positions out to the lanes, which go their own ways. */
export function cyclicLoop(
  b: ImpBuilder,
  from: Expr,
  to: Expr,
  fill: (position: Expr) => void,
): void {
  stride(b, [from, to], [LANE, TEAM_SIZE], fill);
}

/** This lane's stretch, if each lane takes consecutive positions so that the lanes are in order. */
export function ownRun(b: ImpBuilder, from: Expr, to: Expr): [Var, Var] {
  const run = b.let("run", add(div(sub(sub(to, from), 1), TEAM_SIZE), 1));
  const start = b.let("start", add(from, min(mul(LANE, run), sub(to, from))));
  return [start, b.let("end", add(start, min(run, sub(to, start))))];
}
