/**
 * Whether a loop can run in lanes of one byte, four times as many as those of ints.
 *
 *   n = select(a[i - 1], 1, 0) + select(a[i + 1], 1, 0)      from 0 to 2, so `n == 1` can be decided
 *   out[i] = n == 1
 *
 * Such a lane has the low eight bits of an int. Those are all that sums, products and logic need of
 * their operands, and all that a vector of bytes stores. Whatever else takes an int must know that
 * it fits.
 */
import { MAX_BYTE } from "../../../ir/scalar-types.ts";
import { isComparison, type ScalarOp } from "../../../ir/scalars.ts";
import { isBytes, type Var } from "../../../ir/syntax.ts";
import { UpperBounds } from "../../imp/analysis/upper-bounds.ts";
import { type Expr, type ImpStmt, type Lanes, scalarOf } from "../../imp/ir.ts";
import { allExprs, allStmts } from "../../imp/traverse.ts";
import type { LanePlan } from "./plan.ts";

const MODULAR: readonly ScalarOp[] = ["add", "sub", "mul", "and", "or", "xor", "select"];

export class ByteLanes {
  private readonly bounds: UpperBounds;

  constructor(
    private readonly plan: Pick<LanePlan, "varies" | "steps">,
    private readonly body: readonly ImpStmt[],
  ) {
    this.bounds = new UpperBounds(body);
  }

  suffice({ accumulators }: Lanes): boolean {
    const stmts = allStmts(this.body);
    const totals = accumulators.flatMap(({ variables }) => variables);
    const iterates = stmts.some(({ kind }) => kind === "loop");
    const suits = (stmt: ImpStmt): boolean => {
      switch (stmt.kind) {
        case "store":
          return holdsBytes(stmt.vector);
        // Lanes of bytes hand over what a filter keeps one by one, which pays only if it is little.
        case "compress":
          return iterates && stmt.writes.every(({ value }) => this.isKnown(value));
        case "fail":
          return [stmt.site, ...stmt.details].every((detail) => this.isKnown(detail));
        case "set":
          return !totals.includes(stmt.variable) || this.addsByte(stmt.value, stmt.variable);
        case "if":
          return !stmt.inTurn;
        default:
          return stmt.kind !== "prefix";
      }
    };
    const varying = allExprs(this.body).filter((expr) => this.plan.varies(expr));
    return (
      accumulators.every(({ op, variables: [{ type }] }) =>
        type === "bool" ? op === "or" || op === "and" : op === "add",
      ) &&
      varying.some(({ kind }) => kind === "load") &&
      varying.every((expr) => this.canCompute(expr)) &&
      stmts.every(suits)
    );
  }

  isByte(expr: Expr): boolean {
    return this.bounds.of(expr) <= MAX_BYTE;
  }

  /** Whether scalar code can get the whole value of any lane. */
  private isKnown(expr: Expr): boolean {
    return !this.plan.varies(expr) || this.plan.steps(expr) || this.isByte(expr);
  }

  private addsByte(sum: Expr, total: Var): boolean {
    return sum.kind === "apply" && sum.args.every((arg) => arg === total || this.isByte(arg));
  }

  private canCompute(expr: Expr): boolean {
    if (!["i32", "bool"].includes(scalarOf(expr))) return false;
    if (expr.kind === "load") return holdsBytes(expr.vector) && this.plan.steps(expr.index);
    if (expr.kind !== "apply") return true;
    const { op, args } = expr;
    if (MODULAR.includes(op) || scalarOf(args[0]) === "bool") return true;
    if (isComparison(op))
      return (
        args.every((arg) => this.isByte(arg)) ||
        (args.some((arg) => !this.plan.varies(arg)) && args.every((arg) => this.isKnown(arg)))
      );
    return (op === "min" || op === "max") && args.every((arg) => this.isByte(arg));
  }
}

function holdsBytes(vector: Var): boolean {
  return isBytes(vector.type) || scalarOf(vector) === "bool";
}
