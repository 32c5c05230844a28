/** Constant folding and algebra on scalars. Float arithmetic is never reassociated. */
import { isAtLeastAsChecked, operandsOf, type Definitions } from "../analysis/definitions.ts";
import { isFloat, MAX_INT, MIN_INT } from "../ir/scalar-types.ts";
import { evaluator, operandType, resultType, SCALAR_PRIMITIVES } from "../ir/scalars.ts";
import type { ScalarOp } from "../ir/scalars.ts";
import { bool, constant, isConstant, isVar, sameAtom, scalarTypeOf } from "../ir/syntax.ts";
import type { Atom } from "../ir/syntax.ts";

export function foldScalar(
  op: ScalarOp,
  args: readonly Atom[],
  facts: Definitions,
): Atom | undefined {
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
function foldExact(op: ScalarOp, [a, b]: readonly Atom[], facts: Definitions): Atom | undefined {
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
    case "div":
      return isConstant(b, 1) ? a : undefined;
    case "and":
      if (isConstant(b, 0)) return b;
      return a === b || isConstant(b, allBits) ? a : undefined;
    case "or":
      if (isConstant(b, allBits)) return b;
      return a === b || isConstant(b, 0) ? a : undefined;
    case "max":
    case "min":
      return isConstant(b, op === "max" ? MIN_INT : MAX_INT) ? a : undefined;
    case "not":
      return operandsOf(a, "not", facts)?.[0];
    case "eq":
    case "ne":
      return isAtLeastAsChecked(a, b, facts) ? bool(op === "eq") : undefined;
    case "le":
    case "lt":
      return a === b ? bool(op === "le") : undefined;
    default:
      return undefined;
  }
}
