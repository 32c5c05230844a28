/**
 * Kernels on a GPU: chooses the skeleton, and launches it. Short inputs that are on the host already stay there.
 *
 *   maps and permutes           one dispatch
 *   reductions too              two                  `reduce-blocks.ts`
 *   scans or filters too        one                  `single-pass.ts`
 *   writes that may collide     one or three         `collisions.ts`
 */
import { grainOf, iterates } from "../../../analysis/cost.ts";
import { vectorLike } from "../../../flatten/layout/emitter.ts";
import { type Atom, int, isConstant, isScalar, type Var } from "../../../ir/syntax.ts";
import { lookup, sizeOf } from "../../../ir/traverse.ts";
import { DEFAULT_TUNING, type Tuning, tuningOf } from "../../../ir/tuning.ts";
import type { CuStmt, Kernel } from "../../../lambda-cu/ir/ir.ts";
import { asProduct } from "../../../lambda-cu/nests/products.ts";
import { add, and, div, eq, le, lt, max, min, mul, sub } from "../../imp/arithmetic.ts";
import { type ImpBuilder, runtime } from "../../imp/builder.ts";
import { WORKGROUP_SIZE, type Expr, type ImpFn, type Team } from "../../imp/ir.ts";
import { blockCount, workOf } from "../blocks.ts";
import { type Head, Outliner } from "../outline.ts";
import { buffersOf, type Plan, planKernel } from "../plan.ts";
import { translateBody, type Translation } from "../statements.ts";
import { outlineRange, type RangeRunner, runWhole } from "../whole.ts";
import { combineAtomically, type ForEachWrite, scatterInOrder } from "./collisions.ts";
import { splitInvariant } from "./invariants.ts";
import { chunkOf, ProductTiles, TILE_SIDE } from "./product-tiles.ts";
import { BlockReduction } from "./reduce-blocks.ts";
import { MOST_ON_HOST, Residency } from "./residency.ts";
import { thunkValuesIn } from "./runs.ts";
import { SinglePass } from "./single-pass.ts";
import { sizesOf } from "./sizes-on-host.ts";
import { scalarColumns, Totals, vectorFor } from "./totals.ts";
import { blockRange, eachElement, type Tiling, writeElement } from "./walk.ts";

/** A thunk that loops costs about so many plain ones: its blocks and pieces are shorter, and its teams more. */
const WEIGHT_OF_LOOPS = 8;
/** The most elements in one dispatch of a thunk that loops. Windows resets a GPU that is busy for 2 s. */
const MOST_PER_DISPATCH = 1 << 20;

/** Longer thunks gain little from being written out several times, and take long to compile. */
const LONGEST_REPEATED = 100;
/** Tiles pay for a product whose rows and columns fill most of them. */
const LEAST_TILED = TILE_SIDE / 2;

export class GpuKernels extends Outliner {
  readonly residency: Residency;
  readonly tuning: Tuning;

  constructor(
    private readonly thunks: Translation,
    options: { shortcuts: boolean; tuning?: Tuning },
  ) {
    super(thunks.b);
    this.tuning = tuningOf(options);
    this.residency = new Residency(thunks.b, options.shortcuts);
  }

  /** The function that runs a kernel. It gives the vectors, and then the `scalarColumns`. */
  define(plan: Plan): ImpFn {
    const { b } = this;
    const { name, kernel, inputs } = plan;
    const run = outlineRange(this.thunks, plan);
    const part = this.residency.shortcuts ? sizesOf(kernel) : undefined;
    const sizesPlan = part && planKernel(`${name}_sizes`, part);
    const sizes = sizesPlan && { plan: sizesPlan, run: outlineRange(this.thunks, sizesPlan) };
    return b.define({ name, role: "host" }, inputs, () => {
      b.run("count_kernel");
      const work = workOf(b, kernel.space);
      const vectors = inputs.filter((v) => !isScalar(v.type));
      this.residency.returnOnHost(work, hostLimit(plan), vectors, () => onHost(b, plan, run));
      const results = this.dispatch(plan, work);
      return sizes ? this.withSizes(plan, results, sizes, work) : results;
    });
  }

