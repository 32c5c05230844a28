/**
 * Moves work that is the same for every element out of an apply-to-each.
 *
 *     each (n) { i =>                total = if 0 < n then reduce (a) else 0.0
 *       total = reduce (a)           each (n) { i => a[i] / total }
 *       a[i] / total
 *     }
 *
 * The sum is then taken once, and the body becomes a thunk. The moved statements run only if there
 * is an element, since they may fail. Scalar work alone stays, and so does all of a body that does
 * input or output: moved ahead of the output, a failure would lose it.
 */
import { isBulk } from "../../analysis/cost.ts";
import { Effects } from "../../analysis/effects.ts";
import { splitUniform } from "../../analysis/uniformity.ts";
import { Builder } from "../../ir/builder.ts";
import { int, type Atom, type Var } from "../../ir/syntax.ts";
import { copyBlock, freeVars, mapFunctions, rewriteStmts, someStmt } from "../../ir/traverse.ts";
import type { CoreOp, CoreStmt, CoreUnit } from "./ir.ts";
import { blank } from "./sequences.ts";

export function hoistInvariants(unit: CoreUnit): CoreUnit {
  const effects = new Effects(unit);
  const hoist = (stmt: CoreStmt): CoreStmt[] =>
    stmt.op.kind === "each" ? hoistFrom(stmt, effects) : [stmt];
  return mapFunctions(unit, (block) => rewriteStmts(block, hoist));
}

function hoistFrom(each: CoreStmt, effects: Effects): CoreStmt[] {
  const [block] = each.blocks;
  if (!someStmt(block.body, isBulk) || effects.isOrdered(each)) return [each];
  const { uniform: moved, rest: staying } = splitUniform(block.body, block.params);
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
