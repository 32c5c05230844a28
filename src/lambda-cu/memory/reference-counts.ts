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
import { freeVars, mapFunctions, usesOf } from "../../ir/traverse.ts";
import { asKernel, type CuBlock, type CuStmt, type CuUnit } from "../ir/ir.ts";

export function countReferences(unit: CuUnit): CuUnit {
  return mapFunctions(unit, (block) => plan(block, []));
}

function vectors(atoms: Iterable<Atom>): Var[] {
  return [...atoms].filter(isVar).filter((v) => !isScalar(v.type));
}

/** The vectors whose references the statement takes over. */
function moves(stmt: CuStmt): Var[] {
  switch (stmt.op.kind) {
    case "call":
    case "loop":
    case "continue":
    case "own":
    case "claim":
      return vectors(stmt.args);
    case "reopen":
    case "extend":
    case "grow":
    case "put":
      return vectors(stmt.args.slice(0, 1));
    case "fork":
      return vectors([...stmt.args, ...stmt.blocks.flatMap((block) => [...freeVars(block)])]);
    default:
      return vectors(asKernel(stmt)?.consumers.flatMap((c) => c.targets ?? []) ?? []);
  }
}

/** Those of them that go to one of its blocks. A block only borrows any other outer vector. */
function takenBy(block: CuBlock, stmt: CuStmt): Var[] {
  if (stmt.op.kind === "fork") return vectors(freeVars(block));
  if (block !== stmt.blocks[0]) return [];
  const extending = asKernel(stmt)?.consumers.filter(({ soac }) => soac.kind === "extend") ?? [];
  return vectors(extending.flatMap((c) => c.targets ?? []));
}

/** `inherited` are outer vectors that the block must give up. */
function plan(block: CuBlock, inherited: readonly Var[]): CuBlock {
  const countsNothing =
    inherited.length + vectors([...block.params, ...block.results]).length === 0;
  if (countsNothing && isThunk(block.body)) return block;
  const lastUse = new Map<Atom, number>();
  const uses = block.body.map((stmt) => vectors(usesOf(stmt)));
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

  acquire([...inherited, ...vectors(block.params)]);
  for (const [k, stmt] of block.body.entries()) {
    const dying = new Set(uses[k].filter((v) => lastUse.get(v) === k && owned.delete(v)));
    if (stmt.op.kind === "continue") {
      move(moves(stmt), dying);
      return { ...block, body: [...body, stmt] };
    }
    if (stmt.op.kind === "if") {
      if (continues(stmt) && owned.size > 0) throw new Error("a vector outlives a continue");
      body.push({ ...stmt, blocks: stmt.blocks.map((branch) => plan(branch, [...dying])) });
    } else {
      const borrowed = stmt.blocks.flatMap((inner) => {
        const taken = takenBy(inner, stmt);
        return [...freeVars(inner)].filter((v) => !taken.includes(v));
      });
      const stillRead = borrowed.filter((v) => dying.delete(v));
      move(moves(stmt), dying);
      body.push({ ...stmt, blocks: stmt.blocks.map((inner) => plan(inner, takenBy(inner, stmt))) });
      [...dying, ...stillRead].forEach((v) => count("release", v));
    }
    acquire(vectors(stmt.results));
  }
  move(vectors(block.results), owned);
  return { ...block, body };
}
