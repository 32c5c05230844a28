/**
 * What a simulated machine charges for a kernel: its operations, and the bytes that it reads and
 * writes. A conditional costs as much as its dearer branch. Loops are metered as they run.
 */
import { Builder } from "../../../ir/builder.ts";
import { BYTES } from "../../../ir/scalar-types.ts";
import { COSTS, SCALAR_PRIMITIVES, type ScalarOp } from "../../../ir/scalars.ts";
import { constant, freshLike, scalarTypeOf, variable } from "../../../ir/syntax.ts";
import type { Atom, Var } from "../../../ir/syntax.ts";
import { someStmt } from "../../../ir/traverse.ts";
import { reduction } from "../../../lambda-cu/ir/ir.ts";
import type { CuBlock, CuOp, CuStmt, Kernel } from "../../../lambda-cu/ir/ir.ts";
import { planKernel } from "../plan.ts";

type Cost = readonly [operations: number, bytes: number];

/** The simulated processors have an instruction for division, but not for square roots. */
function operationsOf(op: ScalarOp): number {
  const { cost = 1 } = SCALAR_PRIMITIVES[op];
  return op === "sqrt" || cost >= COSTS.routine ? COSTS.routine : 1;
}

export interface Metered {
  /** The kernel, whose last consumers sum what its loops cost, if it has any. */
  readonly kernel: Kernel;
  readonly meters: readonly Var[];
  /** The cost of an element outside its loops. */
  readonly perElement: Cost;
}

export function meter(kernel: Kernel): Metered {
  const bytesOf = (atom: Atom): number => BYTES[scalarTypeOf(atom)];
  const costOf = (body: readonly CuStmt[]): Cost =>
    sum(
      body.map(({ op, blocks, results }): Cost => {
        if (op.kind === "scalar") return [operationsOf(op.op), 0];
        if (op.kind === "load") return [0, bytesOf(results[0])];
        if (op.kind !== "if") return [0, 0];
        const [yes, no] = blocks.map((branch) => costOf(branch.body));
        return [1 + Math.max(yes[0], no[0]), Math.max(yes[1], no[1])];
      }),
    );

  const { maps, folds, filters, scatters } = planKernel("", kernel);
  const written = [
    ...[...maps, ...[...filters, ...scatters].flatMap((each) => each.writes)].map((w) => w.vector),
    ...folds.flatMap((fold) => fold.prefixes ?? []),
  ];
  const perElement = sum([
    costOf(kernel.body),
    [folds.length + filters.length + scatters.length, 0],
    ...written.map((vector): Cost => [0, bytesOf(vector)]),
  ]);
  if (!takesPartInLoop(kernel.body)) return { kernel, meters: [], perElement };

  const b = new Builder<CuOp>();
  /** Emits the statements with the running totals threaded through their loops. */
  const thread = (body: readonly CuStmt[], before: readonly Atom[]): readonly Atom[] =>
    body.reduce((totals, stmt) => {
      if (!takesPartInLoop([stmt])) return (b.push(stmt), totals);
      const blocks = stmt.blocks.map((block): CuBlock => {
        const state = stmt.op.kind === "loop" ? totals.map(freshLike) : [];
        return b.block([...block.params, ...state], () => {
          const step = costOf(block.body);
          const stepped = state.map((total, k) => b.scalar("add", total, real(step[k])));
          return [...block.results, ...thread(block.body, state.length > 0 ? stepped : totals)];
        });
      });
      const after = totals.map(freshLike);
      const args = stmt.op.kind === "if" ? stmt.args : [...stmt.args, ...totals];
      b.push({ ...stmt, args, blocks, results: [...stmt.results, ...after] });
      return after;
    }, before);
  const [body, totals] = b.collect(() => thread(kernel.body, [real(0), real(0)]));
  const meters = ["operations", "bytes"].map((name) => variable(name, "f64"));
  const sums = meters.map((m, k) => reduction("add", totals[k], m));
  const consumers = [...kernel.consumers, ...sums];
  return { kernel: { ...kernel, body, consumers }, meters, perElement };
}

function takesPartInLoop(body: readonly CuStmt[]): boolean {
  return someStmt(body, ({ op }) => op.kind === "loop" || op.kind === "continue");
}

function real(value: number): Atom {
  return constant("f64", value);
}

function sum(costs: readonly Cost[]): Cost {
  return costs.reduce((a, b) => [a[0] + b[0], a[1] + b[1]], [0, 0]);
}
