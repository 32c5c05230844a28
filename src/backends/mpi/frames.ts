/** Finds the variables that a suspended element must keep. */
import type { Var } from "../../ir/syntax.ts";
import type { ImpStmt } from "../imp/ir.ts";
import { allStmts, exprsOf, innerStmts } from "../imp/traverse.ts";

export function isAwait(stmt: ImpStmt): boolean {
  return stmt.kind === "runtime" && stmt.name === "await";
}

/** Those with an `await` between their declaration and a use, or in a loop that uses them again. */
export function frameOf(body: readonly ImpStmt[]): Set<Var> {
  const kept = new Set<Var>();
  /** The number of awaits before each declaration. */
  const declared = new Map<Var, number>();
  let awaits = 0;
  const use = (stmt: ImpStmt): void => {
    for (const expr of exprsOf(stmt))
      if (expr.kind === "var" && (declared.get(expr) ?? awaits) < awaits) kept.add(expr);
  };
  const visit = (stmt: ImpStmt): void => {
    const inside = stmt.kind === "loop" ? allStmts([stmt]) : [];
    // Nothing of the loop's own is declared yet, so this keeps just what comes from outside it.
    if (inside.some(isAwait)) {
      awaits++;
      inside.forEach(use);
    }
    use(stmt);
    if (isAwait(stmt)) awaits++;
    if (stmt.kind === "let") declared.set(stmt.variable, awaits);
    // An answer is written into the frame, whether or not it is then used.
    if (stmt.kind === "let" && stmt.value?.kind === "runtime" && stmt.value.name === "request")
      kept.add(stmt.variable);
    innerStmts(stmt).forEach(visit);
  };
  body.forEach(visit);
  return kept;
}
