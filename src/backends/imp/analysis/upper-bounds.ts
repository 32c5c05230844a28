/**
 * Upper bounds of the ints in a loop's body that are never negative.
 *
 *   x = text[i]                  255, for a vector of bytes
 *   n = select(flag, 1, 0) + x   256
 */
import { MAX_BYTE, MAX_INT } from "../../../ir/scalar-types.ts";
import { isBytes } from "../../../ir/syntax.ts";
import { type Expr, type ImpStmt, scalarOf } from "../ir.ts";
import { allStmts } from "../traverse.ts";

export class UpperBounds {
  /** What is assigned to each variable of the loop, unless it is carried round an inner one. */
  private readonly values = new Map<Expr, Expr[]>();
  private readonly bounds = new Map<Expr, number>();

  constructor(body: readonly ImpStmt[]) {
    for (const stmt of allStmts(body)) {
      if (stmt.kind === "let") this.values.set(stmt.variable, stmt.value ? [stmt.value] : []);
      if (stmt.kind === "set") this.values.get(stmt.variable)?.push(stmt.value);
      if (stmt.kind === "loop") for (const v of stmt.state) this.values.delete(v);
    }
  }

  /** The most that the value can be. It is infinite if the value may be negative. */
  of(expr: Expr): number {
    const bound = this.bounds.get(expr) ?? this.boundBy(expr);
    this.bounds.set(expr, bound);
    return bound;
  }

  private boundBy(expr: Expr): number {
    if (scalarOf(expr) === "bool") return 1;
    if (expr.kind === "constant") return expr.value < 0 ? Infinity : expr.value;
    if (expr.kind === "load") return isBytes(expr.vector.type) ? MAX_BYTE : Infinity;
    const parts = expr.kind === "apply" ? expr.args.slice(-2) : this.values.get(expr);
    const bounds = parts?.map((part) => this.of(part)) ?? [Infinity];
    if (expr.kind !== "apply" || ["select", "min", "max"].includes(expr.op))
      return Math.max(0, ...bounds);
    if (expr.op === "and") return Math.min(...bounds);
    const sum = ["add", "or", "xor"].includes(expr.op) ? bounds[0] + bounds[1] : Infinity;
    return sum <= MAX_INT ? sum : Infinity;
  }
}
