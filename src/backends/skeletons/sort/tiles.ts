/**
 * Sorts on a GPU, by digits of 4 bits. A pass counts the digits of every tile, scans the counts, and
 * then has a workgroup order each tile in shared memory so that it is written out in runs.
 *
 *   digits of a tile  1 0 1 0      sources  1 3 0 2      the run of 0s, then the run of 1s
 */
import { flat } from "../../../flatten/vcode/ir.ts";
import { builtIn } from "../../../ir/operators.ts";
import { int, variable, vectorOf, type Var } from "../../../ir/syntax.ts";
import { add, div, eq, lt, min, mul, shr, sub, xor } from "../../imp/arithmetic.ts";
import { load, runtime, type ImpBuilder } from "../../imp/builder.ts";
import { WORKGROUP_SIZE, type Expr } from "../../imp/ir.ts";
import { blockCount } from "../blocks.ts";
import type { GpuKernels } from "../gpu/kernel.ts";
import { cyclicLoop, LANE } from "../gpu/team.ts";
import { COUNTING } from "../operators.ts";
import { planKernel, type Plan } from "../plan.ts";
import { advance, moveRow } from "./counting.ts";
import type { Word } from "./keys.ts";
import type { DigitMove, SortSteps } from "./radix.ts";

const INTS = vectorOf("i32");
const BITS = 4;
const RADIX = 1 << BITS;
/** As many as fit in the 16 KiB of shared memory that every WebGPU device has. */
const KEYS_PER_LANE = 12;
const TILE = KEYS_PER_LANE * WORKGROUP_SIZE;
/** Each lane sums `RADIX` consecutive counters, so this many lanes cover one digit. */
const LANES_PER_DIGIT = WORKGROUP_SIZE / RADIX;

export class TileSteps implements SortSteps {
  readonly digitBits = int(BITS);
  private readonly row = variable("i", "i32");

  constructor(
    private readonly gpu: GpuKernels,
    private readonly name: string,
    private readonly count: Var,
  ) {}

  differingBits(words: readonly Word[]): Expr[] {
    const { b } = this.gpu;
    const folds = words.flatMap((word) =>
      (["or", "and"] as const).map((op) => ({
        operator: builtIn(op, "i32"),
        values: [word(this.row)],
        segmented: false,
        totals: [variable("bits", "i32")],
      })),
    );
    const outputs = folds.flatMap((fold) => fold.totals);
    const [totals] = this.dispatch(`${this.name}_bits`, this.count, { folds, outputs });
    b.run("download", totals);
    const total = (k: number): Expr => runtime("fetch", [totals, int(k)]);
    const differing = words.map((_, k) => b.let("differing", xor(total(2 * k), total(2 * k + 1))));
    b.run("release", totals);
    return differing;
  }

  move(pass: DigitMove): void {
    const { gpu, count } = this;
    const { b } = gpu;
    const tiles = blockCount(b, count, int(TILE));
    const cells = b.let("cells", mul(tiles, RADIX));
    const counts = b.allocate(variable("counts", INTS), cells);
    const places = variable("places", INTS);
    const eachTile = (step: string, fill: (tile: Tile) => void): void =>
      gpu.launch({ name: `${pass.name}_${step}`, team: "workgroup" }, tiles, (block) =>
        fill(new Tile(b, { ...pass, count, tiles }, block)),
      );
    eachTile("count", (tile) => tile.count(counts));
    const values = [load(counts, this.row)];
    this.dispatch(`${pass.name}_scan`, cells, {
      folds: [{ operator: COUNTING, values, segmented: false, prefixes: [places], totals: [] }],
    });
    eachTile("move", (tile) => tile.move(places));
    for (const vector of [counts, places]) b.run("release", vector);
  }

  private dispatch(name: string, size: Var, parts: Partial<Plan>): Var[] {
    const kernel = { space: flat(size), params: [this.row], body: [], consumers: [] };
    return this.gpu.dispatch({ ...planKernel(name, kernel), ...parts }, size);
  }
}

