/**
 * How the values of a loop move over a piece of its range, given that the piece is cut short enough.
 *
 *   k = i - 1           steps by 1
 *   inside = 0 <= k     stays, until `k` reaches 0
 *   m = max(k, 0)       steps by 1 or by 0, until then
 *   r = rem(k, n)       steps by 1, until it wraps round
 *   x = a[k]            varies
 */
import { isComparison, SCALAR_PRIMITIVES } from "../../../ir/scalars.ts";
import type { Var } from "../../../ir/syntax.ts";
import type { Expr, For, ImpStmt } from "../../imp/ir.ts";
import { scalarOf } from "../../imp/ir.ts";
import {
  allExprs,
  allStmts,
  assignedIn,
  declaredIn,
  subexpressions,
  writtenVectors,
} from "../../imp/traverse.ts";

/** `either` steps in some pieces and stays in others. */
export type Motion = "stays" | "steps" | "either" | "varies";

/** Pieces that are shorter than two registers cost more to set up than they save. */
const LEAST_PERIOD = 32;

export class Motions {
  /** The statements whose results are as they are only up to some position. */
  readonly cuts = new Set<ImpStmt>();
  /** The checks that the first position of a piece makes for all. */
  readonly checks = new Set<ImpStmt>();
  private readonly motions = new Map<Expr, Motion>();
  private readonly written: ReadonlySet<Expr>;
  private readonly assigned: ReadonlySet<Var>;
  private readonly indices: ReadonlySet<Expr>;

  constructor({ index, body }: For) {
    this.written = writtenVectors(body);
    this.assigned = assignedIn(body);
    this.indices = indicesIn(body);
    for (const v of [...this.assigned, ...declaredIn(body)]) this.motions.set(v, "varies");
    this.motions.set(index, "steps");
    this.visit(body, { isReached: true });
  }

  of(expr: Expr): Motion {
    if (expr.kind === "var" || expr.kind === "constant") return this.motions.get(expr) ?? "stays";
    if (expr.kind === "load")
      return this.of(expr.index) === "stays" && !this.written.has(expr.vector) ? "stays" : "varies";
    const [a = "stays", b = "stays", ...rest] = expr.args.map((arg) => this.of(arg));
    if ([a, b, ...rest].every((motion) => motion === "stays")) return "stays";
    if (expr.kind !== "apply") return "varies";
    if (b === "stays" && (expr.op === "add" || expr.op === "sub")) return a;
    if (a === "steps" && b === "steps" && expr.op === "sub") return "stays";
    return a === "stays" && expr.op === "add" ? b : "varies";
  }

  /** `isReached`: whether all positions of a piece get here if its first does. */
  private visit(body: readonly ImpStmt[], { isReached }: { isReached: boolean }): void {
    body.forEach((stmt, k) => {
      if (stmt.kind === "let" && !stmt.value && isReached) {
        // The result of a conditional, which stays unless one of its assignments says otherwise.
        this.motions.set(stmt.variable, "stays");
      } else if (stmt.kind === "let" && stmt.value && !this.assigned.has(stmt.variable)) {
        // What a check has passed must not be used ahead of the check.
        const isHeldBack = k > 0 && this.staysBehind(body[k - 1]);
        const mayMove = !isHeldBack && (isReached || isTotal(stmt.value));
        this.motions.set(stmt.variable, mayMove ? this.ofDefinition(stmt, stmt.value) : "varies");
      } else if (stmt.kind === "if") {
        const inner = { isReached: isReached && this.of(stmt.condition) === "stays" };
        [stmt.yes, stmt.no].forEach((branch) => this.visit(branch, inner));
      } else if (stmt.kind === "fail") {
        const isKnown = [stmt.site, ...stmt.details].every((expr) => this.of(expr) !== "varies");
        if (isReached && isKnown) this.checks.add(stmt);
      } else if (stmt.kind !== "set" || !isReached || this.of(stmt.value) !== "stays") {
        for (const v of assignedIn([stmt])) this.motions.set(v, "varies");
      }
    });
  }

  private staysBehind(stmt: ImpStmt): boolean {
    const failure = stmt.kind === "if" ? stmt.yes.at(0) : undefined;
    return failure?.kind === "fail" && !this.checks.has(failure);
  }

  private ofDefinition(stmt: ImpStmt & { variable: Var }, value: Expr): Motion {
    const plain = this.of(value);
    if (plain !== "varies" || value.kind !== "apply") return plain;
    const { op, args } = value;
    const motions = args.map((arg) => this.of(arg));
    if (motions.includes("varies") || args.slice(-2).some((arg) => scalarOf(arg) !== "i32"))
      return "varies";
    if (op === "select" && this.indices.has(stmt.variable))
      return motions[1] === "steps" && motions[2] === "steps" ? "steps" : "either";
    const cut = (motion: Motion): Motion => (this.cuts.add(stmt), motion);
    const isInStep = motions.every((motion) => motion === "steps");
    if (isComparison(op) && (isInStep || motions.includes("stays"))) return cut("stays");
    if (args.length !== 2 || !motions.includes("stays")) return "varies";
    if (!this.indices.has(stmt.variable)) return "varies";
    if (op === "min" || op === "max") return cut("either");
    const isShort = args[1].kind === "constant" && args[1].value < LEAST_PERIOD;
    if (motions[0] !== "steps" || isShort) return "varies";
    return op === "rem" ? cut("steps") : op === "div" ? cut("stays") : "varies";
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
