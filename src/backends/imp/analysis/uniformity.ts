/** Which variables of a loop's body are the same in all lanes. */
import { Uniformity } from "../../../analysis/uniformity.ts";
import type { Var } from "../../../ir/syntax.ts";
import type { ImpStmt } from "../ir.ts";
import { continuesOf, subexpressions } from "../traverse.ts";

/** A variable that is assigned varies, since some lanes may not reach the assignment. */
export function uniformityAcross(seeds: readonly Var[], stmts: readonly ImpStmt[]): Uniformity {
  const uniformity = new Uniformity(seeds);
  for (const stmt of stmts) {
    if (stmt.kind === "let" && stmt.value)
      uniformity.depend(stmt.variable, subexpressions(stmt.value));
    else if (stmt.kind === "let" || stmt.kind === "set") uniformity.markVarying(stmt.variable);
    if (stmt.kind === "prefix") for (const v of stmt.results) uniformity.markVarying(v);
    if (stmt.kind !== "loop") continue;
    // If all lanes that go on do so by one `continue`, they agree on what it passes them alike.
    const nexts = continuesOf(stmt.body);
    stmt.state.forEach((v, k) => {
      if (nexts.length > 1) uniformity.markVarying(v);
      else for (const values of nexts) uniformity.depend(v, subexpressions(values[k]));
    });
  }
  return uniformity;
}
