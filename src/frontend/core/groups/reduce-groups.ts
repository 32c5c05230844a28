/**
 * Replaces "group, then count or reduce each group" by a combining write, so that nothing is sorted.
 *
 *   groups = grouped (..., ids, values, order)     totals = combine (identities, ids, {(1, x) : x in values})
 *   each (#groups) { g =>                          each (#order) { k => g = order[k]
 *     key, row = groups[g]                           count, total = totals[g]
 *     (key, #row, add_reduce (row)) }                (keys[g], count, total) }
 *
 * A reduction that needs another's result, as a variance needs the mean, gets a later write. The groups
 * are left to the sort if anything else reads them, and on a GPU, where numbering the keys would make
 * the host wait more often than sorting them does.
 */
import { definitionsIn } from "../../../analysis/definitions.ts";
import { Effects } from "../../../analysis/effects.ts";
import { Builder } from "../../../ir/builder.ts";
import type { Capabilities } from "../../../ir/capabilities.ts";
import type { Atom, Var } from "../../../ir/syntax.ts";
import { forEachStmt, lookup, mapFunctions, rewriteStmts, someStmt } from "../../../ir/traverse.ts";
import { removeDeadCode } from "../../../simplifier/dead-code.ts";
import { simplify } from "../../../simplifier/simplify.ts";
import type { CoreBlock, CoreOp, CoreStmt, CoreUnit } from "../ir.ts";
import { CORE_RULES } from "../optimise.ts";
import { GroupReductions } from "./reductions.ts";
export function reduceGroups(unit: CoreUnit, { memory }: Capabilities): CoreUnit {
  const effects = new Effects(unit);
  const settled = mapFunctions(unit, (block) => {
    const groupings: Var[] = [];
    forEachStmt(
      block.body,
      ({ op, results }) => op.kind === "grouped" && groupings.push(results[0]),
    );
    if (groupings.length === 0) return block;
    const fused =
      memory === "device"
        ? block
        : groupings.reduce((b, groups) => withoutGroups(b, groups, effects) ?? b, block);
    return rewriteStmts(fused, bySorting);
  });
  return simplify(settled, CORE_RULES);
}

function bySorting(stmt: CoreStmt): CoreStmt[] {
  if (stmt.op.kind !== "grouped") return [stmt];
  return [{ ...stmt, op: { kind: "append" }, args: stmt.args.slice(0, 1) }];
}

/** The function's block, if it can do without these groups. */
function withoutGroups(root: CoreBlock, groups: Var, effects: Effects): CoreBlock | undefined {
  const [, keys, ids, values, order] = definitionsIn(root).definition(groups)?.args ?? [];
  if (!keys) return undefined;
  const b = new Builder<CoreOp>();
  /** The groups, and what sieves have left of them, with the ids of their elements. */
  const selections = new Map([[groups as Atom, order]]);
  const visit = (block: CoreBlock): CoreBlock =>
    b.block(block.params, () => (block.body.forEach(statement), block.results));
  const statement = (stmt: CoreStmt): void => {
    const { op, args, blocks, results } = stmt;
    const numbers = selections.get(args[0]);
    b.span = stmt.span;
    if (numbers && op.kind === "length") return b.push({ ...stmt, args: [numbers] });
    if (numbers && op.kind === "pack")
      selections.set(results[0], b.emit(op, [numbers, args[1]], [numbers])[0]);
    const readsGroup = (inner: CoreStmt): boolean =>
      inner.op.kind === "at" &&
      selections.has(inner.args[0]) &&
      inner.args[1] === blocks[0].params[0];
    const read = op.kind === "each" ? blocks[0].body.find(readsGroup) : undefined;
    // Inside a further apply-to-each, a write over all members would be repeated for every element.
    const mayEnter = op.kind === "if" || someStmt([stmt], (inner) => inner.results[0] === groups);
    if (!read) return b.push(mayEnter ? { ...stmt, blocks: blocks.map(visit) } : stmt);
    new GroupReductions(b, { keys, ids, values }, effects).emit(stmt, read, {
      numbers: lookup(selections, read.args[0]),
      isAll: read.args[0] === groups,
    });
  };
  const block = removeDeadCode(visit(root), effects);
  return someStmt(block.body, ({ results }) => results[0] === groups) ? undefined : block;
}
