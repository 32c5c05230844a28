/** Kernels on the CPU: whole on the calling thread, or in blocks that idle threads help with. */
import type { CallGraph } from "../../../analysis/call-graph.ts";
import { grainOf } from "../../../analysis/cost.ts";
import { bool, int, isScalar, isVar, variable, type Var } from "../../../ir/syntax.ts";
import { isThunk } from "../../../ir/thunk.ts";
import { forEachStmt, sizeOf } from "../../../ir/traverse.ts";
import type { CuBlock, CuOp, CuOperator, CuStmt } from "../../../lambda-cu/ir/ir.ts";
import { apply, runtime } from "../../imp/builder.ts";
import type { Expr, ImpFn } from "../../imp/ir.ts";
import { workOf } from "../blocks.ts";
import { isInexact } from "../operators.ts";
import { runBlocks } from "../parallel.ts";
import type { Plan } from "../plan.ts";
import type { Translation } from "../statements.ts";
import { outlineRange, runWhole, type RangeRunner } from "../whole.ts";
import { collidingInBlocks, flagOperator } from "./collisions.ts";
import { reduceThenScan } from "./reduce-then-scan.ts";

export interface CpuOptions {
  /** Whether the elements may run out of order, in blocks. */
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
  const scatter = plan.prefix
    ? undefined
    : (plan.scatters.find(({ ordered }) => ordered) ?? plan.scatters.find(flagOperator));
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
      const fixed = inexactOperators(plan).length > 0;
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

function blocked(t: Translation, plan: Plan, run: RangeRunner): ImpFn {
  const { b } = t;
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
      const results = plan.prefix
        ? reduceThenScan(t, plan, run, [work, size])
        : runBlocks(b, plan, run, work, size);
      shared.forEach((vector, k) => b.run("unpin", vector, pinned[k]));
      return results;
    },
  );
}

/** Added up in one run, 32-bit floats lose their digits, and at 2^24 no longer count ones. Blocks prevent that. */
export function needsBlocks(plan: Plan): boolean {
  return inexactOperators(plan).some(({ block }) =>
    block.results.some(({ type }) => type === "f32"),
  );
}

function inexactOperators({ folds, scatters, prefix }: Plan): CuOperator[] {
  return [...folds, ...scatters, prefix].flatMap((part) => part?.operator ?? []).filter(isInexact);
}
