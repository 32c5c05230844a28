/**
 * Kernels on a GPU. One with only maps and permutes is one dispatch. Any other is two, whatever its
 * length and however many SOACs it has. Short inputs that are on the host already stay there.
 */
import { grainOf, iterates } from "../../../analysis/cost.ts";
import { int, isConstant, isScalar, type Var } from "../../../ir/syntax.ts";
import { lookup, sizeOf } from "../../../ir/traverse.ts";
import { add, div, max, or } from "../../imp/arithmetic.ts";
import { apply, type ImpBuilder } from "../../imp/builder.ts";
import { WORKGROUP_SIZE, type Expr, type ImpFn, type Team } from "../../imp/ir.ts";
import { blockCount, workOf } from "../blocks.ts";
import { Outliner } from "../outline.ts";
import type { Plan } from "../plan.ts";
import { translateBody, type Translation } from "../statements.ts";
import { outlineRange, runWhole } from "../whole.ts";
import { combineAtomically, type ForEachWrite, scatterInOrder } from "./collisions.ts";
import { firstPass } from "./first-pass.ts";
import { MOST_ON_HOST, Residency } from "./residency.ts";
import { Layout, scalarColumns, vectorFor } from "./layout.ts";
import { revisitsBlocks, SecondPass } from "./second-pass.ts";
import { blockRange, eachElement, type Tiling } from "./walk.ts";

/** The least block, and the longest piece for one lane: for plain thunks, and for those that loop. */
const LIGHT = { least: 4 * WORKGROUP_SIZE, short: 16 };
const HEAVY = { least: WORKGROUP_SIZE, short: 2 };
/** Without shortcuts, short inputs have several blocks and pieces of both kinds. */
const WITHOUT_SHORTCUTS = { least: 5, short: 2 };

/** Longer thunks gain little from being written out several times, and take long to compile. */
const LONGEST_REPEATED = 100;

export class GpuKernels extends Outliner {
  readonly residency: Residency;

  constructor(
    private readonly thunks: Translation,
    private readonly shortcuts: boolean,
  ) {
    super(thunks.b);
    this.residency = new Residency(thunks.b, shortcuts);
  }

  /** The function that runs a kernel. It gives the vectors, and then the `scalarColumns`. */
  define(plan: Plan): ImpFn {
    const { b } = this;
    const { name, kernel, inputs, outputs } = plan;
    const run = outlineRange(this.thunks, plan);
    return b.define({ name, role: "host" }, inputs, () => {
      b.run("count_kernel");
      const work = workOf(b, kernel.space);
      const limit = Math.min(MOST_ON_HOST, grainOf(kernel.body));
      const vectors = inputs.filter((v) => !isScalar(v.type));
      this.residency.returnOnHost(work, limit, vectors, () => {
        const results = runWhole(b, plan, run);
        const totals = scalarColumns(outputs).map((column) => {
          const values = column.map((total) => b.let("total", results[outputs.indexOf(total)]));
          const vector = vectorFor(column);
          b.emit({ kind: "literal", variable: vector, values });
          return vector;
        });
        return [...results.filter((_, k) => !isScalar(outputs[k].type)), ...totals];
      });
      return this.dispatch(plan, work);
    });
  }

  /** Emits the kernel's launches. */
  dispatch(plan: Plan, work: Expr): Var[] {
    const { b } = this;
    const { name, kernel, scatters, outputs } = plan;
    const tiling = tile(b, plan, work, this.shortcuts);
    const team: Team = tiling.path || hasPartials(plan) ? "subgroup" : "workgroup";
    const head = { name: `${name}_run`, team, span: kernel.span };
    const layout = new Layout(b, plan, tiling);
    const ordered = scatters.find((scatter) => scatter.ordered);
    const forEachWrite: ForEachWrite = (fill) =>
      this.launch(head, tiling.blocks, (block) =>
        fill((consume) =>
          eachElement(this.thunks, tiling, blockRange(b, tiling, block), kernel, consume),
        ),
      );
    if (ordered?.operator) combineAtomically(b, ordered, ordered.operator, forEachWrite);
    else if (ordered) scatterInOrder(b, ordered, kernel.params[0], forEachWrite);
    else if (isElementwise(plan, tiling))
      this.launch(
        { ...head, team: "thread" },
        kernel.space.size,
        () => this.element(plan),
        kernel.params[0],
      );
    else
      this.launch(head, tiling.blocks, (block) =>
        firstPass(this.thunks, plan, tiling, layout, block),
      );
    if (hasPartials(plan)) {
      const count = revisitsBlocks(plan) ? tiling.blocks : int(1);
      this.launch({ name: `${name}_finish`, team }, count, (block) =>
        new SecondPass(b, plan, tiling, layout, block).emit(),
      );
    }
    layout.releaseScratch();
    const vectors = new Map(outputs.map((output) => [output, output]));
    for (const { vector, target } of scatters.flatMap((s) => s.writes)) vectors.set(vector, target);
    return [
      ...outputs.filter((v) => !isScalar(v.type)).map((v) => lookup(vectors, v)),
      ...layout.totals,
    ];
  }

  private element({ kernel, maps }: Plan): void {
    translateBody(this.thunks, kernel.body);
    for (const { vector, value } of maps) this.b.store(vector, kernel.params[0], value);
  }
}

function hasPartials({ folds, filters }: Plan): boolean {
  return folds.length + filters.length > 0;
}

/** Only maps, with a thunk that a target can repeat for several elements in one thread. */
function isElementwise(plan: Plan, { space, isBrief }: Tiling): boolean {
  const isSingle = isConstant(space.size, 1);
  return (
    space.kind === "flat" &&
    isBrief &&
    !isSingle &&
    !hasPartials(plan) &&
    plan.scatters.length === 0
  );
}

function tile(b: ImpBuilder, plan: Plan, work: Expr, shortcuts: boolean): Tiling {
  const { space, body } = plan.kernel;
  const isHeavy = iterates(body);
  // An element can find its own segment by a division, or by a search that a loop will dwarf.
  const needsPath = plan.folds.some((f) => f.segmented) || (space.kind === "segmented" && !isHeavy);
  const path = space.kind !== "flat" && needsPath ? space : undefined;
  const length = path ? work : space.size;
  const cooperates = path !== undefined || hasPartials(plan);
  const { least, short } = cooperates && !shortcuts ? WITHOUT_SHORTCUTS : isHeavy ? HEAVY : LIGHT;
  const root = apply("to_i32", apply("sqrt", apply("to_f32", length)));
  // Loops need more teams to fill the device, and can afford them unless each must fold the rest.
  const wanted = isHeavy && !revisitsBlocks(plan) ? div(root, 8) : root;
  const rounded = shortcuts ? add(or(wanted, WORKGROUP_SIZE - 1), 1) : wanted;
  const grows = hasPartials(plan) || !isHeavy;
  const size = b.let("block_size", grows ? max(least, rounded) : int(least));

  const isBrief = !isHeavy && sizeOf(body) <= LONGEST_REPEATED;
  const ordered = plan.folds.filter(({ operator }) => !operator.laws.commutes);
  // A fold across the segments keeps its order only if the team takes them one after another.
  const longestAlone = ordered.some((fold) => !fold.segmented) ? -1 : short;
  return {
    space,
    path,
    short: longestAlone,
    inRuns: ordered.length > 0,
    isBrief,
    size,
    blocks: blockCount(b, length, size),
  };
}
