/**
 * Kernels on a GPU. A block is the few elements of one thread, so no step needs a barrier or waits
 * for another workgroup. Short inputs that are on the host already stay there.
 */
import { int, isScalar, variable, vectorOf, type Var } from "../../frontend/anf/syntax.ts";
import { apply, load, runtime } from "../imp/builder.ts";
import type { Expr, ImpFn } from "../imp/ir.ts";
import type { Translation } from "../imp/statements.ts";
import { blockCount, launch, rangeOf, runBlocks, workOf, type Machine } from "./blocks.ts";
import { grainOf } from "./cpu.ts";
import type { Partials } from "./partials.ts";
import type { Plan, Scatter } from "./plan.ts";
import { runRange, writeScatter } from "./range.ts";
import { outlineRange, runWhole } from "./whole.ts";

/** Elements per thread where a block has carries, or must search for its segments. */
const BLOCK_SIZE = 32;
/** Without shortcuts, blocks are so small that short inputs have several. */
const SMALL_BLOCK_SIZE = 3;
const MOST_BLOCKS = 65536;
/** The carries are scanned in this many groups, and then the groups by one thread. */
const GROUPS = 256;
/** The most work that stays on the host, if the thunk is a plain one. */
const MOST_ON_HOST = 4096;

export function gpuKernel(t: Translation, plan: Plan, shortcuts: boolean): ImpFn {
  const { b } = t;
  const { name, kernel, inputs, folds, filters } = plan;
  const run = outlineRange(t, plan);
  return b.define({ name, role: "host" }, inputs, () => {
    b.run("count_kernel");
    const work = workOf(b, kernel.space);
    const limit = shortcuts ? Math.min(MOST_ON_HOST, grainOf(kernel)) : 0;
    const vectors = inputs.filter((v) => !isScalar(v.type));
    b.if(runtime("on_host", [work, int(limit), ...vectors], "bool"), () =>
      b.emit({ kind: "return", values: runWhole(b, plan, run) }),
    );
    const least = int(shortcuts ? BLOCK_SIZE : SMALL_BLOCK_SIZE);
    const plain = kernel.space.kind === "flat" ? int(1) : least;
    const fewEnough = apply(
      "max",
      least,
      apply("add", apply("div", work, int(MOST_BLOCKS)), int(1)),
    );
    const size = b.let("block_size", folds.length + filters.length > 0 ? fewEnough : plain);
    const ordered = plan.scatters.find((scatter) => scatter.ordered);
    if (ordered) return scatterInOrder(t, plan, ordered, work, size);
    const machine: Machine = {
      role: "device",
      run: (range) => runRange(t, plan, range),
      spareSlots: GROUPS + 1,
      scan: (partials, blocks) => scanCarries(t, plan, partials, blocks),
    };
    return runBlocks(b, plan, machine, work, size);
  });
}

/** Up, across and down a tree of two levels. Few blocks need only the middle step. */
function scanCarries({ b }: Translation, { name }: Plan, partials: Partials, blocks: Expr): Expr {
  const isTall = b.let("is_tall", apply("lt", int(GROUPS), blocks));
  const chunk = b.let(
    "chunk",
    apply("add", apply("div", apply("sub", blocks, int(1)), int(GROUPS)), int(1)),
  );
  const step = variable("step", "int");
  const select = (condition: Expr, yes: Expr, no: Expr): Expr =>
    apply("select", condition, yes, no);
  const total = apply("add", blocks, int(GROUPS));
  b.for(
    step,
    select(isTall, int(0), int(1)),
    b.let("steps", select(isTall, int(3), int(2))),
    () => {
      const isAcross = b.let("is_across", apply("eq", step, int(1)));
      const overGroups = apply("and", isAcross, isTall);
      const first = b.let("first", select(overGroups, blocks, int(0)));
      const end = b.let("end", select(overGroups, total, blocks));
      const width = b.let("width", select(isAcross, int(GROUPS), chunk));
      const into = b.let("into", select(isAcross, total, blocks));
      const scope = [...partials.vectors, step, first, end, width, into];
      launch(
        b,
        { name: `${name}_carry`, role: "device" },
        select(isAcross, int(1), int(GROUPS)),
        scope,
        (group) => {
          const from = b.let("from", apply("add", first, apply("mul", group, width)));
          const to = b.let("to", apply("min", apply("add", from, width), end));
          const modes = { resume: apply("eq", step, int(2)), rewrite: apply("ne", step, int(0)) };
          partials.scan(from, to, apply("add", into, group), modes);
        },
      );
    },
  );
  return total;
}

/**
 * The last write wins, in three passes that touch only the places written: clear their claims,
 * raise each claim to the highest position that wants the place, and let that position write.
 */
function scatterInOrder(
  t: Translation,
  plan: Plan,
  scatter: Scatter,
  work: Expr,
  size: Var,
): Expr[] {
  const { b } = t;
  const { position, writes } = scatter;
  const claims = b.allocate(
    variable("claims", vectorOf("int")),
    runtime("length", [writes[0].target]),
  );
  const blocks = blockCount(b, work, size);
  const pass = variable("pass", "int");
  const claim = (_: Scatter, i: Var): void => {
    b.if(apply("eq", pass, int(0)), () => b.store(claims, position, int(-1)));
    b.if(apply("eq", pass, int(1)), () =>
      b.emit({ kind: "raise", vector: claims, index: position, value: i }),
    );
    const hasWon = apply("and", apply("eq", pass, int(2)), apply("eq", load(claims, position), i));
    b.if(hasWon, () => writeScatter(b, scatter));
  };
  const head = { name: `${plan.name}_run`, role: "device", span: plan.kernel.span } as const;
  b.for(pass, int(0), int(3), () =>
    launch(b, head, blocks, [...plan.inputs, size, claims, pass], (block) =>
      runRange(t, plan, rangeOf(b, plan.kernel.space, block, size), claim),
    ),
  );
  b.run("release", claims);
  return writes.map((write) => write.target);
}
