import { combineWith } from "../../ir/operators.ts";
import type { Monoid } from "../../ir/scalars.ts";
import { apply } from "./builder.ts";
import { scalarOf, type Expr } from "./ir.ts";

/** `earlier ⊕ later` */
export function combine(monoid: Monoid, earlier: readonly Expr[], later: readonly Expr[]): Expr[] {
  return combineWith(apply, monoid, earlier, later);
}

/** Whether the result depends on how the elements are grouped. */
export function isInexact(monoid: Monoid, value: Expr): boolean {
  return scalarOf(value) === "float" && (monoid === "add" || monoid === "mul");
}
