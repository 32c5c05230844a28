/**
 * Interchanges an apply-to-each and the short reductions inside it, as far as the lanes are concerned.
 *
 *     MAP { i =>                                    MAP { i =>
 *       REDUCE { j => f(xs[i], cs[j]) } (k)           loop (j, total) { ... total + f(xs[i], cs[j]) }
 *     } (n)                                         } (n)
 *
 * Serial code runs an inner reduction in vector lanes, which a short one spends mostly on folding
 * them. As a loop in a thunk it leaves the lanes to the elements. Both versions are kept, and the
 * sizes choose at run time. It is done only where all elements read the same places, as points do the
 * centres of k-means.
 */
import { uniformityOf } from "../../analysis/uniformity.ts";
import { Builder } from "../../ir/builder.ts";
import { freshLike, int, isVar, type Atom } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import {
  copyBlock,
  forEachStmt,
  mapFunctions,
  rewriteStmts,
  someStmt,
  usesOf,
} from "../../ir/traverse.ts";
import { asKernel, type CuOp, type CuStmt, type CuUnit, type Kernel } from "../ir/ir.ts";
import { withLoops } from "./loops.ts";

/** The elements must fill four registers of eight lanes, and a longer reduction fills its own. */
const FEWEST_ELEMENTS = 32;
const LONGEST_LOOP = 64;

export function interchange(unit: CuUnit): CuUnit {
  return mapFunctions(unit, (block) => rewriteStmts(block, withBothVersions));
}

function withBothVersions(stmt: CuStmt): CuStmt[] {
  const kernel = asKernel(stmt);
  const lengths = kernel && !isThunk(kernel.body) ? sharedLengths(kernel, usesOf(stmt)) : undefined;
  const looped = lengths && withLoops(stmt);
  if (!kernel || !looped || !isThunk(looped.blocks[0].body)) return [stmt];
  const b = new Builder<CuOp>();
  b.span = stmt.span;
  const [body] = b.collect(() => {
    const isSwapped = lengths
      .map((length) => b.scalar("le", length, int(LONGEST_LOOP)))
      .reduce(
        (a, c) => b.scalar("and", a, c),
        b.scalar("le", int(FEWEST_ELEMENTS), kernel.space.size),
      );
    const blocks = [looped, stmt].map((version) => {
      const results = stmt.results.map(freshLike);
      return copyBlock({ params: [], body: [{ ...version, results }], results });
    });
    b.push({ ...stmt, op: { kind: "if" }, args: [isSwapped], blocks });
  });
  return body;
}

/** The sizes of the inner kernels, if those and the places that they read are the same for all elements. */
function sharedLengths({ params, body }: Kernel, outside: ReadonlySet<Atom>): Atom[] | undefined {
  const uniformity = uniformityOf(body, params);
  const inner: Kernel[] = [];
  forEachStmt(body, (stmt) => {
    const kernel = asKernel(stmt);
    if (kernel) inner.push(kernel);
  });
  const gathers = ({ op, args }: CuStmt): boolean =>
    op.kind === "load" && uniformity.varies(args[1]);
  const isShared = ({ space: { size }, body }: Kernel): boolean =>
    (!isVar(size) || outside.has(size)) && !someStmt(body, gathers);
  return inner.length > 0 && inner.every(isShared)
    ? inner.map(({ space }) => space.size)
    : undefined;
}
