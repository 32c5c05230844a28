/**
 * The invariants and induction variables of a loop, over a piece of its range that is cut short enough.
 *
 *   k = i - 1           steps by 1
 *   inside = 0 <= k     invariant, until `k` reaches 0
 *   m = max(k, 0)       steps by 1 or by 0, until then
 *   r = rem(k, n)       steps by 1, until it wraps round
 *   x = a[k]            varies
 */
import { isComparison, SCALAR_PRIMITIVES } from "../../../ir/scalars.ts";
import type { Var } from "../../../ir/syntax.ts";
import type { Expr, For, ImpStmt } from "../ir.ts";
import { scalarOf } from "../ir.ts";
import {
  allExprs,
  allStmts,
  assignedIn,
  declaredIn,
  subexpressions,
  writtenVectors,
} from "../traverse.ts";

/** An `induction` variable steps by 1. `either` is one in some pieces, and invariant in others. */
export type Evolution = "invariant" | "induction" | "either" | "varying";

/** Pieces that are shorter than two registers cost more to set up than they save. */
const LEAST_PERIOD = 32;

export class Evolutions {
  /** The statements whose results are as they are only up to some position. */
  readonly cuts = new Set<ImpStmt>();
  /** The checks that the first position of a piece makes for all. */
  readonly checks = new Set<ImpStmt>();
  private readonly evolutions = new Map<Expr, Evolution>();
  private readonly written: ReadonlySet<Expr>;
  private readonly assigned: ReadonlySet<Var>;
  private readonly indices: ReadonlySet<Expr>;

  constructor({ index, body }: For) {
    this.written = writtenVectors(body);
    this.assigned = assignedIn(body);
    this.indices = indicesIn(body);
    for (const v of [...this.assigned, ...declaredIn(body)]) this.evolutions.set(v, "varying");
    this.evolutions.set(index, "induction");
    this.visit(body, { isReached: true });
  }

  of(expr: Expr): Evolution {
    if (expr.kind === "var" || expr.kind === "constant")
      return this.evolutions.get(expr) ?? "invariant";
    if (expr.kind === "load")
      return this.of(expr.index) === "invariant" && !this.written.has(expr.vector)
        ? "invariant"
        : "varying";
    const [a = "invariant", b = "invariant", ...rest] = expr.args.map((arg) => this.of(arg));
    if ([a, b, ...rest].every((evolution) => evolution === "invariant")) return "invariant";
    if (expr.kind !== "apply") return "varying";
    if (b === "invariant" && (expr.op === "add" || expr.op === "sub")) return a;
    if (a === "induction" && b === "induction" && expr.op === "sub") return "invariant";
    return a === "invariant" && expr.op === "add" ? b : "varying";
  }

  /** `isReached`: whether all positions of a piece get here if its first does. */
  private visit(body: readonly ImpStmt[], { isReached }: { isReached: boolean }): void {
    body.forEach((stmt, k) => {
      if (stmt.kind === "let" && !stmt.value && isReached) {
        // The result of a conditional, which is invariant unless one of its assignments says otherwise.
        this.evolutions.set(stmt.variable, "invariant");
      } else if (stmt.kind === "let" && stmt.value && !this.assigned.has(stmt.variable)) {
        // What a check has passed must not be used ahead of the check.
        const isHeldBack = k > 0 && this.isCheckInLoop(body[k - 1]);
        const mayMove = !isHeldBack && (isReached || isTotal(stmt.value));
        this.evolutions.set(
          stmt.variable,
          mayMove ? this.ofDefinition(stmt, stmt.value) : "varying",
        );
      } else if (stmt.kind === "if") {
        const inner = { isReached: isReached && this.of(stmt.condition) === "invariant" };
        [stmt.yes, stmt.no].forEach((branch) => this.visit(branch, inner));
      } else if (stmt.kind === "fail") {
        const isKnown = [stmt.site, ...stmt.details].every((expr) => this.of(expr) !== "varying");
        if (isReached && isKnown) this.checks.add(stmt);
      } else if (stmt.kind !== "set" || !isReached || this.of(stmt.value) !== "invariant") {
        for (const v of assignedIn([stmt])) this.evolutions.set(v, "varying");
      }
    });
  }

  private isCheckInLoop(stmt: ImpStmt): boolean {
    const failure = stmt.kind === "if" ? stmt.yes.at(0) : undefined;
    return failure?.kind === "fail" && !this.checks.has(failure);
  }

  private ofDefinition(stmt: ImpStmt & { variable: Var }, value: Expr): Evolution {
    const plain = this.of(value);
    if (plain !== "varying" || value.kind !== "apply") return plain;
    const { op, args } = value;
    const evolutions = args.map((arg) => this.of(arg));
    if (evolutions.includes("varying") || args.slice(-2).some((arg) => scalarOf(arg) !== "i32"))
      return "varying";
    if (op === "select" && this.indices.has(stmt.variable))
      return evolutions[1] === "induction" && evolutions[2] === "induction"
        ? "induction"
        : "either";
    const cut = (evolution: Evolution): Evolution => (this.cuts.add(stmt), evolution);
    const isInStep = evolutions.every((evolution) => evolution === "induction");
    if (isComparison(op) && (isInStep || evolutions.includes("invariant"))) return cut("invariant");
    if (args.length !== 2 || !evolutions.includes("invariant")) return "varying";
    if (!this.indices.has(stmt.variable)) return "varying";
    if (op === "min" || op === "max") return cut("either");
    const isShort = args[1].kind === "constant" && args[1].value < LEAST_PERIOD;
    if (evolutions[0] !== "induction" || isShort) return "varying";
    return op === "rem" ? cut("induction") : op === "div" ? cut("invariant") : "varying";
  }
}

function isTotal(expr: Expr): boolean {
  return subexpressions(expr).every(
    (part) =>
      part.kind !== "load" && !(part.kind === "apply" && SCALAR_PRIMITIVES[part.op].partial),
  );
}

/** What the places of the loads are computed from. */
function indicesIn(body: readonly ImpStmt[]): Set<Expr> {
  const indices = new Set(
    allExprs(body).flatMap((expr) => (expr.kind === "load" ? subexpressions(expr.index) : [])),
  );
  for (const stmt of allStmts(body).reverse())
    if (stmt.kind === "let" && stmt.value && indices.has(stmt.variable))
      for (const part of subexpressions(stmt.value)) indices.add(part);
  return indices;
}
