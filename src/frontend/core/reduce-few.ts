/** A rule of the simplifier: `sum([a, b, c])` is `0 + a + b + c`. */
import { isVar, type Atom } from "../../ir/syntax.ts";
import type { Simplifier } from "../../simplifier/simplify.ts";
import type { CoreOp, CoreStmt } from "./ir.ts";

/** A reduction of scalars as applications of its operator, if `elements` knows them. */
export function reduceFew(
  { op, blocks: [operator] }: CoreStmt,
  s: Simplifier<CoreOp>,
  elements: () => readonly Atom[] | undefined,
): readonly Atom[] | undefined {
  if (op.kind !== "reduce" || op.laws.identity.length !== 1) return undefined;
  const values = elements() ?? [];
  if (!values.some(isVar)) return undefined;
  return values.reduce<readonly Atom[]>(
    (total, x) => s.inline(operator, [...total, x]),
    op.laws.identity,
  );
}
