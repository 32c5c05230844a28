import type { Var } from "../../ir/syntax.ts";
import type { Expr, ImpStmt } from "./ir.ts";

export function innerStmts(stmt: ImpStmt): readonly ImpStmt[] {
  switch (stmt.kind) {
    case "if":
      return [...stmt.yes, ...stmt.no];
    case "for":
    case "loop":
      return stmt.body;
    case "fork":
      return stmt.calls;
    default:
      return [];
  }
}

/** The statements and all those inside them, in the order of the text. */
export function allStmts(body: readonly ImpStmt[], found: ImpStmt[] = []): ImpStmt[] {
  for (const stmt of body) {
    found.push(stmt);
    allStmts(innerStmts(stmt), found);
  }
  return found;
}

/** Whether control may reach the end of the statements. */
export function fallsThrough(body: readonly ImpStmt[]): boolean {
  return body.every((stmt) =>
    stmt.kind === "if"
      ? fallsThrough(stmt.yes) || fallsThrough(stmt.no)
      : !["continue", "return", "fail"].includes(stmt.kind),
  );
}

/** The expressions of the statement itself, with the variables that it assigns or stores into. */
export function operandsOf(stmt: ImpStmt): readonly Expr[] {
  switch (stmt.kind) {
    case "let":
      return stmt.value ? [stmt.value] : [];
    case "set":
      return [stmt.variable, stmt.value];
    case "store":
    case "raise":
      return [stmt.vector, stmt.index, stmt.value];
    case "compress":
      return [stmt.cursor, stmt.flag, ...stmt.writes.flatMap((w) => [w.vector, w.value])];
    case "if":
      return [stmt.condition];
    case "for":
      return [stmt.from, stmt.to, stmt.step, stmt.lanes?.limit].filter((expr) => !!expr);
    case "loop":
      return stmt.state;
    case "fork":
      return [];
    case "call":
    case "runtime":
      return stmt.args;
    case "launch":
      return [stmt.count, ...stmt.args];
    case "fail":
      return [stmt.site, ...stmt.details];
    case "echo":
      return stmt.leaves;
    case "continue":
    case "return":
    case "literal":
      return stmt.values;
  }
}

export function subexpressions(expr: Expr): Expr[] {
  if (expr.kind === "load") return [expr, expr.vector, ...subexpressions(expr.index)];
  return "args" in expr ? [expr, ...expr.args.flatMap(subexpressions)] : [expr];
}

/** Every expression anywhere in the statements. */
export function allExprs(body: readonly ImpStmt[]): Expr[] {
  return allStmts(body).flatMap(operandsOf).flatMap(subexpressions);
}

/** The variables that are declared anywhere in the statements. */
export function declaredIn(body: readonly ImpStmt[]): Var[] {
  return allStmts(body).flatMap((stmt) => {
    if (stmt.kind === "let" || stmt.kind === "literal") return stmt.variable;
    return stmt.kind === "for" ? stmt.index : stmt.kind === "call" ? stmt.results : [];
  });
}

/** The vectors that the statements load from or write to. */
export function accessedVectors(body: readonly ImpStmt[]): Set<Expr> {
  const loaded = allExprs(body).flatMap((expr) => (expr.kind === "load" ? [expr.vector] : []));
  return new Set([...writtenVectors(body), ...loaded]);
}

/** The vectors that the statements write to. */
export function writtenVectors(body: readonly ImpStmt[]): Set<Expr> {
  const written = allStmts(body).flatMap((stmt) => {
    if (stmt.kind === "compress") return stmt.writes.map((write) => write.vector);
    return stmt.kind === "store" || stmt.kind === "raise" ? [stmt.vector] : [];
  });
  return new Set(written);
}
