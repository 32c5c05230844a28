/** Operators as the functions that the runtime calls: see `runtime/mpi/operators.h`. */
import { bool, int } from "../../../ir/syntax.ts";
import { freeVars } from "../../../ir/traverse.ts";
import type { CuOperator } from "../../../lambda-cu/ir/ir.ts";
import { ImpBuilder, runtime } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import { combine } from "../operators.ts";

/** The name of a function that does what `fill` emits. It also emits what passes the operators' free variables. */
export function defineCombiner(
  b: ImpBuilder,
  name: string,
  operators: readonly CuOperator[],
  fill: () => void,
): string {
  const free = [...new Set(operators.flatMap(({ block }) => [...freeVars(block)]))];
  for (const v of free) b.run("capture", v);
  return b.define({ name: `${name}_combine`, role: "rare" }, [], () => {
    free.forEach((v, k) => b.declare(v, runtime("captured", [int(k)], v.type)));
    fill();
    return [];
  }).name;
}

/** Combines the fields at these offsets, or where `replaces` holds just takes those on the right. */
export function combineFields(
  b: ImpBuilder,
  operator: CuOperator,
  offsets: readonly number[],
  replaces: Expr = bool(false),
): void {
  const [left, right] = (["left_field", "right_field"] as const).map((side) =>
    operator.block.results.map(({ type }, n) =>
      b.let(side, runtime(side, [int(offsets[n])], type)),
    ),
  );
  const keep = (values: readonly Expr[]): void =>
    values.forEach((value, n) => b.run("set_field", int(offsets[n]), value));
  b.if(
    replaces,
    () => keep(right),
    () => keep(combine(b, operator, left, right)),
  );
}
