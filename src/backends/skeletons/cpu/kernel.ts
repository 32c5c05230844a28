/** Kernels on the CPU: whole on the calling thread, or in blocks that idle threads help with. */
import type { CallGraph } from "../../../analysis/call-graph.ts";
import { grainOf } from "../../../analysis/cost.ts";
import { bool, int, isScalar, isVar, variable, type Var } from "../../../ir/syntax.ts";
import { isThunk } from "../../../ir/thunk.ts";
import { forEachStmt, sizeOf } from "../../../ir/traverse.ts";
import type { CuBlock, CuOp, CuStmt } from "../../../lambda-cu/ir/ir.ts";
import { apply, runtime } from "../../imp/builder.ts";
import type { Expr, ImpFn } from "../../imp/ir.ts";
import { workOf } from "../blocks.ts";
import { isInexact } from "../operators.ts";
import { runBlocks } from "../parallel.ts";
import type { Plan } from "../plan.ts";
import type { Translation } from "../statements.ts";
import { outlineRange, runWhole, type RangeRunner } from "../whole.ts";
import { collidingInBlocks, flagOperator } from "./collisions.ts";

export interface CpuOptions {
  /** Whether the elements may run out of order and on other threads. */
  readonly parallel: boolean;
  readonly shortcuts: boolean;
  /** Whether it runs per element or in recursion, and so mostly on short inputs. */
  readonly frequent: boolean;
}

/** A frequent kernel with more statements than this can afford a call. */
const MOST_INLINED = 24;

/** The kernels inside other kernels, and those of recursive functions. */
export function frequentKernels({ bottomUp, loopBreakers }: CallGraph<CuOp>): Set<CuStmt> {
  const frequent = new Set<CuStmt>();
  const mark = ({ body }: CuBlock): void =>
    forEachStmt(body, (stmt) => stmt.op.kind === "kernel" && frequent.add(stmt));
  for (const { name, block } of bottomUp) {
    if (loopBreakers.has(name)) mark(block);
    else forEachStmt(block.body, (stmt) => stmt.op.kind === "kernel" && mark(stmt.blocks[0]));
  }
  return frequent;
}

/** The function that runs the kernel. */
export function cpuKernel(
  t: Translation,
  plan: Plan,
  { parallel, shortcuts, frequent }: CpuOptions,
): ImpFn {
  const { b } = t;
  const { kernel, name, inputs } = plan;
  const { space } = kernel;
  const role =
    frequent && isThunk(kernel.body) && sizeOf(kernel.body) <= MOST_INLINED ? "hot" : "inner";
  const grain = grainOf(kernel.body);
  const isShort =
    shortcuts && space.kind === "flat" && !isVar(space.size) && space.size.value <= grain;
  const scatter = plan.scatters.find(({ ordered }) => ordered) ?? plan.scatters.find(flagOperator);
  const isShared = parallel && !isShort;
  const run = outlineRange(t, plan, { role, hasBase: isShared && scatter !== undefined });
  const colliding =
    isShared && scatter ? collidingInBlocks(t, plan, run, { scatter, shortcuts }) : undefined;
  const inBlocks = colliding ?? (isShared && !scatter?.ordered ? blocked(t, plan, run) : undefined);
  return b.define({ name, role, positions: space.size }, inputs, () => {
    b.run("count_kernel");
    if (inBlocks) {
      const work = workOf(b, space);
      // Float sums are grouped the same way whether or not any thread is free to help.
      const fixed = [...plan.folds, ...plan.scatters].some(
        ({ operator }) => operator && isInexact(operator),
      );
      const size = b.let(
        "block_size",
        runtime("block_size", [work, int(shortcuts ? grain : 0), bool(fixed)]),
      );
      b.if(apply("lt", int(0), size), () =>
        b.emit({
          kind: "return",
          values: b.call(inBlocks, [...inputs, work, size]),
        }),
      );
    }
    return runWhole(b, plan, run);
  });
}

function blocked({ b }: Translation, plan: Plan, run: RangeRunner): ImpFn {
  const [work, size] = [variable("work", "i32"), variable("block_size", "i32")];
  // Serial code counts references. Pinning what the elements share spares them atomic counts.
  const isShared = (v: Var): boolean =>
    !isScalar(v.type) && !plan.concats.some(({ piece }) => piece === v);
  const shared = isThunk(plan.kernel.body) ? [] : plan.inputs.filter(isShared);
  return b.define(
    { name: `${plan.name}_parallel`, role: "rare" },
    [...plan.inputs, work, size],
    (): Expr[] => {
      const pinned = shared.map((vector) => b.let("pinned", runtime("pin", [vector], "bool")));
      const results = runBlocks(b, plan, run, work, size);
      shared.forEach((vector, k) => b.run("unpin", vector, pinned[k]));
      return results;
    },
  );
}
