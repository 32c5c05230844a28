/** Constant folding and algebra on scalars. Float arithmetic is never reassociated. */
import { isFloat, MAX_INT, MIN_INT } from "../ir/scalar-types.ts";
import { evaluator, operandType, resultType, SCALAR_PRIMITIVES } from "../ir/scalars.ts";
import type { ScalarOp } from "../ir/scalars.ts";
import {
  bool,
  constant,
  isConstant,
  isControl,
  isVar,
  sameAtom,
  scalarTypeOf,
  type Atom,
  type Operation,
  type Stmt,
} from "../ir/syntax.ts";

/** What the simplifier knows about the atoms in scope. */
export interface Facts {
  definition(atom: Atom): Stmt<Operation> | undefined;
  /** For a position that an apply-to-each runs over, how many there are. */
  limit(atom: Atom): Atom | undefined;
}

export function foldScalar(op: ScalarOp, args: readonly Atom[], facts: Facts): Atom | undefined {
  const types = args.map(scalarTypeOf);
  const type = operandType(op, types);
  if (args.every((arg) => arg.kind === "constant") && !SCALAR_PRIMITIVES[op].approximate) {
    const [a, b, c] = args.map((arg) => arg.value);
    const isSpecified = op !== "to_i32" || (a >= MIN_INT && a <= MAX_INT);
    const value = isSpecified ? evaluator(op, types)?.(a, b, c) : undefined;
    return value === undefined ? undefined : constant(resultType(op, types), value);
  }
  if (op === "select") return foldSelect(args);
  return isFloat(type) ? undefined : foldExact(op, args, facts);
}

function foldSelect([condition, yes, no]: readonly Atom[]): Atom | undefined {
  if (!isVar(condition)) return condition.value ? yes : no;
  if (sameAtom(yes, no)) return yes;
  return sameAtom(yes, bool(true)) && sameAtom(no, bool(false)) ? condition : undefined;
}

/** Identities of ints and bools. The simplifier puts the constant of a commutative operation last. */
function foldExact(op: ScalarOp, [a, b]: readonly Atom[], facts: Facts): Atom | undefined {
  const allBits = a.type === "bool" ? 1 : -1;
  switch (op) {
    case "add":
    case "xor":
    case "shl":
    case "shr":
      return isConstant(b, 0) ? a : undefined;
    case "sub":
      if (a === b) return constant(scalarTypeOf(a), 0);
      return isConstant(b, 0) ? a : undefined;
    case "mul":
      if (isConstant(b, 0)) return b;
      return isConstant(b, 1) ? a : undefined;
    case "add_sizes":
      return isConstant(b, 0) && isNatural(a, facts) ? a : undefined;
    case "div":
      return isConstant(b, 1) ? a : undefined;
    case "and":
      if (isConstant(b, 0)) return b;
      return a === b || isConstant(b, allBits) ? a : undefined;
    case "or":
      if (isConstant(b, allBits)) return b;
      return a === b || isConstant(b, 0) ? a : undefined;
    case "not":
      return operandsOf(a, "not", facts)?.[0];
    case "eq":
    case "ne":
      return isAtLeastAsChecked(a, b, facts) ? bool(op === "eq") : undefined;
    case "le":
      if (a === b) return bool(true);
      return !isVar(a) && a.value <= 0 && isNatural(b, facts) ? bool(true) : undefined;
    case "lt": {
      if (a === b || (!isVar(b) && b.value <= 0 && isNatural(a, facts))) return bool(false);
      const limit = facts.limit(a);
      return limit && isAtLeastAsChecked(limit, b, facts) ? bool(true) : undefined;
    }
    default:
      return undefined;
  }
}

/** The operands of `atom`, if `op` defines it. */
export function operandsOf(
  atom: Atom,
  op: ScalarOp,
  facts: Pick<Facts, "definition">,
): readonly Atom[] | undefined {
  const stmt = facts.definition(atom);
  return stmt && isControl(stmt.op, "scalar") && stmt.op.op === op ? stmt.args : undefined;
}

/** How far the searches below follow definitions. */
const REACH = 8;
const MOST_SEARCHED = 64;

/** Whether `a` is `b`, or `b` after guards, or a value that a guard has found equal to `b`. */
export function isAtLeastAsChecked(a: Atom, b: Atom, facts: Pick<Facts, "definition">): boolean {
  const equal = new Set([a]);
  for (const atom of equal) {
    if (sameAtom(atom, b)) return true;
    const guard = facts.definition(atom);
    if (guard?.op.kind !== "guard" || equal.size > MOST_SEARCHED) continue;
    const [condition, , value] = guard.args;
    const sides = operandsOf(condition, "eq", facts) ?? [];
    equal.add(value);
    if (sides.some((side) => sameAtom(side, value))) sides.forEach((side) => equal.add(side));
  }
  return false;
}

/** Whether the atom, or one of the operands that it is computed from nearby, passes the test. */
export function derivesFrom(
  atom: Atom,
  test: (atom: Atom) => boolean,
  facts: Pick<Facts, "definition">,
): boolean {
  const sources = new Set([atom]);
  for (const source of sources) {
    if (test(source)) return true;
    const stmt = facts.definition(source);
    const follows =
      stmt && ["scalar", "guard", "at"].includes(stmt.op.kind) && sources.size < MOST_SEARCHED;
    if (follows) stmt.args.forEach((arg) => sources.add(arg));
  }
  return false;
}

/** Whether an int is known not to be negative. */
export function isNatural(atom: Atom, facts: Facts, reach = REACH): boolean {
  if (!isVar(atom)) return atom.value >= 0;
  if (facts.limit(atom)) return true;
  const stmt = facts.definition(atom);
  if (!stmt || reach === 0) return false;
  const natural = (arg: Atom): boolean => isNatural(arg, facts, reach - 1);
  const { op, args } = stmt;
  if (["length", "pack", "partition"].includes(op.kind)) return true;
  if (op.kind === "guard") {
    const test = operandsOf(args[0], "le", facts);
    return natural(args[2]) || (test?.[1] === args[2] && natural(test[0]));
  }
  if (!isControl(op, "scalar")) return false;
  switch (op.op) {
    case "rem":
    case "shr":
      return natural(args[0]);
    case "div":
    case "min":
      return args.every(natural);
    case "and":
    case "max":
      return args.some(natural);
    default:
      return false;
  }
}
