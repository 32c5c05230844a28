/** Where values come from: the statement that defines each, and what following those a little way shows. */
import type { ScalarOp } from "../ir/scalars.ts";
import { isControl, isScalar, sameAtom } from "../ir/syntax.ts";
import type { Atom, Block, Operation, Stmt } from "../ir/syntax.ts";
import { forEachStmt } from "../ir/traverse.ts";

export interface Definitions<Op extends Operation = Operation> {
  definition(atom: Atom): Stmt<Op> | undefined;
}

/** A search gives up after so many atoms, which keeps compile time linear. */
const MOST_SEARCHED = 64;

/** Those of every variable that a statement of the block binds, however deeply. */
export function definitionsIn<Op extends Operation>({ body }: Block<Op>): Definitions<Op> {
  const definitions = new Map<Atom, Stmt<Op>>();
  forEachStmt(body, (stmt) => stmt.results.forEach((result) => definitions.set(result, stmt)));
  return { definition: (atom) => definitions.get(atom) };
}

/** The operands of `atom`, if `op` defines it. */
export function operandsOf(
  atom: Atom,
  op: ScalarOp,
  known: Definitions,
): readonly Atom[] | undefined {
  const stmt = known.definition(atom);
  return stmt && isControl(stmt.op, "scalar") && stmt.op.op === op ? stmt.args : undefined;
}

/** Whether `a` is `b`, or `b` after guards, or a value that a guard has found equal to `b`. */
export function isAtLeastAsChecked(a: Atom, b: Atom, known: Definitions): boolean {
  if (known.definition(a)?.op.kind !== "guard") return sameAtom(a, b);
  const equal = new Set([a]);
  for (const atom of equal) {
    if (sameAtom(atom, b)) return true;
    const guard = known.definition(atom);
    if (guard?.op.kind !== "guard" || equal.size > MOST_SEARCHED) continue;
    const [condition, , value] = guard.args;
    const sides = operandsOf(condition, "eq", known) ?? [];
    equal.add(value);
    if (sides.some((side) => sameAtom(side, value))) sides.forEach((side) => equal.add(side));
  }
  return false;
}

/** The atoms, and the operands nearby that they are computed from by scalar code and reads. */
export function sourcesOf(atoms: readonly Atom[], known: Definitions): Set<Atom> {
  const sources = new Set(atoms);
  for (const source of sources) {
    const stmt = known.definition(source);
    const follows =
      stmt &&
      ["scalar", "guard", "at", "load"].includes(stmt.op.kind) &&
      sources.size < MOST_SEARCHED;
    if (follows) stmt.args.forEach((arg) => sources.add(arg));
  }
  return sources;
}

/** Whether every check that the `dropped` atoms rest on is still made for the sake of the `kept`. */
export function losesNoCheck(
  dropped: readonly Atom[],
  kept: readonly Atom[],
  known: Definitions,
): boolean {
  const safe = sourcesOf(kept, known);
  const doubtful = new Set(dropped);
  for (const atom of doubtful) {
    const stmt = safe.has(atom) ? undefined : known.definition(atom);
    if (!stmt || (stmt.op.kind === "length" && known.definition(stmt.args[0])?.op.kind !== "at"))
      continue;
    if (
      !["scalar", "length", "at"].includes(stmt.op.kind) ||
      (stmt.op.kind === "at" && isScalar(atom.type)) ||
      doubtful.size > MOST_SEARCHED
    )
      return false;
    // The length of a row rests on the check of its index.
    stmt.args.slice(stmt.op.kind === "at" ? 1 : 0).forEach((arg) => doubtful.add(arg));
  }
  return true;
}
