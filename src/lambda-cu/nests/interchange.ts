/**
 * Chooses which loop of a nest takes the vector lanes: an apply-to-each, or the reductions inside it.
 *
 *   MAP { j =>                                     MAP { j =>
 *     REDUCE { k => a[k] * b[rows[k] + j] } (m)      loop (k, total) { ... total + a[k] * b[rows[k] + j] }
 *   } (n)                                          } (n)
 *
 * Serial code runs an inner reduction in lanes. As a loop in a thunk it leaves the lanes to the elements,
 * and needs no folding of lanes at its end. That is better unless neighbouring elements read far apart,
 * or there are too few of them. Both versions are kept, and the sizes choose at run time.
 */
import { gathers } from "../../analysis/access.ts";
import { definitionsIn, sourcesOf } from "../../analysis/definitions.ts";
import { Builder } from "../../ir/builder.ts";
import { type Atom, freshLike, int, isVar } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { copyBlock, forEachStmt, mapFunctions, rewriteStmts, usesOf } from "../../ir/traverse.ts";
import { asKernel, type CuOp, type CuStmt, type CuUnit, type Kernel } from "../ir/ir.ts";
import { withLoops } from "./loops.ts";

/** The elements must fill four registers of eight lanes. */
const FEWEST_ELEMENTS = 32;
/** A reduction that streams, and is much longer than there are elements, gives the threads more to share. */
const LONGEST_PER_ELEMENT = 2;
/** Of a reduction whose length is not known before the elements run. */
const ASSUMED_LENGTH = 1024;

export function interchange(unit: CuUnit): CuUnit {
  return mapFunctions(unit, (block) => rewriteStmts(block, withBothVersions));
}

function withBothVersions(stmt: CuStmt): CuStmt[] {
  const kernel = asKernel(stmt);
  if (!kernel || isThunk(kernel.body)) return [stmt];
  const [looped, outside] = [withLoops(stmt), usesOf(stmt)];
  const inner: Kernel[] = [];
  forEachStmt(kernel.body, (one) => inner.push(...[asKernel(one) ?? []].flat()));
  const known = definitionsIn(stmt.blocks[0]);
  // Lengths that are read from memory may be so uneven that most lanes would idle.
  const isEven = (size: Atom): boolean =>
    [...sourcesOf([size], known)].every((source) =>
      ["scalar", "guard", undefined].includes(known.definition(source)?.op.kind),
    );
  const suitsElements = ({ space, body }: Kernel): boolean =>
    isEven(space.size) && !gathers(kernel, body);
  if (!isThunk(looped.blocks[0].body) || !inner.every(suitsElements)) return [stmt];

  const b = new Builder<CuOp>();
  b.span = stmt.span;
  const [body] = b.collect(() => {
    const { size } = kernel.space;
    const isSwapped = inner
      .filter((reduction) => !gathers(reduction))
      .map(({ space }) =>
        isVar(space.size) && !outside.has(space.size) ? int(ASSUMED_LENGTH) : space.size,
      )
      .map((length) => b.scalar("le", b.scalar("div", length, int(LONGEST_PER_ELEMENT)), size))
      .reduce((a, c) => b.scalar("and", a, c), b.scalar("le", int(FEWEST_ELEMENTS), size));
    const blocks = [looped, stmt].map((version) => {
      const results = stmt.results.map(freshLike);
      return copyBlock({ params: [], body: [{ ...version, results }], results });
    });
    b.push({ ...stmt, op: { kind: "if" }, args: [isSwapped], blocks });
  });
  return body;
}
