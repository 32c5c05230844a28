/**
 * Runs in blocks a kernel whose thunk holds a scan.
 *
 *   for i: p = prefix(f(i)); g(p)        each block:  totals[block] = the sum of its f(i)
 *                                        in order:    scan the totals
 *                                        each block:  the whole thunk, starting from totals[block]
 */
import type { Var } from "../../../ir/syntax.ts";
import { add, div } from "../../imp/arithmetic.ts";
import type { Expr } from "../../imp/ir.ts";
import { blockCount, rangeOf } from "../blocks.ts";
import { launch } from "../outline.ts";
import { runBlocks } from "../parallel.ts";
import { Partials } from "../partials.ts";
import { type Plan, planKernel } from "../plan.ts";
import { carriesOf } from "../range.ts";
import type { Translation } from "../statements.ts";
import { outlineRange, type RangeRunner } from "../whole.ts";

export function reduceThenScan(
  t: Translation,
  plan: Plan,
  run: RangeRunner,
  [work, size]: readonly Var[],
): Expr[] {
  const { b } = t;
  const { name, kernel } = plan;
  const body = kernel.body.slice(
    0,
    kernel.body.findIndex(({ op }) => op.kind === "prefix"),
  );
  const totalling = {
    ...planKernel(`${name}_totals`, { ...kernel, body, consumers: [] }),
    folds: [plan.prefix ?? []].flat(),
  };
  const total = outlineRange(t, { ...totalling, inputs: plan.inputs });
  const blocks = blockCount(b, work, size);
  const partials = new Partials(b, carriesOf(totalling), add(blocks, 1));
  launch(b, { name: totalling.name, span: kernel.span }, blocks, (block) =>
    partials.write(block, total(rangeOf(b, kernel.space, block, size)).carries),
  );
  partials.scan(blocks);
  const results = runBlocks(
    b,
    plan,
    (range) => run({ ...range, before: partials.read(div(range.low, size))[0] }),
    work,
    size,
  );
  for (const vector of partials.vectors) b.run("release", vector);
  return results;
}
