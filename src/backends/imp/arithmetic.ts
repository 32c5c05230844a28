/** Shorthand for the index arithmetic of the skeletons. A number stands for that int. */
import type { ScalarOp } from "../../ir/scalars.ts";
import { bool, int } from "../../ir/syntax.ts";
import { apply } from "./builder.ts";
import type { Expr } from "./ir.ts";

type Operand = Expr | number;

function shorthand(op: ScalarOp): (...operands: Operand[]) => Expr {
  return (...operands) => {
    const args = operands.map((x) => (typeof x === "number" ? int(x) : x));
    return decided(op, args) ?? apply(op, ...args);
  };
}

/** A skeleton that is written once for two cases passes the case as a constant bool. */
function decided(op: ScalarOp, args: readonly Expr[]): Expr | undefined {
  const k = args.findIndex((arg) => arg.kind === "constant" && arg.type === "bool");
  const known = args.at(k);
  if (k < 0 || known?.kind !== "constant") return undefined;
  if (op === "not") return bool(!known.value);
  if (op === "select" && k === 0) return args[known.value ? 1 : 2];
  if (op !== "and" && op !== "or") return undefined;
  return Boolean(known.value) === (op === "and") ? args[1 - k] : known;
}

export const add = shorthand("add");
export const sub = shorthand("sub");
export const mul = shorthand("mul");
export const div = shorthand("div");
export const min = shorthand("min");
export const max = shorthand("max");
export const and = shorthand("and");
export const or = shorthand("or");
export const xor = shorthand("xor");
export const not = shorthand("not");
export const shl = shorthand("shl");
export const shr = shorthand("shr");
export const eq = shorthand("eq");
export const ne = shorthand("ne");
export const lt = shorthand("lt");
export const le = shorthand("le");
export const select = shorthand("select");
