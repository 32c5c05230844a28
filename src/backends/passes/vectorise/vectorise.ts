/**
 * Runs a loop's iterations side by side, one per vector lane.
 *
 *     for i in 0..n:                   totals = lanes.all(0)
 *       if 0 < a[i]:                   for i in 0..n step lanes.width():
 *         total += a[i]                  x = lanes.load(a, i)
 *                                        alive = lanes.first(n - i) and 0 < x
 *                                        totals = select(alive, totals + x, totals)
 *                                      total += the lanes of totals
 *
 * Only loops that a skeleton has marked as independent are candidates, and `plan.ts` says which of
 * those pay. One that is slow in dead lanes keeps its scalar form too, for short ranges.
 */
import type { Capabilities } from "../../../ir/capabilities.ts";
import { bool, int, variable, type Var } from "../../../ir/syntax.ts";
import { add, and, lt, max, min, mul, not, sub } from "../../imp/arithmetic.ts";
import { apply, ImpBuilder } from "../../imp/builder.ts";
import type { Accumulator, Expr, ImpProgram } from "../../imp/ir.ts";
import { rewriteLoops } from "../../imp/traverse.ts";
import { MaskedCode } from "./masked.ts";
import { LanePlan } from "./plan.ts";
import { Registers } from "./registers.ts";

export function vectorise(program: ImpProgram, { hasVectorForm }: Capabilities): ImpProgram {
  return rewriteLoops(program, (loop) => {
    const plan = loop.lanes && hasVectorForm && new LanePlan(loop, loop.lanes, hasVectorForm);
    if (!plan?.pays) return [loop];
    const b = new ImpBuilder();
    const isShort = plan.shortest > 0 ? lt(sub(loop.to, loop.from), plan.shortest) : bool(false);
    return b.collect(() =>
      b.if(
        isShort,
        () => b.emit(loop),
        () => inStrips(b, plan),
      ),
    );
  });
}

function inStrips(b: ImpBuilder, plan: LanePlan): void {
  const {
    loop: { index, from, to, body },
    lanes: { accumulators },
  } = plan;
  const r = new Registers(b, plan, plan.copies);
  const step = plan.copies === 1 ? r.width : mul(plan.copies, r.width);
  // Lanes hold elements that are far apart, unless they are folded after every strip.
  const [commuting, ordered] = [true, false].map((is) =>
    accumulators.filter(({ commutes }) => commutes === is),
  );
  const start = ({ variables, identity }: Accumulator): void =>
    variables.forEach((v, k) => r.declare(v, r.all(identity[k])));
  const strip = (first: Expr, { isFull } = { isFull: false }): void => {
    b.declare(index, first);
    r.declare(
      index,
      r.each((copy) => r.call("count_from", r.typeFor("i32"), r.startOf(copy, index))),
    );
    const inRange = r.each((copy) =>
      r.call("first", r.typeFor("bool"), sub(to, r.startOf(copy, index))),
    );
    ordered.forEach(start);
    new MaskedCode(b, plan, r).body(
      body,
      isFull ? r.begin(step, r.all(bool(true))) : r.begin(min(step, sub(to, index)), inRange),
    );
    for (const accumulator of ordered)
      r.each((copy) =>
        foldLanes(
          b,
          plan,
          accumulator,
          accumulator.variables.map((v) => [r.of(v)[copy]]),
        ),
      );
  };
  const strips = (start: Expr, end: Expr, fill: (counter: Var) => void): void => {
    const counter = variable("strip", "i32");
    b.emit({
      kind: "for",
      index: counter,
      from: start,
      to: end,
      step,
      body: b.collect(() => fill(counter)),
    });
  };
  commuting.forEach(start);
  if (plan.peelsTail) {
    const tail = b.let("tail", add(from, and(max(sub(to, from), 0), apply("neg", step))));
    strips(from, tail, (counter) => strip(counter, { isFull: true }));
    b.if(lt(tail, to), () => strip(tail));
  } else {
    // Counting up to zero, since a position near the largest int could not take one more step.
    strips(sub(from, to), int(0), (counter) => strip(add(to, counter)));
  }
  for (const accumulator of commuting)
    foldLanes(
      b,
      plan,
      accumulator,
      accumulator.variables.map((v) => r.of(v)),
    );
}

/** Folds the copies into one, then its lanes pairwise, which takes no branch, and then that into the scalars. */
function foldLanes(
  b: ImpBuilder,
  plan: LanePlan,
  { variables, others, fold, op }: Accumulator,
  copies: readonly (readonly Var[])[],
): void {
  const r = new Registers(b, plan, 1);
  if (variables[0].type === "bool" && (op === "or" || op === "and")) {
    const found = op === "or" ? r.any(copies[0]) : not(r.any(copies[0].map((flags) => not(flags))));
    return b.set(variables, [apply(op, variables[0], found)]);
  }
  const totals = variables.map((v, k) => r.declare(v, [copies[k][0]])[0]);
  const foldIn = (values: readonly Expr[]): void => {
    others.forEach((other, k) => r.declare(other, [values[k]]));
    new MaskedCode(b, plan, r).body(fold, r.hold("alive", r.all(bool(true))));
  };
  for (let copy = 1; copy < copies[0].length; copy++)
    foldIn(copies.map((registers) => registers[copy]));
  r.forEachDistance((distance) =>
    foldIn(totals.map((total) => r.call("swap", total.type, total, distance))),
  );
  const lowest = b.collect(() =>
    others.forEach((other, k) => b.declare(other, r.call("lane", other.type, totals[k], int(0)))),
  );
  b.emit({ kind: "if", condition: bool(true), yes: [...lowest, ...fold], no: [] });
}
