/** Applies the operators of reductions and scans in imp. */
import { rounds } from "../../analysis/operators.ts";
import { builtIn, primitiveOf } from "../../ir/operators.ts";
import type { Var } from "../../ir/syntax.ts";
import { instantiate } from "../../ir/traverse.ts";
import type { CuOperator } from "../../lambda-cu/ir/ir.ts";
import { apply, type ImpBuilder, load } from "../imp/builder.ts";
import type { Expr } from "../imp/ir.ts";
import { translateBody } from "./statements.ts";

/** A reduction or scan in progress. */
export interface Running {
  readonly operator: CuOperator;
  readonly variables: readonly Var[];
}

/** The operator of counts. */
export const COUNTING: CuOperator = builtIn("add", "i32");

/** Emits `earlier ⊕ later`. */
export function combine(
  b: ImpBuilder,
  { block }: CuOperator,
  earlier: readonly Expr[],
  later: readonly Expr[],
): readonly Expr[] {
  const [operands, primitive] = [[...earlier, ...later], primitiveOf(block)];
  if (primitive) {
    const [first] = block.body[0].args;
    return [apply(primitive, ...(first === block.params[0] ? operands : operands.reverse()))];
  }
  const atoms = operands.map((x) => (x.kind === "var" || x.kind === "constant" ? x : b.let("", x)));
  const { body, results } = instantiate(block, atoms);
  translateBody({ b }, body);
  return results;
}

export function startFold(
  b: ImpBuilder,
  operator: CuOperator,
  from: readonly Expr[] = operator.laws.identity,
): Running {
  return { operator, variables: from.map((x) => b.let("total", x)) };
}

export function restart(b: ImpBuilder, { operator, variables }: Running): void {
  b.set(variables, operator.laws.identity);
}

export function accumulate(b: ImpBuilder, fold: Running, values: readonly Expr[]): void {
  b.set(fold.variables, combine(b, fold.operator, fold.variables, values));
}

/** Stores the values at one index of the vectors, or with an operator combines them with what is there. */
export function storeRow(
  b: ImpBuilder,
  vectors: readonly Var[],
  index: Expr,
  values: readonly Expr[],
  operator?: CuOperator,
): void {
  const old = vectors.map((vector) => load(vector, index));
  const row = operator
    ? combine(b, operator, old, values).map((value) => b.let("", value))
    : values;
  vectors.forEach((vector, n) => b.store(vector, index, row[n]));
}

/**
 * Whether the result may depend on how the elements are grouped: the operator rounds, or is known only
 * by the program's word for it.
 */
export function isInexact({ laws, block }: CuOperator): boolean {
  return !laws.commutes || rounds(block);
}
