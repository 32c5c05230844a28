import type { Var } from "../../ir/syntax.ts";
import type { Expr, For, ImpProgram, ImpStmt, Prefix } from "./ir.ts";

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
      : !["continue", "break", "return", "fail"].includes(stmt.kind),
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
      return [stmt.vector, stmt.index, stmt.value, ...(stmt.old ? [stmt.old] : [])];
    case "prefix": {
      const { variables, others, fold } = stmt.totals;
      const own = new Set<Expr>([...others, ...declaredIn(fold)]);
      return [
        ...variables,
        ...stmt.values,
        ...allExprs(fold).filter((x) => x.kind === "var" && !own.has(x)),
      ];
    }
    case "compress":
      return [stmt.cursor, stmt.flag, ...stmt.writes.flatMap((w) => [w.vector, w.value])];
    case "if":
      return [stmt.condition];
    case "for":
      return [stmt.from, stmt.to, stmt.step, stmt.lanes?.limit].filter((expr) => !!expr);
    case "loop":
      return stmt.state;
    case "fork":
    case "break":
      return [];
    case "gather":
      return [stmt.indices, ...stmt.fields.flatMap((field) => [field.register, field.vector])];
    case "call":
    case "runtime":
    case "lanes":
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

/** The expression and all those inside it. */
export function subexpressions(expr: Expr, found: Expr[] = []): Expr[] {
  found.push(expr);
  if (expr.kind === "load") found.push(expr.vector);
  if (expr.kind === "load") subexpressions(expr.index, found);
  else if ("args" in expr) for (const arg of expr.args) subexpressions(arg, found);
  return found;
}

/** Those of the statement itself. */
export function exprsOf(stmt: ImpStmt, found: Expr[] = []): Expr[] {
  for (const expr of operandsOf(stmt)) subexpressions(expr, found);
  return found;
}

/** Every expression anywhere in the statements. */
export function allExprs(body: readonly ImpStmt[]): Expr[] {
  const found: Expr[] = [];
  for (const stmt of allStmts(body)) exprsOf(stmt, found);
  return found;
}

/** Replaces each statement, inner ones first, by those that `rewrite` gives for it. */
export function rewriteBody(
  body: readonly ImpStmt[],
  rewrite: (stmt: ImpStmt) => readonly ImpStmt[],
): ImpStmt[] {
  const inner = (stmts: readonly ImpStmt[]): ImpStmt[] => rewriteBody(stmts, rewrite);
  return body.flatMap((stmt) => {
    if (stmt.kind === "if") return rewrite({ ...stmt, yes: inner(stmt.yes), no: inner(stmt.no) });
    return rewrite("body" in stmt ? { ...stmt, body: inner(stmt.body) } : stmt);
  });
}

/** Replaces each counted loop of the program, inner ones first. */
export function rewriteLoops(
  program: ImpProgram,
  rewrite: (loop: For) => readonly ImpStmt[],
): ImpProgram {
  const functions = program.functions.map((fn) =>
    allStmts(fn.body).some(({ kind }) => kind === "for")
      ? {
          ...fn,
          body: rewriteBody(fn.body, (stmt) => (stmt.kind === "for" ? rewrite(stmt) : [stmt])),
        }
      : fn,
  );
  return { ...program, functions };
}

/** The variables that the statements give a new value. */
export function assignedIn(body: readonly ImpStmt[]): Set<Var> {
  const assigned = allStmts(body).flatMap((stmt) => {
    if (stmt.kind === "set") return stmt.variable;
    if (stmt.kind === "prefix") return stmt.totals.variables;
    return stmt.kind === "compress" ? stmt.cursor : stmt.kind === "loop" ? stmt.state : [];
  });
  return new Set(assigned);
}

/** The value of each variable that the statements declare and never assign again. */
export function singleAssignments(body: readonly ImpStmt[]): Map<Var, Expr> {
  const [values, assigned] = [new Map<Var, Expr>(), assignedIn(body)];
  for (const stmt of allStmts(body))
    if (stmt.kind === "let" && stmt.value && !assigned.has(stmt.variable))
      values.set(stmt.variable, stmt.value);
  return values;
}

/** The values that each `continue` of the enclosing loop passes. */
export function continuesOf(body: readonly ImpStmt[]): (readonly Expr[])[] {
  return body.flatMap((stmt) => {
    if (stmt.kind === "if") return continuesOf([...stmt.yes, ...stmt.no]);
    return stmt.kind === "continue" ? [stmt.values] : [];
  });
}

/** The variables that are declared anywhere in the statements. */
export function declaredIn(body: readonly ImpStmt[]): Var[] {
  return allStmts(body).flatMap((stmt) => {
    if (stmt.kind === "let" || stmt.kind === "literal") return stmt.variable;
    return stmt.kind === "for" ? stmt.index : "results" in stmt ? stmt.results : [];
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
    return stmt.kind === "store" ? [stmt.vector] : [];
  });
  return new Set(written);
}

/** The vectors that the statements write to atomically. Every access to one of those is atomic. */
export function atomicVectors(body: readonly ImpStmt[]): Set<Expr> {
  return new Set(
    allStmts(body).flatMap((stmt) => (stmt.kind === "store" && stmt.atomic ? stmt.vector : [])),
  );
}

const COLLECTIVES = ["shuffle", "broadcast", "sum_lanes", "first_vote", "from_leader", "barrier"];

/** Whether every lane of a GPU's team must get through the statements together. */
export function isCollective(body: readonly ImpStmt[]): boolean {
  const waits = (expr: Expr | ImpStmt): boolean =>
    expr.kind === "runtime" && COLLECTIVES.includes(expr.name);
  return allStmts(body).some(waits) || allExprs(body).some(waits);
}

/** A step of a scan as plain statements. */
export function stepsOf({
  results,
  totals: { variables, others, fold },
  values,
  inclusive,
}: Prefix): ImpStmt[] {
  const declare = (names: readonly Var[], from: readonly Expr[]): ImpStmt[] =>
    names.map((variable, k) => ({ kind: "let", variable, value: from[k] }));
  const steps = [declare(results, variables), [...declare(others, values), ...fold]];
  return (inclusive ? steps.reverse() : steps).flat();
}
