/**
 * Removes statements, and results of statements, that nothing needs.
 *
 *     x = a * b                                   y = if c { 2 } else { 4 }
 *     y, z = if c { 2, x } else { 4, 0 }          return y
 *     return y
 */
import type { Effects } from "../analysis/effects.ts";
import type { Atom, Block, Operation, Stmt } from "../ir/syntax.ts";

/** The statement without the work that only its dead results need. */
export type Prune<Op> = (stmt: Stmt<Op>, isLive: (atom: Atom) => boolean) => Stmt<Op>;

/** For a statement whose results are those of its blocks. */
export function pruneResults<Op>(stmt: Stmt<Op>, isLive: (atom: Atom) => boolean): Stmt<Op> {
  const kept = (_: Atom, k: number): boolean => isLive(stmt.results[k]);
  const blocks = stmt.blocks.map((block) => ({ ...block, results: block.results.filter(kept) }));
  return { ...stmt, blocks, results: stmt.results.filter(kept) };
}

const RETURN_BLOCK_RESULTS = new Set(["if", "loop", "continue", "versions"]);

export function removeDeadCode<Op extends Operation>(
  root: Block<Op>,
  effects: Effects,
  prune: Prune<Op> = (stmt) => stmt,
): Block<Op> {
  const live = new Set<Atom>();
  const isLive = (atom: Atom): boolean => live.has(atom);
  const sweep = (block: Block<Op>): Block<Op> => {
    for (const result of block.results) live.add(result);
    const body: Stmt<Op>[] = [];
    for (const whole of block.body.toReversed()) {
      if (!whole.results.some(isLive) && !effects.isKept(whole)) continue;
      const stmt = (RETURN_BLOCK_RESULTS.has(whole.op.kind) ? pruneResults : prune)(whole, isLive);
      for (const arg of stmt.args) live.add(arg);
      body.push({ ...stmt, blocks: stmt.blocks.map(sweep) });
    }
    return { ...block, body: body.reverse() };
  };
  return sweep(root);
}
