/** The device memory in which a kernel leaves its totals. */
import type { ScalarType } from "../../../ir/scalar-types.ts";
import { int, isScalar, scalarTypeOf, variable, vectorOf, type Var } from "../../../ir/syntax.ts";
import { lookup } from "../../../ir/traverse.ts";
import type { ImpBuilder } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import type { Plan } from "../plan.ts";

/** A kernel's scalar results, by type. Those of one type reach the host in one vector. */
export function scalarColumns(outputs: readonly Var[]): Var[][] {
  const columns = new Map<ScalarType, Var[]>();
  for (const output of outputs) {
    const { type } = output;
    if (isScalar(type)) columns.set(type, [...(columns.get(type) ?? []), output]);
  }
  return [...columns.values()];
}

export function vectorFor([first]: readonly Var[]): Var {
  return variable("totals", vectorOf(scalarTypeOf(first)));
}

export class Totals {
  /** One per list of `scalarColumns`. */
  readonly vectors: Var[];
  /** For each carry, the totals that it gives once all blocks are in it. */
  readonly exports: (readonly Var[])[];
  private readonly homes = new Map<Var, [Var, Expr]>();

  /** Emits the allocations. */
  constructor(
    private readonly b: ImpBuilder,
    { folds, filters, outputs }: Plan,
  ) {
    this.vectors = scalarColumns(outputs).map((column) => {
      const vector = b.allocate(vectorFor(column), int(column.length));
      column.forEach((total, k) => this.homes.set(total, [vector, int(k)]));
      return vector;
    });
    this.exports = [
      ...folds.map((fold) => (fold.segmented ? [] : fold.totals)),
      ...filters.map((filter) => [filter.count]),
    ];
    for (const total of this.exports.flat())
      if (!isScalar(total.type)) this.homes.set(total, [b.allocate(total, int(1)), int(0)]);
  }

  store(carry: number, values: readonly Expr[]): void {
    this.exports[carry].forEach((total, n) =>
      this.b.store(...lookup(this.homes, total), values[n]),
    );
  }
}
