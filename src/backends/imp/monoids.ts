import type { Monoid } from "../../frontend/anf/scalars.ts";
import { apply } from "./builder.ts";
import { scalarOf, type Expr } from "./ir.ts";

/** `earlier ⊕ later`. A nan in `later` never wins a comparison, so none reaches a running extreme. */
export function combine(monoid: Monoid, earlier: readonly Expr[], later: readonly Expr[]): Expr[] {
  const [[a, i], [x, k]] = [earlier, later];
  if (monoid === "max" || monoid === "min") return [apply(monoid, x, a)];
  if (monoid !== "max_index" && monoid !== "min_index") return [apply(monoid, a, x)];
  const beats = monoid === "max_index" ? apply("lt", a, x) : apply("lt", x, a);
  const wins = apply("or", beats, apply("and", apply("eq", a, x), apply("lt", k, i)));
  return [apply(monoid === "max_index" ? "max" : "min", x, a), apply("select", wins, k, i)];
}

/** Whether the result depends on how the elements are grouped. */
export function isInexact(monoid: Monoid, value: Expr): boolean {
  return scalarOf(value) === "float" && (monoid === "add" || monoid === "mul");
}
