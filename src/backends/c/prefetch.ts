/**
 * A loop that gathers, `v[indices[i]]`, asks early for what it will gather some iterations on. So
 * does a loop over segments whose elements are `v[starts[s] + j]`.
 */
import { int } from "../../frontend/anf/syntax.ts";
import { apply, runtime } from "../imp/builder.ts";
import type { Expr, For, ImpStmt } from "../imp/ir.ts";

/** Reading this far past the last index stays within a vector's padding. */
const ITERATIONS_AHEAD = 16;

export function withPrefetches(loop: For): For {
  /** For variables of the body: their value some iterations on, and how many loads that takes. */
  const ahead = new Map<Expr, { value: Expr; loads: number } | undefined>();
  ahead.set(loop.index, { value: apply("add", loop.index, int(ITERATIONS_AHEAD)), loads: 0 });
  const foresee = (expr: Expr): ReturnType<typeof ahead.get> => {
    if (expr.kind === "load") {
      const index = ahead.has(expr.vector) ? undefined : foresee(expr.index);
      return index?.loads === 0 ? { value: { ...expr, index: index.value }, loads: 1 } : undefined;
    }
    if (expr.kind !== "apply") return ahead.get(expr);
    const isFixed = (arg: Expr): boolean =>
      arg.kind === "constant" || (arg.kind === "var" && !ahead.has(arg));
    const [a, b] = expr.op === "add" && isFixed(expr.args[0]) ? expr.args.toReversed() : expr.args;
    const base = (expr.op === "add" || expr.op === "sub") && isFixed(b) ? foresee(a) : undefined;
    return base && { ...base, value: apply(expr.op, base.value, b) };
  };
  const body = loop.body.flatMap((stmt): ImpStmt[] => {
    if (stmt.kind === "loop") stmt.state.forEach((v) => ahead.set(v, undefined));
    if (stmt.kind === "for") return [...rowsAhead(loop.index, stmt), stmt];
    if (stmt.kind !== "let") return [stmt];
    const { variable, value } = stmt;
    const index = value?.kind === "load" ? foresee(value.index) : undefined;
    ahead.set(variable, value && foresee(value));
    return value?.kind === "load" && index?.loads === 1
      ? [runtime("prefetch", [value.vector, index.value]), stmt]
      : [stmt];
  });
  return { ...loop, body };
}

/** Only a segment with elements is sure to have a start. */
function rowsAhead(segment: Expr, { from, to, body }: For): ImpStmt[] {
  const values = new Map<Expr, Expr | undefined>(
    body.flatMap((stmt) => (stmt.kind === "let" ? [[stmt.variable, stmt.value]] : [])),
  );
  const yes = [...values.values()].flatMap((element) => {
    const index =
      element?.kind === "load" && !values.has(element.vector)
        ? values.get(element.index)
        : undefined;
    const start =
      index?.kind === "apply" && index.op === "add" ? values.get(index.args[0]) : undefined;
    if (
      element?.kind !== "load" ||
      start?.kind !== "load" ||
      start.index !== segment ||
      values.has(start.vector)
    )
      return [];
    const later = { ...start, index: apply("add", segment, int(ITERATIONS_AHEAD)) };
    return [runtime("prefetch", [element.vector, later])];
  });
  return yes.length > 0 ? [{ kind: "if", condition: apply("lt", from, to), yes, no: [] }] : [];
}
