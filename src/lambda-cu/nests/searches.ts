/** Reductions whose total is settled by the first element that changes it: `any`, `all` and `find`. */
import { definitionsIn, operandsOf } from "../../analysis/definitions.ts";
import { Builder } from "../../ir/builder.ts";
import { primitiveOf } from "../../ir/operators.ts";
import { type Atom, type Constant, sameAtom } from "../../ir/syntax.ts";
import { someStmt } from "../../ir/traverse.ts";
import type { CuOp, CuStmt, Kernel } from "../ir/ir.ts";

/**
 * If the kernel is a search: its total so long as later elements can still change that. One whose
 * elements may fail is none, since a failure anywhere must be reported; nor is one that scans.
 */
export function unansweredOf({ space, params, body, consumers }: Kernel): Constant | undefined {
  if (space.kind !== "flat" || consumers.length !== 1) return undefined;
  const [{ soac, inputs }] = consumers;
  const needsAll = ({ op, results }: CuStmt): boolean =>
    ["guard", "call", "prefix"].includes(op.kind) || results.length === 0;
  if (soac.kind !== "reduce" || someStmt(body, needsAll)) return undefined;
  const [operator, [identity]] = [primitiveOf(soac.operator.block), soac.operator.laws.identity];
  if (operator === "and" || operator === "or")
    return identity.type === "bool" ? identity : undefined;
  const choices = operandsOf(
    inputs[0],
    "select",
    definitionsIn({ params, body, results: [] }),
  )?.slice(1);
  const isFirstPosition =
    operator === "min" && choices?.every((x) => x === params[0] || sameAtom(x, identity));
  return isFirstPosition ? identity : undefined;
}

export function isUnanswered(b: Builder<CuOp>, total: Atom, unanswered: Constant): Atom {
  if (total.type !== "bool") return b.scalar("eq", total, unanswered);
  return unanswered.value ? total : b.scalar("not", total);
}
