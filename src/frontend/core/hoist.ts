/**
 * Moves work that is the same for every element out of an apply-to-each, so that
 * `{x / sum(a) : x in a}` sums once and its body becomes a thunk. The moved statements run only if
 * there is an element, since they may fail.
 */
import { Effects } from "../../analysis/effects.ts";
import { Builder } from "../../ir/builder.ts";
import { constant, int, isScalar, type Atom, type Type, type Var } from "../../ir/syntax.ts";
import {
  copyBlock,
  freeVars,
  mapFunctions,
  rewriteStmts,
  someStmt,
  usesOf,
} from "../../ir/traverse.ts";
import type { CoreOp, CoreStmt, CoreUnit } from "./ir.ts";

export function hoistInvariants(unit: CoreUnit): CoreUnit {
  const effects = new Effects(unit);
  const hoist = (stmt: CoreStmt): CoreStmt[] =>
    stmt.op.kind === "each" ? hoistFrom(stmt, effects) : [stmt];
  return mapFunctions(unit, (block) => rewriteStmts(block, hoist));
}

/** Whether a statement costs more than a few scalar operations, leaving its blocks aside. */
export function isBulk({ op }: CoreStmt): boolean {
  return !["scalar", "guard", "if", "length", "at", "slice"].includes(op.kind);
}

function hoistFrom(each: CoreStmt, effects: Effects): CoreStmt[] {
  // Moved ahead of output, a failure would lose that output.
  if (effects.isOrdered(each)) return [each];
  const [block] = each.blocks;
  const varying = new Set<Var>(block.params);
  const moved: CoreStmt[] = [];
  const staying: CoreStmt[] = [];
  for (const stmt of block.body) {
    const stays = [...usesOf(stmt)].some((v) => varying.has(v));
    if (stays) stmt.results.forEach((result) => varying.add(result));
    (stays ? staying : moved).push(stmt);
  }
  if (!someStmt(moved, isBulk)) return [each];

  const inner = { ...block, body: staying };
  const free = freeVars(inner);
  const needed = moved.flatMap((stmt) => stmt.results).filter((result) => free.has(result));
  const b = new Builder<CoreOp>();
  b.span = each.span;
  const [body] = b.collect(() => {
    // Constant literals are free and cannot fail; left visible, they can still be folded.
    const isData = ({ op, args }: CoreStmt): boolean =>
      op.kind === "literal" && args.every((arg) => arg.kind === "constant");
    const data = new Set(moved.filter(isData).flatMap((stmt) => stmt.results));
    moved.filter(isData).forEach((stmt) => b.push(stmt));
    const computed = needed.filter((v) => !data.has(v));
    const values = b.branch(
      b.scalar("lt", int(0), each.args[0]),
      () => (moved.filter((stmt) => !isData(stmt)).forEach((stmt) => b.push(stmt)), computed),
      () => computed.map(({ type }) => blank(type, b)),
    );
    const substitution = new Map<Var, Atom>(computed.map((v, k) => [v, values[k]]));
    b.push({ ...each, blocks: [copyBlock(inner, substitution)] });
  });
  return body;
}

export function blank(type: Type, b: Builder<CoreOp>): Atom {
  return isScalar(type) ? constant(type, 0) : b.emit({ kind: "literal", count: 0 }, [], [type])[0];
}
