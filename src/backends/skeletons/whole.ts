/** Runs a kernel as one range on the calling thread: for short inputs, and inside serial code. */
import { MAX_INT } from "../../ir/scalar-types.ts";
import { int, isScalar, variable, type Var } from "../../ir/syntax.ts";
import { runtime, type ImpBuilder } from "../imp/builder.ts";
import type { Expr, Role } from "../imp/ir.ts";
import { buffersOf, environmentOf, segmentCount, targetsOf, type Plan } from "./plan.ts";
import { carriesOf, runRange, type Range, type RangeResult } from "./range.ts";
import type { Translation } from "./statements.ts";

type Bound = Exclude<keyof Range, "before">;

/** `instead` has vectors to use in place of some of the kernel's own. */
export type RangeRunner = (range: Range, instead?: ReadonlyMap<Var, Var>) => RangeResult;

/** Makes the kernel's loop a function, so that the serial and the parallel path share one copy. */
export function outlineRange(
  t: Translation,
  plan: Plan,
  { role = "inner", hasBase = false }: { role?: Role; hasBase?: boolean } = {},
): RangeRunner {
  const { b } = t;
  const fields: Bound[] = ["low", "high", "limit"];
  if (plan.kernel.space.kind !== "flat") fields.push("firstSegment", "lastSegment");
  if (hasBase) fields.push("base");
  const bounds = new Map(fields.map((field) => [field, variable(field, "i32")]));
  const bound = (field: Bound): Expr => bounds.get(field) ?? int(0);
  const environment = environmentOf(plan);
  const identity = plan.prefix?.operator.laws.identity ?? [];
  const before = identity.map(({ type }) => variable("before", type));
  const head = { name: `${plan.name}_range`, role, span: plan.kernel.span } as const;
  const fn = b.define(head, [...environment, ...bounds.values(), ...before], () => {
    const { carries, pieces } = runRange(t, plan, {
      low: bound("low"),
      high: bound("high"),
      firstSegment: bound("firstSegment"),
      lastSegment: bound("lastSegment"),
      limit: bound("limit"),
      base: bound("base"),
      before,
    });
    return [...carries.flat(), ...pieces];
  });
  return (range, instead) => {
    const results = [
      ...b.call(fn, [
        ...environment.map((v) => instead?.get(v) ?? v),
        ...fields.map((field) => range[field] ?? int(0)),
        ...(range.before ?? identity),
      ]),
    ];
    const carries = carriesOf(plan).map(({ operator }) =>
      results.splice(0, operator.laws.identity.length),
    );
    return { carries, pieces: results };
  };
}

/** Emits the whole kernel, and gives its results. */
export function runWhole(b: ImpBuilder, plan: Plan, run: RangeRunner): Expr[] {
  const {
    kernel: { space },
    folds,
    filters,
    concats,
  } = plan;
  for (const [vector, length] of buffersOf(plan)) b.allocate(vector, length);
  const { carries, pieces } = run({
    ...{ low: int(0), high: space.size, limit: int(MAX_INT) },
    ...{ firstSegment: int(0), lastSegment: segmentCount(space) },
  });
  const results = new Map<Var, Expr>(concats.map(({ vector }, k) => [vector, pieces[k]]));
  for (const [vector, target] of targetsOf(plan)) results.set(vector, target);
  folds.forEach(({ segmented, totals }, k) =>
    (segmented ? [] : totals).forEach((total, n) => {
      const value = b.let(total.name, carries[k][n]);
      if (isScalar(total.type)) results.set(total, value);
      else b.emit({ kind: "literal", variable: total, values: [value] });
    }),
  );
  filters.forEach(({ writes, count, tail }, k) => {
    const [kept] = carries[folds.length + k];
    results.set(count, kept);
    for (const { vector } of tail === "needed" ? [] : writes)
      results.set(vector, b.let(vector.name, runtime("truncate", [vector, kept], vector.type)));
  });
  return plan.outputs.map((output) => results.get(output) ?? output);
}
