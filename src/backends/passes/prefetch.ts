/**
 * Makes a loop that gathers ask early for what it will gather some iterations on.
 *
 *     for i in 0..n:                    for i in 0..n:
 *       total += v[indices[i]]            total += v[indices[i]]
 *                                         prefetch(v, indices, i, 0, 1)
 *
 * A processor foresees streams by itself, but not gathers. A loop over segments whose elements are
 * `v[starts[s] + j]` prefetches the start of a later row likewise. So does a scatter. Indices that
 * are read under a condition are left alone, since they may not exist. The runtime chooses the distance.
 */
import { type Access, accessPatterns } from "../../analysis/access.ts";
import { int, isBytes, type Var } from "../../ir/syntax.ts";
import { lt } from "../imp/arithmetic.ts";
import { apply, runtime, sumOf } from "../imp/builder.ts";
import type { Expr, For, ImpProgram, ImpStmt } from "../imp/ir.ts";
import { declaredIn, rewriteLoops, singleAssignments } from "../imp/traverse.ts";

/** Even a short row often ends in the next cache line, so this element of it is asked for too. */
const INTO_ROW = 7;

export function prefetch(program: ImpProgram): ImpProgram {
  return rewriteLoops(program, (loop) => [
    { ...loop, body: [...loop.body, ...prefetchesFor(loop)] },
  ]);
}

function prefetchesFor({ index, body }: For): ImpStmt[] {
  const [local, values] = [new Set<Expr>([index, ...declaredIn(body)]), singleAssignments(body)];
  const patternOf = accessPatterns<Expr>({
    indices: [index],
    isUniform: (expr) => expr.kind === "constant" || (expr.kind === "var" && !local.has(expr)),
    definition: (v) => values.get(v),
  });
  const loads = body.flatMap((stmt) =>
    stmt.kind === "let" && stmt.value?.kind === "load" ? stmt.value : [],
  );
  const isAlwaysRead = (vector: Var, at: Access<Expr>): boolean =>
    loads.some((load) => load.vector === vector && patternOf(load.index) === at);
  const asked = new Set<Var>();
  const prefetchesOf = (stmt: ImpStmt, { isInRow } = { isInRow: false }): ImpStmt[] => {
    if (stmt.kind === "if" && !isInRow)
      return [...stmt.yes, ...stmt.no].flatMap((inner) => prefetchesOf(inner));
    const place = stmt.kind === "let" ? stmt.value : stmt;
    if (place?.kind !== "load" && place?.kind !== "store") return [];
    const [{ vector }, access] = [place, patternOf(place.index)];
    if (access.kind !== "indirect" && !(access.kind === "row" && isInRow)) return [];
    if (!isInRow && (!isAlwaysRead(access.through, access.at) || asked.has(vector))) return [];
    asked.add(vector);
    if (local.has(vector) || local.has(access.through) || isBytes(access.through.type)) return [];
    const [position, shift] = [apply("add", index, sumOf(access.at.shift)), sumOf(access.shift)];
    const shifts = isInRow ? [shift, apply("add", shift, int(INTO_ROW))] : [shift];
    return shifts.map((by) => runtime("prefetch", [vector, access.through, position, by, int(1)]));
  };
  return body.flatMap((stmt): ImpStmt[] => {
    if (stmt.kind !== "for") return prefetchesOf(stmt);
    const yes = stmt.body.flatMap((inner) => prefetchesOf(inner, { isInRow: true }));
    return yes.length > 0 ? [{ kind: "if", condition: lt(stmt.from, stmt.to), yes, no: [] }] : [];
  });
}
