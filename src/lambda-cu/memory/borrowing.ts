/**
 * Finds the vectors that a recursive function need not count, since its caller keeps them alive.
 *
 *   function walk (tree, i):          `tree` is borrowed: it is only read, and handed on as it is
 *     ... walk (tree, left[i]) ...
 *
 * A parameter that is not handed on stays owned, so that it can be freed before the recursion.
 */
import { type Atom, isScalar, type Var } from "../../ir/syntax.ts";
import { freeVars } from "../../ir/traverse.ts";
import { asKernel, type CuBlock, type CuFn, type CuStmt, type CuUnit } from "../ir/ir.ts";

/** The parameters, of functions and of loops, that hold no reference. */
export function borrowedIn(unit: CuUnit): ReadonlySet<Atom> {
  const borrowed = new Set<Atom>();
  for (const fn of unit.functions) if (!fn.opaque) for (const v of borrowedBy(fn)) borrowed.add(v);
  return borrowed;
}

function borrowedBy({ name, block: root }: CuFn): Atom[] {
  /** Each argument with the parameter that it becomes. */
  const calls: [Atom, Atom][] = [];
  const rounds: [Atom, Atom][] = [];
  const owned = new Set<Atom>();
  const candidates = new Set<Atom>(root.params);
  const visit = ({ body, results }: CuBlock, state: readonly Var[]): void => {
    results.forEach((result) => owned.add(result));
    for (const stmt of body) {
      const { op, args, blocks } = stmt;
      const inner = op.kind === "loop" ? blocks[0].params : state;
      if (op.kind === "loop") inner.forEach((param) => candidates.add(param));
      if (op.kind === "loop" || op.kind === "continue")
        args.forEach((arg, k) => rounds.push([arg, inner[k]]));
      else if (op.kind === "call" && op.callee === name)
        args.forEach((arg, k) => calls.push([arg, root.params[k]]));
      else for (const v of op.kind === "fork" ? args : usedUp(stmt)) owned.add(v);
      for (const block of blocks) visit(block, inner);
    }
  };
  visit(root, []);
  const isBorrowed = (v: Atom): boolean => candidates.has(v) && !owned.has(v) && !isScalar(v.type);
  // A loop cannot keep an argument alive for its next round, so both ends must agree.
  const links = [...calls, ...rounds];
  for (let size = -1; size !== owned.size;) {
    size = owned.size;
    for (const [arg, param] of links)
      if (!isBorrowed(arg) || !isBorrowed(param)) owned.add(arg).add(param);
  }
  const handedOn = new Set(calls.flat());
  for (const v of handedOn)
    for (const pair of rounds) if (pair.includes(v)) pair.forEach((other) => handedOn.add(other));
  return [...handedOn].filter(isBorrowed);
}

/** The vectors whose references the statement takes over, unless they are borrowed. */
export function usedUp(stmt: CuStmt): readonly Atom[] {
  switch (stmt.op.kind) {
    case "call":
    case "loop":
    case "continue":
    case "own":
    case "claim":
      return stmt.args;
    case "reopen":
    case "extend":
    case "grow":
    case "put":
      return stmt.args.slice(0, 1);
    case "fork":
      return [...stmt.args, ...stmt.blocks.flatMap((block) => [...freeVars(block)])];
    default:
      return asKernel(stmt)?.consumers.flatMap((c) => c.targets ?? []) ?? [];
  }
}
