/**
 * Lets a search stop once it has its answer, by running it over longer and longer stretches.
 *
 *   found = OR_REDUCE { i => xs[i] == x } (n)     loop (from = 0, most = 256):
 *                                                   found = OR_REDUCE { i => xs[from + i] == x } (min(most, n - from))
 *                                                   if not found and from + most < n: continue (from + most, 4 * most)
 *
 * That serves `any`, `all`, `eql` and `find`. A long stretch is still shared among the threads.
 */
import { flat } from "../../flatten/vcode/ir.ts";
import { Builder } from "../../ir/builder.ts";
import { MAX_INT } from "../../ir/scalar-types.ts";
import { type Atom, freshLike, int, isVar, variable } from "../../ir/syntax.ts";
import { mapFunctions, rewriteStmts } from "../../ir/traverse.ts";
import { asKernel, type CuOp, type CuStmt, type CuUnit, kernelStmt } from "../ir/ir.ts";
import { isUnanswered, unansweredOf } from "../nests/searches.ts";

/** The first stretch takes about as long as starting one does, and each is this many times the last. */
const FIRST_STRETCH = 256;
const GROWTH = 4;

export function stopEarly(unit: CuUnit): CuUnit {
  return mapFunctions(unit, (block) => rewriteStmts(block, inStretches));
}

function inStretches(stmt: CuStmt): CuStmt[] {
  const kernel = asKernel(stmt);
  const unanswered = kernel && unansweredOf(kernel);
  if (!unanswered || (!isVar(kernel.space.size) && kernel.space.size.value <= FIRST_STRETCH))
    return [stmt];
  const b = new Builder<CuOp>();
  b.span = stmt.span;
  const [from, most] = [variable("from", "i32"), variable("most", "i32")];
  const block = b.block([from, most], () => {
    const [search] = kernel.consumers;
    const left = b.scalar("sub", kernel.space.size, from);
    const [count, i, found] = [
      b.scalar("min", most, left),
      variable("i", "i32"),
      search.outputs.map(freshLike),
    ];
    const thunk = { params: kernel.params, body: kernel.body, results: search.inputs };
    const { body, results: inputs } = b.block([], () =>
      b.inline(thunk, [b.scalar("add", from, i)]),
    );
    b.push(
      kernelStmt({
        ...kernel,
        space: flat(count),
        params: [i],
        body,
        consumers: [{ ...search, inputs, outputs: found }],
      }),
    );
    const isOpen = isUnanswered(b, found[0], unanswered);
    const next = (): Atom[] => {
      const longer = b.scalar(
        "mul",
        b.scalar("min", most, int(Math.floor(MAX_INT / GROWTH))),
        int(GROWTH),
      );
      return b.emit({ kind: "continue" }, [b.scalar("add", from, count), longer], found);
    };
    return b.branch(b.scalar("and", isOpen, b.scalar("lt", count, left)), next, () => found);
  });
  return [{ ...stmt, op: { kind: "loop" }, args: [int(0), int(FIRST_STRETCH)], blocks: [block] }];
}
