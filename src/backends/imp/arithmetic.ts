/** Shorthand for the index arithmetic of the skeletons. A number stands for that int. */
import type { ScalarOp } from "../../frontend/anf/scalars.ts";
import { int } from "../../frontend/anf/syntax.ts";
import { apply } from "./builder.ts";
import type { Expr } from "./ir.ts";

type Operand = Expr | number;

function shorthand(op: ScalarOp): (...operands: Operand[]) => Expr {
  return (...operands) => apply(op, ...operands.map((x) => (typeof x === "number" ? int(x) : x)));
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
