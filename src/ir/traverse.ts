/** Walks and rewrites that do not depend on the operations. */
import { freshLike, isVar } from "./syntax.ts";
import type { Atom, Block, Stmt, Unit, Var } from "./syntax.ts";

export function forEachStmt<Op>(body: readonly Stmt<Op>[], visit: (stmt: Stmt<Op>) => void): void {
  for (const stmt of body) {
    visit(stmt);
    for (const block of stmt.blocks) forEachStmt(block.body, visit);
  }
}

export function someStmt<Op>(
  body: readonly Stmt<Op>[],
  test: (stmt: Stmt<Op>) => boolean,
): boolean {
  return body.some((stmt) => test(stmt) || stmt.blocks.some((b) => someStmt(b.body, test)));
}

/** The number of statements, nested ones included. */
export function sizeOf<Op>(body: readonly Stmt<Op>[]): number {
  let size = 0;
  forEachStmt(body, () => size++);
  return size;
}

/** The variables that the block uses and does not bind, in order of first use. */
export function freeVars<Op>(block: Block<Op>): Set<Var> {
  const bound = new Set<Var>();
  const free = new Set<Var>();
  const use = (atom: Atom): void => {
    if (isVar(atom) && !bound.has(atom)) free.add(atom);
  };
  const walk = ({ params, body, results }: Block<Op>): void => {
    for (const param of params) bound.add(param);
    for (const stmt of body) {
      stmt.args.forEach(use);
      stmt.blocks.forEach(walk);
      for (const result of stmt.results) bound.add(result);
    }
    results.forEach(use);
  };
  walk(block);
  return free;
}

/** The variables that a statement needs, its blocks' included. */
export function usesOf<Op>(stmt: Stmt<Op>): Set<Var> {
  if (stmt.blocks.length === 0) return new Set(stmt.args.filter(isVar));
  return freeVars({ params: [], body: [stmt], results: [] });
}

/** The statements of `body` that `result` needs, unless there are more than `limit`. */
export function sliceFor<Op>(
  result: Atom,
  body: readonly Stmt<Op>[],
  limit: number,
): Stmt<Op>[] | undefined {
  const needed = new Set([result]);
  const slice: Stmt<Op>[] = [];
  for (let k = body.length - 1; k >= 0; k--) {
    if (!body[k].results.some((r) => needed.has(r))) continue;
    if (slice.unshift(body[k]) > limit) return undefined;
    usesOf(body[k]).forEach((v) => needed.add(v));
  }
  return slice;
}

/** A copy with fresh variables, in which those in `substitution` are replaced. The map is extended. */
export function copyBlock<Op>(
  block: Block<Op>,
  substitution = new Map<Var, Atom>(),
  renamed: (v: Var) => Var = freshLike,
): Block<Op> {
  const atom = (a: Atom): Atom => (isVar(a) ? (substitution.get(a) ?? a) : a);
  const rebind = (old: Var): Var => {
    const fresh = renamed(old);
    substitution.set(old, fresh);
    return fresh;
  };
  const params = block.params.map(rebind);
  const body = block.body.map((stmt) => ({
    ...stmt,
    args: stmt.args.map(atom),
    blocks: stmt.blocks.map((inner) => copyBlock(inner, substitution, renamed)),
    results: stmt.results.map(rebind),
  }));
  return { params, body, results: block.results.map(atom) };
}

/** A copy of the block's statements and results, with `args` in place of its parameters. */
export function instantiate<Op>(block: Block<Op>, args: readonly Atom[]): Block<Op> {
  const substitution = new Map(block.params.map((param, k) => [param, args[k]]));
  return copyBlock({ ...block, params: [] }, substitution);
}

/**
 * Replaces each statement, inner ones first, by those that `rewrite` gives for it. A block in which
 * nothing has changed stays the same object.
 */
export function rewriteStmts<Op>(
  block: Block<Op>,
  rewrite: (stmt: Stmt<Op>) => readonly Stmt<Op>[],
): Block<Op> {
  const body = block.body.flatMap((stmt) => {
    const blocks = stmt.blocks.map((inner) => rewriteStmts(inner, rewrite));
    return rewrite(sameItems(blocks, stmt.blocks) ? stmt : { ...stmt, blocks });
  });
  return sameItems(body, block.body) ? block : { ...block, body };
}

function sameItems<T>(a: readonly T[], b: readonly T[]): boolean {
  return a.length === b.length && a.every((item, k) => item === b[k]);
}

export function mapFunctions<From, To>(
  unit: Unit<From>,
  transform: (block: Block<From>) => Block<To>,
): Unit<To> {
  const functions = unit.functions.map(({ simplified, ...fn }) => {
    const block = transform(fn.block);
    return { ...fn, block, simplified: Object.is(block, simplified) ? simplified : undefined };
  });
  return { ...unit, functions };
}

/** `map.get(key)`, where a missing key is a bug in the compiler. */
export function lookup<K, V>(map: ReadonlyMap<K, V>, key: K): V {
  const value = map.get(key);
  if (value === undefined) throw new Error(`nothing is known of ${JSON.stringify(key)}`);
  return value;
}
