/**
 * Constant folding and algebra on scalars. Float arithmetic is never reassociated, and an operand
 * that may fail is never dropped: `v[k] * 0` still checks `k`.
 */
import { isAtLeastAsChecked, operandsOf, type Definitions } from "../analysis/definitions.ts";
import { identityOf } from "../ir/operators.ts";
import {
  isFloat,
  MAX_INT,
  MAX_LONG,
  MIN_INT,
  MIN_LONG,
  type ScalarValue,
} from "../ir/scalar-types.ts";
import { evaluator, operandType, resultType, SCALAR_PRIMITIVES } from "../ir/scalars.ts";
import type { ScalarOp } from "../ir/scalars.ts";
import {
  bool,
  constant,
  isConstant,
  isVar,
  sameAtom,
  scalarTypeOf,
  valueOfConstant,
} from "../ir/syntax.ts";
import type { Atom } from "../ir/syntax.ts";

export interface Facts extends Definitions {
  /** Whether the atom is sure to have a value, so that leaving it unused hides no failure. */
  cannotFail(atom: Atom): boolean;
}

export function foldScalar(op: ScalarOp, args: readonly Atom[], facts: Facts): Atom | undefined {
  const types = args.map(scalarTypeOf);
  if (args.every((arg) => arg.kind === "constant") && !SCALAR_PRIMITIVES[op].approximate) {
    const [a, b, c] = args.map(valueOfConstant);
    return isSpecified(op, a, b)
      ? constant(resultType(op, types), evaluator(op, types)(a, b, c))
      : undefined;
  }
  const isExact = op === "select" || !isFloat(operandType(op, types));
  const folded = isExact ? foldExact(op, args, facts) : undefined;
  // The rules for `not` and `xor` only undo an earlier one, and so keep all that it read.
  const isSpared = (arg: Atom): boolean =>
    arg === folded || ["not", "xor"].includes(op) || facts.cannotFail(arg);
  return folded && args.every(isSpared) ? folded : undefined;
}

function isSpecified(op: ScalarOp, a: ScalarValue, b: ScalarValue): boolean {
  if (op === "to_i32") return a >= MIN_INT && a <= MAX_INT;
  return op === "to_i64"
    ? a >= MIN_LONG && a <= MAX_LONG
    : b !== 0n || (op !== "div" && op !== "rem");
}

/** Identities of ints and bools. The simplifier puts the constant of a commutative operation last. */
function foldExact(op: ScalarOp, [a, b, c]: readonly Atom[], facts: Definitions): Atom | undefined {
  const allBits = a.type === "bool" ? 1 : -1;
  switch (op) {
    case "select":
      if (!isVar(a)) return a.value ? b : c;
      if (sameAtom(b, c)) return b;
      return sameAtom(b, bool(true)) && sameAtom(c, bool(false)) ? a : undefined;
    case "xor": {
      const [inner, mask] = operandsOf(a, "xor", facts) ?? [];
      if (mask && sameAtom(mask, b)) return inner;
      return isConstant(b, 0) ? a : undefined;
    }
    case "add":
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
      return sameAtom(b, identityOf(op, scalarTypeOf(b))) ? a : undefined;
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
