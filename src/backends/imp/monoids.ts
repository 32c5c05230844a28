import type { Monoid } from "../../frontend/anf/scalars.ts";
import { combineWith } from "../../lambda-cu/monoids.ts";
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
