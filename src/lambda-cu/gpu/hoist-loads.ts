/**
 * Lifts out of a thunk's branches the loads that are the same for a whole segment.
 *
 *     MAP { i, s, j =>                             MAP { i, s, j =>
 *       if 0 < s then                                above = starts[clamp (s - 1)]
 *         xs[starts[s - 1] + j] ... }                if 0 < s then xs[above + j] ... }
 *
 * A lane then loads them once for all its elements of that segment. The index is clamped, since the load now
 * runs where it was not asked to. Loads in loops are left alone.
 */
import { isTotal } from "../../analysis/effects.ts";
import { Builder } from "../../ir/builder.ts";
import { type Atom, int, isVar } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { freeVars, mapFunctions, rewriteStmts } from "../../ir/traverse.ts";
import { asKernel, type CuOp, type CuStmt, type CuUnit, kernelStmt } from "../ir/ir.ts";

export function hoistLoads(unit: CuUnit): CuUnit {
  return mapFunctions(unit, (block) => rewriteStmts(block, hoistFrom));
}

function hoistFrom(stmt: CuStmt): CuStmt[] {
  const kernel = asKernel(stmt);
  if (!kernel || kernel.space.kind === "flat" || !isThunk(kernel.body)) return [stmt];
  const [host, top] = [new Builder<CuOp>(), new Builder<CuOp>()];
  const [before, hoisted]: CuStmt[][] = [[], []];
  /** For each value that depends on the segment alone, a copy that may run anywhere. */
  const copies = new Map<Atom, Atom>(
    [kernel.params[1], ...freeVars(stmt.blocks[0])].map((v) => [v, v]),
  );
  const copyOf = (atom: Atom): Atom | undefined => (isVar(atom) ? copies.get(atom) : atom);
  const lastOf = (vector: Atom): Atom => {
    const [body, last] = host.collect(() =>
      host.scalar("sub", host.emit({ kind: "length" }, [vector], ["i32"])[0], int(1)),
    );
    before.push(...body);
    return last;
  };
  const copy = ({ results: [result] }: CuStmt, emit: () => Atom): Atom => {
    const [body, value] = top.collect(emit);
    hoisted.push(...body);
    copies.set(result, value);
    return value;
  };
  const visit = (body: readonly CuStmt[], isBranch: boolean): CuStmt[] =>
    body.flatMap((inner): CuStmt | CuStmt[] => {
      const { op, args, results } = inner;
      if (op.kind === "if")
        return {
          ...inner,
          blocks: inner.blocks.map((arm) => ({ ...arm, body: visit(arm.body, true) })),
        };
      const known = args.flatMap((arg) => copyOf(arg) ?? []);
      if (known.length < args.length) return inner;
      if (isTotal(inner)) copy(inner, () => top.emit(op, known, results)[0]);
      if (op.kind === "guard" && isBranch) copies.set(results[0], known[2]);
      // The check stays where it was, though the load that needed it may not.
      if (op.kind === "guard" && isBranch) return { ...inner, op: { ...op, kept: true } };
      if (op.kind !== "load") return inner;
      const index = (): Atom =>
        top.scalar("max", top.scalar("min", known[1], lastOf(known[0])), int(0));
      const value = copy(inner, () => top.emit(op, [known[0], index()], results)[0]);
      return isBranch ? top.collect(() => top.rename(results, [value]))[0] : inner;
    });
  const body = visit(kernel.body, false);
  return before.length === 0
    ? [stmt]
    : [...before, kernelStmt({ ...kernel, body: [...hoisted, ...body] })];
}
