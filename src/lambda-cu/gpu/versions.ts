/**
 * Settles the apply-to-each that have two versions on a GPU.
 *
 *     versions (n)                               if enough <= n and the work is balanced:
 *       { MAP { i => REDUCE ... } (n) }            MAP { i => loop ... } (n)
 *       { the flattened version }                else: the flattened version
 *
 * If fusion has left only reductions inside the serial version, they become loops in its thunk, and
 * each element can have a thread. That pays if there are enough elements and none has far more work
 * than the rest, which a dry run finds out. Otherwise only the flattened version stays.
 */
import { Builder } from "../../ir/builder.ts";
import { bool, constant, freshLike, int, variable, type Atom, type Var } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { instantiate, mapFunctions, rewriteStmts, someStmt } from "../../ir/traverse.ts";
import type { Tuning } from "../../ir/tuning.ts";
import { asKernel, kernelStmt, reduction } from "../ir/ir.ts";
import type { CuOp, CuStmt, CuUnit, Kernel } from "../ir/ir.ts";
import { withLoops } from "../nests/loops.ts";
import { commonValues } from "../nests/regularity.ts";

type CuBuilder = Builder<CuOp>;

/** An element may have this many inner steps, plus this many times the mean. */
const SLACK = { steps: 256, means: 8 };

const real = (value: number): Atom => constant("f32", value);

export function chooseVersions(unit: CuUnit, { threads: enough }: Tuning): CuUnit {
  const settle = (stmt: CuStmt): CuStmt[] =>
    stmt.op.kind === "versions" ? choose(stmt, enough) : [stmt];
  return mapFunctions(unit, (block) => rewriteStmts(block, settle));
}

function choose(
  { args: [count], blocks: [serial, flattened], results, span }: CuStmt,
  enough: number,
): CuStmt[] {
  const b = new Builder<CuOp>();
  b.span = span;
  const looped = { ...serial, body: serial.body.map(withLoops) };
  const kernels = serial.body.flatMap((stmt) => asKernel(stmt) ?? []);
  const isPossible =
    looped.body.length === 1 &&
    looped.body.every(({ blocks }) => blocks.length > 0 && isThunk(blocks[0].body));
  const [body] = b.collect(() => {
    const [isSerial] =
      isPossible && kernels.length === 1
        ? b.branch(
            b.scalar("le", int(enough), count),
            () => [isBalanced(b, kernels[0])],
            () => [bool(false)],
          )
        : [bool(false)];
    b.push({ results, op: { kind: "if" }, args: [isSerial], blocks: [looped, flattened], span });
  });
  return body;
}

/** Whether all elements have the same inner loops, or else fail a check. */
function isRegular(kernel: Kernel): boolean {
  const isCommon = commonValues(kernel);
  return !someStmt(kernel.body, (stmt) => !isThunk([stmt]) && !isCommon(stmt.args[0]));
}

/** Finds the work of each element by a dry run, of which dead-code removal leaves little. */
function isBalanced(b: CuBuilder, kernel: Kernel): Atom {
  if (isRegular(kernel)) return bool(true);
  // The segmented skeleton is as good for one reduction of each element's own row.
  const inner = kernel.body.filter((stmt) => !isThunk([stmt]));
  if (kernel.space.kind === "segmented" && inner.length === 1 && isThunk(inner[0].blocks[0].body))
    return bool(false);
  const [most, total] = [variable("most", "f32"), variable("total", "f32")];
  b.push(
    withLoops(
      reduceWork(b, kernel, [
        ["max", most],
        ["add", total],
      ]),
    ),
  );
  const mean = b.scalar("div", total, b.scalar("to_f32", kernel.space.size));
  return b.scalar(
    "le",
    most,
    b.scalar("add", real(SLACK.steps), b.scalar("mul", mean, real(SLACK.means))),
  );
}

function reduceWork(b: CuBuilder, kernel: Kernel, totals: readonly ["max" | "add", Var][]): CuStmt {
  const params = kernel.params.map(freshLike);
  const copy = instantiate({ params: kernel.params, body: kernel.body, results: [] }, params);
  const [body, work] = b.collect(() => countWork(b, copy.body));
  const consumers = totals.map(([name, total]) => reduction(name, work, total));
  return kernelStmt({ space: kernel.space, params, body, consumers, span: kernel.span });
}

/** Emits the statements, and gives the number of innermost steps that they take. */
function countWork(b: CuBuilder, body: readonly CuStmt[]): Atom {
  let work = real(0);
  for (const stmt of body) {
    const kernel = asKernel(stmt);
    const steps = variable("steps", "f32");
    if (isThunk([stmt])) {
      b.push(stmt);
      continue;
    } else if (!kernel) {
      const blocks = stmt.blocks.map((arm) =>
        b.block([], () => [...arm.results, countWork(b, arm.body)]),
      );
      b.push({ ...stmt, blocks, results: [...stmt.results, steps] });
    } else if (isThunk(kernel.body)) {
      b.push(stmt);
      b.push({
        results: [steps],
        op: { kind: "scalar", op: "to_f32" },
        args: [kernel.space.size],
        blocks: [],
      });
    } else {
      b.push(stmt);
      b.push(reduceWork(b, kernel, [["add", steps]]));
    }
    work = b.scalar("add", work, steps);
  }
  return work;
}
