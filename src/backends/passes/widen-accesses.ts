/**
 * Has a GPU thread that only maps move four neighbouring elements at a time.
 *
 *     device kernel(i, a, b, out):          device kernel(i, a, b, out) in fours a, out:
 *       out[i] = a[i] + b[a[i]]               out[i] = a[i] + b[a[i]]
 *
 * One wide access takes a quarter of the instructions. A vector is left alone if it is also read
 * at other positions than the element's own, or if its elements take two words.
 */
import { accessPatterns } from "../../analysis/access.ts";
import { isScalar, scalarTypeOf, type Var } from "../../ir/syntax.ts";
import type { Expr, ImpFn, ImpProgram } from "../imp/ir.ts";
import { allExprs } from "../imp/traverse.ts";

/** Every device can bind this many beside the failure record. More may have to share an array. */
const SURE_BINDINGS = 7;

export function widenAccesses(program: ImpProgram): ImpProgram {
  const widen = (fn: ImpFn): ImpFn =>
    fn.team === "thread" ? { ...fn, inFours: alignedIn(fn) } : fn;
  return { ...program, functions: program.functions.map(widen) };
}

function alignedIn({ params: [position, ...params], body }: ImpFn): Var[] {
  const patternOf = accessPatterns<Expr>({
    indices: [position],
    isUniform: () => false,
    definition: () => undefined,
  });
  const gathered = allExprs(body).flatMap((expr) =>
    expr.kind === "load" && patternOf(expr.index).kind !== "affine" ? expr.vector : [],
  );
  const vectors = params.filter(({ type }) => !isScalar(type));
  return vectors.length <= SURE_BINDINGS
    ? vectors.filter((v) => !gathered.includes(v) && scalarTypeOf(v) !== "f64")
    : [];
}
