/**
 * Effects: what a statement does besides computing its results, and so what may be done to it.
 *
 *     print (text)              ordered: nothing moves across it
 *     error (site, text)        kept: it runs even if nothing uses it
 *     x = guard i by i < n      may fail: dropped if unused, and never run where it was not asked for
 *     x = a + b                 total: may run anywhere
 */
import { SCALAR_PRIMITIVES } from "../ir/scalars.ts";
import { isControl, isScalar, isVar, scalarTypeOf } from "../ir/syntax.ts";
import type { Operation, Stmt, Unit } from "../ir/syntax.ts";
import { someStmt } from "../ir/traverse.ts";
import { calleeOf, CallGraph } from "./call-graph.ts";

const ORDERED = new Set(["print", "echo", "import", "export", "system", "clock"]);

function isOrdered({ op }: Stmt<Operation>): boolean {
  return ORDERED.has(op.kind);
}

function mustRun({ op }: Stmt<Operation>): boolean {
  return ORDERED.has(op.kind) || op.kind === "error" || (isControl(op, "guard") && op.kept);
}

/** Whether the statement may leave by a `continue` of the loop around it. */
export function continues({ op, blocks }: Stmt<Operation>): boolean {
  if (op.kind !== "if") return op.kind === "continue";
  return blocks.some(({ body }) => body.length > 0 && continues(body[body.length - 1]));
}

export class Effects {
  private readonly ordered: ReadonlySet<string>;
  private readonly kept: ReadonlySet<string>;

  constructor(unit: Unit<Operation>, graph = new CallGraph(unit)) {
    this.ordered = graph.reaching((fn) => fn.opaque || someStmt(fn.block.body, isOrdered));
    this.kept = graph.reaching((fn) => fn.opaque || someStmt(fn.block.body, mustRun));
  }

  /** Does input or output, or reads the clock: nothing may move across it. */
  isOrdered(stmt: Stmt<Operation>): boolean {
    return has(stmt, isOrdered, this.ordered);
  }

  /** Must run even if its results are unused. */
  isKept(stmt: Stmt<Operation>): boolean {
    return stmt.op.kind !== "scalar" && (continues(stmt) || has(stmt, mustRun, this.kept));
  }
}

function has(
  stmt: Stmt<Operation>,
  direct: (stmt: Stmt<Operation>) => boolean,
  callees: ReadonlySet<string>,
): boolean {
  return someStmt([stmt], (inner) => direct(inner) || callees.has(calleeOf(inner.op) ?? ""));
}

/** A scalar operation that is harmless on any operands, and so may run where it was not asked to. */
export function isTotal({ op, args }: Stmt<Operation>): boolean {
  if (!isControl(op, "scalar")) return false;
  if (!SCALAR_PRIMITIVES[op.op].partial?.includes(scalarTypeOf(args[0]))) return true;
  return (op.op === "div" || op.op === "rem") && !isVar(args[1]) && args[1].value !== 0;
}

/** Cannot fail, and costs next to nothing. */
export function isHarmless(stmt: Stmt<Operation>): boolean {
  if (stmt.op.kind === "literal") return stmt.args.every((arg) => isScalar(arg.type));
  return isTotal(stmt) || ["length", "slice", "clock"].includes(stmt.op.kind);
}

/** Whether the statement may write in place to a vector that it is given. */
export function mayOverwrite({ op, results }: Stmt<Operation>): boolean {
  return (
    ["own", "claim", "call", "if", "loop"].includes(op.kind) &&
    results.some((r) => !isScalar(r.type))
  );
}
