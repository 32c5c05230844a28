/**
 * Counts references: a block owns the vectors that it binds, and gives each up at its last use.
 *
 *     a = f (xs)                     retain (xs)
 *     s = REDUCE xs, a               a = f (xs)              the call takes a reference
 *     return s                       s = REDUCE xs, a
 *                                    release (xs); release (a)
 *                                    return s
 *
 * A call, a loop, a write or a result takes a reference over, after a `retain` unless that is the last
 * use. So a write finds its target unshared whenever nothing else needs it, and a recursive call keeps
 * alive only what follows it uses.
 */
import { continues } from "../../analysis/effects.ts";
import { isScalar, isVar, type Atom, type Var } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { freeVars, lookup, mapFunctions, usesOf } from "../../ir/traverse.ts";
import { asKernel, type CuBlock, type CuStmt, type CuUnit } from "../ir/ir.ts";
import { borrowedIn, usedUp } from "./borrowing.ts";

export function countReferences(unit: CuUnit): CuUnit {
  const borrowed = borrowedIn(unit);
  const params = new Map(unit.functions.map(({ name, block }) => [name, block.params]));
  const counted: Counted = (atoms) =>
    [...atoms].filter(isVar).filter((v) => !isScalar(v.type) && !borrowed.has(v));
  const lent = ({ op, args }: CuStmt): Atom[] =>
    op.kind === "call" ? args.filter((_, k) => borrowed.has(lookup(params, op.callee)[k])) : [];
  return mapFunctions(unit, (block) => plan(block, [], { counted, lent }));
}

type Counted = (atoms: Iterable<Atom>) => Var[];

interface Ownership {
  /** Those of the atoms that are vectors, and not borrowed. */
  readonly counted: Counted;
  /** The arguments that a call only borrows. */
  readonly lent: (stmt: CuStmt) => Atom[];
}

/** The vectors whose references the statement takes over. */
function moves(stmt: CuStmt, { counted, lent }: Ownership): Var[] {
  const taken = [...usedUp(stmt)];
  for (const arg of lent(stmt)) taken.splice(taken.indexOf(arg), 1);
  return counted(taken);
}

/** Those of them that go to one of its blocks. A block only borrows any other outer vector. */
function takenBy(block: CuBlock, stmt: CuStmt, counted: Counted): Var[] {
  if (stmt.op.kind === "fork") return counted(freeVars(block));
  if (block !== stmt.blocks[0]) return [];
  const extending = asKernel(stmt)?.consumers.filter(({ soac }) => soac.kind === "extend") ?? [];
  return counted(extending.flatMap((c) => c.targets ?? []));
}

/** `inherited` are outer vectors that the block must give up. */
function plan(block: CuBlock, inherited: readonly Var[], ownership: Ownership): CuBlock {
  const { counted, lent } = ownership;
  const countsNothing =
    inherited.length + counted([...block.params, ...block.results]).length === 0;
  if (countsNothing && isThunk(block.body)) return block;
  const lastUse = new Map<Atom, number>();
  const uses = block.body.map((stmt) => counted(usesOf(stmt)));
  uses.forEach((used, k) => used.forEach((v) => lastUse.set(v, k)));
  block.results.forEach((result) => lastUse.set(result, Infinity));

  const body: CuStmt[] = [];
  const count = (kind: "retain" | "release", v: Var): void =>
    void body.push({ results: [], op: { kind }, args: [v], blocks: [] });
  const owned = new Set<Var>();
  const acquire = (fresh: readonly Var[]): void =>
    fresh.forEach((v) => (lastUse.has(v) ? owned.add(v) : count("release", v)));
  /** Retains for every move but those that can take a reference out of `spare`. */
  const move = (moved: readonly Var[], spare: Set<Var>): void =>
    moved.forEach((v) => spare.delete(v) || count("retain", v));

  acquire([...inherited, ...counted(block.params)]);
  for (const [k, stmt] of block.body.entries()) {
    const dying = new Set(uses[k].filter((v) => lastUse.get(v) === k && owned.delete(v)));
    if (stmt.op.kind === "continue") {
      move(moves(stmt, ownership), dying);
      return { ...block, body: [...body, stmt] };
    }
    if (stmt.op.kind === "if") {
      if (continues(stmt) && owned.size > 0) throw new Error("a vector outlives a continue");
      body.push({
        ...stmt,
        blocks: stmt.blocks.map((branch) => plan(branch, [...dying], ownership)),
      });
    } else {
      const borrowed = stmt.blocks.flatMap((inner) => {
        const taken = takenBy(inner, stmt, counted);
        return [...freeVars(inner)].filter((v) => !taken.includes(v));
      });
      const stillRead = [...borrowed, ...counted(lent(stmt))].filter((v) => dying.delete(v));
      move(moves(stmt, ownership), dying);
      body.push({
        ...stmt,
        blocks: stmt.blocks.map((inner) => plan(inner, takenBy(inner, stmt, counted), ownership)),
      });
      [...dying, ...stillRead].forEach((v) => count("release", v));
    }
    acquire(counted(stmt.results));
  }
  move(counted(block.results), owned);
  return { ...block, body };
}
