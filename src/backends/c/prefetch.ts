/**
 * A loop that gathers, `v[indices[i]]`, asks early for what it will gather some iterations on. So
 * does a loop over segments whose elements are `v[starts[s] + j]`.
 */
import { int, type Var } from "../../ir/syntax.ts";
import { apply, runtime } from "../imp/builder.ts";
import type { Expr, For, ImpStmt } from "../imp/ir.ts";
import { declaredIn } from "../imp/traverse.ts";

/** Even a short row often ends in the next cache line, so this element of it is asked for too. */
const INTO_ROW = 7;

/** The loop's index plus `shift`, or else `indices[position]` plus `shift`, at such a position. */
interface Foreseen {
  readonly read?: { readonly indices: Var; readonly position: Expr };
  readonly shift: Expr;
}

export function withPrefetches(loop: For): For {
  const local = new Set<Expr>([loop.index, ...declaredIn(loop.body)]);
  const known = new Map<Expr, Foreseen | undefined>([[loop.index, { shift: int(0) }]]);
  /** In an inner loop, a row is foreseen by its start, whatever is added to that. */
  const foresee = (expr: Expr, isInner: boolean): Foreseen | undefined => {
    if (expr.kind === "load") {
      const index = local.has(expr.vector) ? undefined : foresee(expr.index, isInner);
      const isVisible = !isInner || expr.index === loop.index;
      const read = { indices: expr.vector, position: expr.index };
      return index && !index.read && isVisible ? { read, shift: int(0) } : undefined;
    }
    if (expr.kind !== "apply") return known.get(expr);
    const isFixed = (arg: Expr): boolean =>
      arg.kind === "constant" || (arg.kind === "var" && !local.has(arg));
    const [a, b] = expr.op === "add" && isFixed(expr.args[0]) ? expr.args.toReversed() : expr.args;
    const base = expr.op === "add" || expr.op === "sub" ? foresee(a, isInner) : undefined;
    if (base && isFixed(b)) return { ...base, shift: apply(expr.op, base.shift, b) };
    return isInner && expr.op === "add" ? base : undefined;
  };
  const prefetchesOf = (body: readonly ImpStmt[], isInner: boolean): ImpStmt[] =>
    body.flatMap((stmt) => {
      if (stmt.kind === "loop") stmt.state.forEach((v) => known.delete(v));
      if (stmt.kind === "for" && !isInner) return prefetchesOf(stmt.body, true);
      if (stmt.kind !== "let" || !stmt.value) return [];
      const { variable, value } = stmt;
      known.set(variable, foresee(value, isInner));
      if (value.kind !== "load" || local.has(value.vector)) return [];
      const { read, shift = int(0) } = foresee(value.index, isInner) ?? {};
      if (!read) return [];
      const shifts = isInner ? [shift, apply("add", shift, int(INTO_ROW))] : [shift];
      return shifts.map((by) =>
        runtime("prefetch", [value.vector, read.indices, read.position, by]),
      );
    });
  return { ...loop, body: [...loop.body, ...prefetchesOf(loop.body, false)] };
}
