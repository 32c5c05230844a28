import type { Monoid } from "../../ir/scalars.ts";
import { constant, elementsOf, isVar, scalarTypeOf, type Atom } from "../../ir/syntax.ts";
import type { Simplifier } from "../../simplifier/simplify.ts";
import type { CoreOp } from "./ir.ts";

const MOST_ELEMENTS = 16;

/** A reduction as scalar operations, if it can be that and `elements` knows the sequence's. */
export function reduceFew(
  monoid: Monoid,
  sequence: Atom,
  s: Simplifier<CoreOp>,
  elements: () => readonly Atom[] | undefined,
): Atom[] | undefined {
  const [type] = elementsOf(sequence);
  const ignoresNan = (monoid === "max" || monoid === "min") && type === "float";
  if (monoid === "max_index" || monoid === "min_index" || ignoresNan) return undefined;
  const values = elements() ?? [];
  if (values.length > MOST_ELEMENTS || !values.some(isVar)) return undefined;
  // These sums of one element need not be that element: -0.0 gives 0.0, and a negative size -1.
  const startsAtZero = monoid === "add_sizes" || (monoid === "add" && type === "float");
  const terms = startsAtZero ? [constant(scalarTypeOf(values[0]), 0), ...values] : values;
  return [terms.reduce((a, b) => s.scalar(monoid, a, b))];
}
