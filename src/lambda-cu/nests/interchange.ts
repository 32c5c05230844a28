/**
 * Serial code runs an inner reduction in vector lanes, which a short one spends mostly on folding
 * them. If all elements reduce over the same few values, as points do over the centres of k-means,
 * the elements take the lanes instead: the reductions become loops, and the body a thunk.
 */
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

const FEWEST_ELEMENTS = 32;
const LONGEST_LOOP = 64;

export function swapShortReductions(unit: CuUnit): CuUnit {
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
  const varying = new Set<Atom>(params);
  const inner: Kernel[] = [];
  forEachStmt(body, (stmt) => {
    const kernel = asKernel(stmt);
    if (kernel) inner.push(kernel);
    if (stmt.op.kind === "loop") stmt.blocks[0].params.forEach((param) => varying.add(param));
    if (stmt.blocks.length > 0 || stmt.args.some((arg) => varying.has(arg)))
      stmt.results.forEach((result) => varying.add(result));
  });
  const gathers = ({ op, args }: CuStmt): boolean => op.kind === "load" && varying.has(args[1]);
  const isShared = ({ space: { size }, body }: Kernel): boolean =>
    (!isVar(size) || outside.has(size)) && !someStmt(body, gathers);
  return inner.length > 0 && inner.every(isShared)
    ? inner.map(({ space }) => space.size)
    : undefined;
}