/** One workgroup's share of a pass. Making it emits the counting of its digits. */
class Tile {
  private readonly first: Var;
  private readonly length: Var;
  /** A counter for each digit and lane, in that order: the order of the sorted tile. */
  private readonly counters: Var;
  private readonly laneSums: Var;
  private readonly digitSums: Var;

  constructor(
    private readonly b: ImpBuilder,
    private readonly pass: DigitMove & Readonly<Record<"count" | "tiles", Var>>,
    private readonly block: Var,
  ) {
    this.first = b.let("first", mul(block, TILE));
    this.length = b.let("length", min(TILE, sub(pass.count, this.first)));
    this.counters = this.shared("counters", (RADIX + 1) * WORKGROUP_SIZE);
    this.laneSums = this.shared("lane_sums", WORKGROUP_SIZE);
    this.digitSums = this.shared("digit_sums", RADIX);
    const { counters, laneSums, digitSums } = this;
    b.each(int(0), int(RADIX), (digit) => b.store(counters, this.counter(digit), int(0)));
    this.tally(() => undefined);
    b.run("barrier");
    b.store(laneSums, LANE, this.sum(counters, ...this.ownCounters()));
    b.run("barrier");
    b.if(lt(LANE, RADIX), () => {
      const from = mul(LANE, LANES_PER_DIGIT);
      b.store(digitSums, LANE, this.sum(laneSums, from, add(from, LANES_PER_DIGIT)));
    });
  }

  count(counts: Var): void {
    const { b } = this;
    b.if(lt(LANE, RADIX), () => b.store(counts, this.cell(LANE), load(this.digitSums, LANE)));
  }

  move(places: Var): void {
    const { b, counters, pass } = this;
    const [sources, offsets] = [this.shared("sources", TILE), this.shared("offsets", RADIX)];
    b.run("barrier");
    const digit = b.let("digit", div(LANE, LANES_PER_DIGIT));
    const firstLane = mul(digit, LANES_PER_DIGIT);
    const below = this.sum(this.digitSums, int(0), digit);
    const place = b.let("place", add(below, this.sum(this.laneSums, firstLane, LANE)));
    b.if(eq(LANE, firstLane), () =>
      b.store(offsets, digit, sub(load(places, this.cell(digit)), below)),
    );
    b.each(...this.ownCounters(), (k) => {
      const here = b.let("here", load(counters, k));
      b.store(counters, k, place);
      b.set([place], [add(place, here)]);
    });
    b.run("barrier");
    this.tally((k, rank) => b.store(sources, rank, k));
    b.run("barrier");
    cyclicLoop(b, int(0), this.length, (rank) => {
      const source = b.let("source", add(this.first, load(sources, rank)));
      const target = b.let("target", add(load(offsets, pass.digitOf(source)), rank));
      moveRow(b, pass, source, target);
    });
  }

  /** Advances this lane's counter for each of its keys, which are consecutive for stability. */
  private tally(visit: (k: Var, before: Var) => void): void {
    const { b, counters, pass } = this;
    const from = mul(LANE, KEYS_PER_LANE);
    b.each(from, min(add(from, KEYS_PER_LANE), this.length), (k) => {
      visit(k, advance(b, counters, this.counter(pass.digitOf(add(this.first, k)))));
    });
  }

  /** A gap after every `RADIX` counters keeps the lanes that sum them on different banks. */
  private counter(digit: Expr): Var {
    const index = this.b.let("index", add(mul(digit, WORKGROUP_SIZE), LANE));
    return this.b.let("counter", add(index, shr(index, BITS)));
  }

  private ownCounters(): [Expr, Expr] {
    const from = mul(LANE, RADIX + 1);
    return [from, add(from, RADIX)];
  }

  /** Where this tile's count of a digit is among those of all tiles. */
  private cell(digit: Expr): Expr {
    return add(mul(digit, this.pass.tiles), this.block);
  }

  private shared(name: string, length: number): Var {
    return this.b.let(name, runtime("shared_memory", [int(length)], INTS));
  }

  private sum(vector: Var, from: Expr, to: Expr): Var {
    const total = this.b.let("sum", int(0));
    this.b.each(from, to, (k) => this.b.set([total], [add(total, load(vector, k))]));
    return total;
  }
}
