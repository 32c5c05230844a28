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
import { foldLowest } from "./writes.ts";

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
  // Lanes hold elements that are far apart, and bytes overflow, unless they are folded after every strip.
  const atEnd = accumulators.filter(
    ({ commutes, op }) => commutes && !(plan.bytes && op === "add"),
  );
  const perStrip = accumulators.filter((accumulator) => !atEnd.includes(accumulator));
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
    perStrip.forEach(start);
    new MaskedCode(b, plan, r).body(
      body,
      isFull ? r.begin(step, r.all(bool(true))) : r.begin(min(step, sub(to, index)), inRange),
    );
    for (const accumulator of perStrip)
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
  atEnd.forEach(start);
  if (plan.peelsTail) {
    const tail = b.let("tail", add(from, and(max(sub(to, from), 0), apply("neg", step))));
    strips(from, tail, (counter) => strip(counter, { isFull: true }));
    b.if(lt(tail, to), () => strip(tail));
  } else {
    // Counting up to zero, since a position near the largest int could not take one more step.
    strips(sub(from, to), int(0), (counter) => strip(add(to, counter)));
  }
  for (const accumulator of atEnd)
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
  accumulator: Accumulator,
  copies: readonly (readonly Var[])[],
): void {
  const { variables, op } = accumulator;
  const r = new Registers(b, plan, 1);
  if (variables[0].type === "bool" && (op === "or" || op === "and")) {
    const found = op === "or" ? r.any(copies[0]) : not(r.any(copies[0].map((flags) => not(flags))));
    return b.set(variables, [apply(op, variables[0], found)]);
  }
  if (plan.bytes) return b.set(variables, [add(variables[0], r.call("sum", "i32", copies[0][0]))]);
  const totals = variables.map((v, k) => b.let(v.name, copies[k][0]));
  const foldIn = (values: readonly Expr[]): void =>
    b.set(totals, new MaskedCode(b, plan, r).combine(accumulator, totals, values));
  for (let copy = 1; copy < copies[0].length; copy++)
    foldIn(copies.map((registers) => registers[copy]));
  r.forEachDistance((distance) =>
    foldIn(totals.map((total) => r.call("swap", total.type, total, distance))),
  );
  foldLowest(b, r, accumulator, totals);
}