  /** The results, of which the host replaces some by its own if it has what it takes. */
  private withSizes(
    whole: Plan,
    results: readonly Var[],
    { plan, run }: { plan: Plan; run: RangeRunner },
    work: Expr,
  ): Var[] {
    const { b } = this;
    const read = plan.inputs.filter((v) => !isScalar(v.type));
    const chosen = results.map((result) => b.let(result.name, result));
    const vectors = whole.outputs.filter((v) => !isScalar(v.type));
    const replaced = chosen.filter(
      (_, k) => k >= vectors.length || plan.outputs.includes(vectors[k]),
    );
    b.if(and(le(work, hostLimit(plan)), eq(runtime("remote_elements", read), 0)), () => {
      for (const vector of replaced) b.run("release", vector);
      b.set(replaced, onHost(b, plan, run));
    });
    return chosen;
  }

  private dispatch(plan: Plan, work: Expr): Var[] {
    const { b } = this;
    const { scatters, outputs, folds, filters } = plan;
    for (const [vector, length] of buffersOf(plan)) b.allocate(vector, length);
    const totals = new Totals(b, plan);
    if (filters.length > 0 || folds.some((fold) => fold.prefixes))
      this.inOnePass(plan, work, totals);
    else this.inTilesOr(plan, () => this.inBlocks(plan, work, totals));
    const vectors = new Map(outputs.map((output) => [output, output]));
    for (const { vector, target } of scatters.flatMap((s) => s.writes)) vectors.set(vector, target);
    return [
      ...outputs.filter((v) => !isScalar(v.type)).map((v) => lookup(vectors, v)),
      ...totals.vectors,
    ];
  }

  /** A tile may be run twice, and its successors wait for it. So a costly thunk goes first, as a map. */
  private inOnePass(whole: Plan, work: Expr, totals: Totals): void {
    const { b } = this;
    const { name, kernel } = whole;
    const values = [
      ...whole.folds.flatMap((fold) => fold.values),
      ...whole.filters.flatMap(({ flag, writes }) => [flag, ...writes.map(({ value }) => value)]),
    ];
    const stored = (isBrief(kernel) ? [] : thunkValuesIn(whole, values))
      .filter((value) => !kernel.params.includes(value))
      .map((value) => ({ value, vector: b.allocate(vectorLike(value), kernel.space.size) }));
    let plan = whole;
    if (!isBrief(kernel)) {
      const maps = {
        ...whole,
        name: `${name}_map`,
        maps: [...whole.maps, ...stored],
        folds: [],
        filters: [],
      };
      b.if(lt(0, kernel.space.size), () => this.inBlocks(maps, work, totals));
      const body = stored.map(({ value, vector }): CuStmt => ({
        results: [value],
        op: { kind: "load" },
        args: [vector, kernel.params[0]],
        blocks: [],
      }));
      plan = { ...whole, kernel: { ...kernel, body }, maps: [], scatters: [] };
    }
    const pass = new SinglePass(this.thunks, plan, work, this.tuning);
    this.launch({ name: `${name}_run`, team: "workgroup", span: kernel.span }, pass.tiles, () =>
      pass.run(totals),
    );
    for (const vector of [pass.scratch, ...stored.map(({ vector }) => vector)])
      b.run("release", vector);
  }

  private inTilesOr(plan: Plan, otherwise: () => void): void {
    const { name, kernel } = plan;
    const { space, span } = kernel;
    const product = asProduct(kernel);
    if (!product || space.kind !== "uniform" || chunkOf(product) <= 0) return otherwise();
    const inTiles = (): void => {
      const tiles = new ProductTiles(this.thunks, plan, space, product);
      const head = { name: `${name}_tiles`, team: "workgroup", span } as const;
      this.launchInParts(head, tiles.tiles, this.mostBlocks(int(TILE_SIDE * TILE_SIDE)), (tile) =>
        tiles.run(tile),
      );
    };
    this.b.if(
      le(Math.min(LEAST_TILED, this.tuning.threads), min(space.count, space.width)),
      inTiles,
      otherwise,
    );
  }

  /** For blocks that may take long: no dispatch has more than `most`. */
  launchInParts(head: Head, blocks: Var, most: Atom, fill: (block: Var) => void): void {
    const { b } = this;
    const part = (first: Var): void =>
      this.launch(head, min(most, sub(blocks, first)), (block) =>
        fill(b.let("block", add(first, block))),
      );
    b.each(int(0), blocks, part, most);
  }

  /** How many blocks of so many elements, which loop, make a dispatch. */
  private mostBlocks(size: Expr): Var {
    return this.b.let("most", max(this.tuning.teams, div(MOST_PER_DISPATCH, size)));
  }

