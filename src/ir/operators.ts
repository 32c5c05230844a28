/** What each monoid starts from, and how it combines. */
import { MAX_INT, MIN_INT, type Monoid, type ScalarOp, type ScalarType } from "./scalars.ts";
import { constant, int, type Atom } from "./syntax.ts";

export function identityOf(monoid: Monoid, type: ScalarType): Atom[] {
  switch (monoid) {
    case "mul":
      return [constant(type, 1)];
    case "and":
      return [constant(type, type === "bool" ? 1 : -1)];
    case "max":
      return [constant(type, type === "float" ? -Infinity : MIN_INT)];
    case "min":
      return [constant(type, type === "float" ? Infinity : MAX_INT)];
    case "max_index":
      return [...identityOf("max", type), int(MAX_INT)];
    case "min_index":
      return [...identityOf("min", type), int(MAX_INT)];
    default:
      return [constant(type, 0)];
  }
}

/**
 * `earlier ⊕ later`, in whatever terms `apply` builds. A nan in `later` never wins a comparison, so
 * none reaches a running extreme.
 */
export function combineWith<T>(
  apply: (op: ScalarOp, ...args: T[]) => T,
  monoid: Monoid,
  earlier: readonly T[],
  later: readonly T[],
): T[] {
  const [[a, i], [x, k]] = [earlier, later];
  if (monoid === "max" || monoid === "min") return [apply(monoid, x, a)];
  if (monoid !== "max_index" && monoid !== "min_index") return [apply(monoid, a, x)];
  const beats = monoid === "max_index" ? apply("lt", a, x) : apply("lt", x, a);
  const wins = apply("or", beats, apply("and", apply("eq", a, x), apply("lt", k, i)));
  return [apply(monoid === "max_index" ? "max" : "min", x, a), apply("select", wins, k, i)];
}