  private inBlocks(plan: Plan, work: Expr, totals: Totals): void {
    const { b, thunks } = this;
    const { name, kernel, scatters, folds } = plan;
    const { space, params, span } = kernel;
    if (
      space.kind === "flat" &&
      isBrief(kernel) &&
      folds.length + scatters.length === 0 &&
      !isConstant(space.size, 1)
    ) {
      const element = (): void => (translateBody(thunks, kernel.body), writeElement(b, plan));
      return this.launch(
        { name: `${name}_run`, team: "thread", span },
        space.size,
        element,
        params[0],
      );
    }
    const tiling = tile(b, plan, work, this.tuning);
    const team: Team = tiling.path || folds.length > 0 ? "subgroup" : "workgroup";
    const eachBlock = (fill: (block: Var) => void): void => {
      const head = { name: `${name}_run`, team, span };
      if (iterates(kernel.body))
        this.launchInParts(head, tiling.blocks, this.mostBlocks(tiling.size), fill);
      else this.launch(head, tiling.blocks, fill);
    };
    const forEachWrite: ForEachWrite = (fill) =>
      eachBlock((block) =>
        fill((consume) =>
          eachElement(thunks, tiling, blockRange(b, tiling, block), kernel, consume),
        ),
      );
    const ordered = scatters.find((scatter) => scatter.ordered);
    if (ordered?.operator) return combineAtomically(b, ordered, ordered.operator, forEachWrite);
    if (ordered) return scatterInOrder(b, ordered, params[0], forEachWrite);
    const reduction = new BlockReduction(thunks, plan, tiling);
    eachBlock((block) => reduction.run(block));
    if (folds.length > 0)
      this.launch(
        { name: `${name}_finish`, team },
        reduction.isSegmented ? tiling.blocks : int(1),
        (block) => reduction.finish(block, totals),
      );
    for (const vector of reduction.partials.vectors) b.run("release", vector);
  }
}

function hostLimit({ kernel }: Plan): number {
  return Math.min(MOST_ON_HOST, grainOf(kernel.body));
}

/** Runs the kernel on the host, and gives its results in the form that the device would. */
function onHost(b: ImpBuilder, plan: Plan, run: RangeRunner): Expr[] {
  const { outputs } = plan;
  const results = runWhole(b, plan, run);
  const totals = scalarColumns(outputs).map((column) => {
    const values = column.map((total) => b.let("total", results[outputs.indexOf(total)]));
    const vector = vectorFor(column);
    b.emit({ kind: "literal", variable: vector, values });
    return vector;
  });
  return [...results.filter((_, k) => !isScalar(outputs[k].type)), ...totals];
}

/** Whether the thunk can be written out, or run, several times. */
function isBrief({ body }: Kernel): boolean {
  return !iterates(body) && sizeOf(body) <= LONGEST_REPEATED;
}

function tile(b: ImpBuilder, { kernel, folds }: Plan, work: Expr, tuning: Tuning): Tiling {
  const { space, body } = kernel;
  const weight = iterates(body) ? WEIGHT_OF_LOOPS : 1;
  // An element can find its own segment by a division, or by a search that a loop will dwarf.
  const { invariant } = splitInvariant(kernel, { bySegment: true });
  const isWorthPieces =
    space.kind === "segmented" || invariant.some(({ op }) => op.kind === "load");
  const needsPath = folds.some((f) => f.segmented) || (isWorthPieces && weight === 1);
  const path = space.kind !== "flat" && needsPath ? space : undefined;
  const length = path ? work : space.size;
  const cooperates = path !== undefined || folds.length > 0;
  const block = cooperates ? tuning.teamBlock : DEFAULT_TUNING.teamBlock;
  const least = Math.max(Math.min(block, WORKGROUP_SIZE), Math.ceil(block / weight));
  // Blocks grow only to keep down the partials that one team must fold.
  const multiple = add(div(div(sub(length, 1), tuning.teams * weight), least), 1);
  const size = b.let("block_size", cooperates ? mul(least, multiple) : int(least));
  const ordered = folds.filter(({ operator }) => !operator.laws.commutes);
  // A fold across the segments keeps its order only if the team takes them one after another.
  const short = ordered.some((fold) => !fold.segmented)
    ? -1
    : Math.ceil(tuning.threadSegment / weight);
  return {
    space,
    path,
    short,
    inRuns: ordered.length > 0,
    isBrief: isBrief(kernel),
    size,
    blocks: blockCount(b, length, size),
  };
}
