/**
 * A stable radix sort on the device, four bits at a time from the least significant. Each pass
 * counts the digits of every tile, scans the counts, and then has a workgroup order each tile in
 * shared memory so that it is written out in runs. Digits on which all keys agree are skipped.
 */
import { flat } from "../../../flatten/vcode/ir.ts";
import { builtIn } from "../../../ir/operators.ts";
import { int, scalarTypeOf, variable, vectorOf, type Type, type Var } from "../../../ir/syntax.ts";
import { add, and, div, eq, lt, min, mul, ne, shr, sub, xor } from "../../imp/arithmetic.ts";
import { load, runtime, type ImpBuilder } from "../../imp/builder.ts";
import { WORKGROUP_SIZE, type Expr, type ImpFn } from "../../imp/ir.ts";
import { blockCount } from "../blocks.ts";
import { COUNTING } from "../operators.ts";
import { planKernel, type Plan } from "../plan.ts";
import { MOST_ON_HOST, type GpuKernels } from "./kernel.ts";
import { dealOut, LANE } from "./team.ts";

const INTS = vectorOf("i32");
const BITS = 4;
const RADIX = 1 << BITS;
/** As many as fit in the 16 KiB of shared memory that every WebGPU device has. */
const KEYS_PER_LANE = 12;
const TILE = KEYS_PER_LANE * WORKGROUP_SIZE;
/** Each lane sums `RADIX` consecutive counters, so this many lanes cover one digit. */
const LANES_PER_DIGIT = WORKGROUP_SIZE / RADIX;

/** `sorted, order = sort(values, start, count)`, for values of one type and so many words. */
export function defineSort(gpu: GpuKernels, type: Type, words: number): ImpFn {
  const { b } = gpu;
  const values = variable("values", type);
  const [start, count, i, word, shift] = ["start", "count", "i", "word", "shift"].map((name) =>
    variable(name, "i32"),
  );
  const name = `sort ${scalarTypeOf(values)}s`;
  const run = (step: string, size: Var, parts: Partial<Plan>): Var[] => {
    const kernel = { space: flat(size), params: [i], body: [], consumers: [] };
    return gpu.dispatch({ ...planKernel(`${name}_${step}`, kernel), ...parts }, size);
  };
  const [sorted, order] = [variable("sorted", type), variable("order", INTS)];
  const valueAt = load(values, add(start, load(order, i)));

  const findKeys = (): [keys: Var, differing: Var] => {
    const key = runtime("sort_key", [valueAt, word]);
    const [keys, any, all] = [variable("keys", INTS), variable("any", "i32"), variable("", "i32")];
    const [totals] = run("keys", count, {
      maps: [{ vector: keys, value: key }],
      folds: [
        { operator: builtIn("or", "i32"), values: [key], segmented: false, totals: [any] },
        { operator: builtIn("and", "i32"), values: [key], segmented: false, totals: [all] },
      ],
      outputs: [any, all],
    });
    const [some, every] = [0, 1].map((k) => b.let("bits", runtime("fetch", [totals, int(k)])));
    b.run("release", totals);
    return [keys, b.let("differing", xor(some, every))];
  };

  const sortByDigit = (keys: Var): void => {
    const tiles = blockCount(b, count, int(TILE));
    const cells = b.let("cells", mul(tiles, RADIX));
    const [counts, places] = [
      b.allocate(variable("counts", INTS), cells),
      variable("places", INTS),
    ];
    const pass = { keys, count, shift, tiles };
    gpu.launch({ name: `${name}_count`, team: "workgroup" }, tiles, (block) =>
      new Tile(b, pass, block).count(counts),
    );
    run("scan", cells, {
      folds: [
        {
          operator: COUNTING,
          values: [load(counts, i)],
          segmented: false,
          prefixes: [places],
          totals: [],
        },
      ],
    });
    const moved = [keys, order].map((v) => b.allocate(variable(`moved_${v.name}`, INTS), count));
    gpu.launch({ name: `${name}_move`, team: "workgroup" }, tiles, (block) =>
      new Tile(b, pass, block).move(places, order, moved),
    );
    for (const vector of [counts, places, keys, order]) b.run("release", vector);
    b.set([keys, order], moved);
  };

  return b.define({ name, role: "host" }, [values, start, count], () => {
    const limit = int(gpu.shortcuts ? MOST_ON_HOST : 0);
    b.if(runtime("on_host", [count, limit, values], "bool"), () => {
      const results = [sorted, order].map((v) => b.allocate(variable(v.name, v.type), count));
      b.run("sort", values, start, count, ...results);
      b.emit({ kind: "return", values: results });
    });
    run("start", count, { maps: [{ vector: order, value: i }] });
    b.for(word, int(0), int(words), () => {
      const [keys, differing] = findKeys();
      const isUseful = ne(digitOf(differing, shift), 0);
      const body = b.collect(() => b.if(isUseful, () => sortByDigit(keys)));
      b.emit({ kind: "for", index: shift, from: int(0), to: int(32), step: int(BITS), body });
      b.run("release", keys);
    });
    run("gather", count, { maps: [{ vector: sorted, value: valueAt }] });
    return [sorted, order];
  });
}

function digitOf(key: Expr, shift: Var): Expr {
  return and(shr(key, shift), RADIX - 1);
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
    private readonly pass: Readonly<Record<"keys" | "count" | "shift" | "tiles", Var>>,
    private readonly block: Var,
  ) {
    this.first = b.let("first", mul(block, TILE));
    this.length = b.let("length", min(TILE, sub(pass.count, this.first)));
    this.counters = this.shared("counters", (RADIX + 1) * WORKGROUP_SIZE);
    this.laneSums = this.shared("lane_sums", WORKGROUP_SIZE);
    this.digitSums = this.shared("digit_sums", RADIX);
    const { counters, laneSums, digitSums } = this;
    this.repeat(int(0), int(RADIX), (digit) => b.store(counters, this.counter(digit), int(0)));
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

  move(places: Var, order: Var, [movedKeys, movedOrder]: readonly Var[]): void {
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
    this.repeat(...this.ownCounters(), (k) => {
      const here = b.let("here", load(counters, k));
      b.store(counters, k, place);
      b.set([place], [add(place, here)]);
    });
    b.run("barrier");
    this.tally((k, rank) => b.store(sources, rank, k));
    b.run("barrier");
    dealOut(b, int(0), this.length, (rank) => {
      const source = b.let("source", add(this.first, load(sources, rank)));
      const key = b.let("key", load(pass.keys, source));
      const target = b.let("target", add(load(offsets, digitOf(key, pass.shift)), rank));
      b.store(movedKeys, target, key);
      b.store(movedOrder, target, load(order, source));
    });
  }

  /** Advances this lane's counter for each of its keys, which are consecutive for stability. */
  private tally(visit: (k: Var, before: Var) => void): void {
    const { b, counters, pass } = this;
    const from = mul(LANE, KEYS_PER_LANE);
    this.repeat(from, min(add(from, KEYS_PER_LANE), this.length), (k) => {
      const digit = digitOf(load(pass.keys, add(this.first, k)), pass.shift);
      const counter = this.counter(digit);
      const before = b.let("before", load(counters, counter));
      b.store(counters, counter, add(before, 1));
      visit(k, before);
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

  private repeat(from: Expr, to: Expr, fill: (k: Var) => void): void {
    const k = variable("k", "i32");
    this.b.for(k, from, to, () => fill(k));
  }

  private sum(vector: Var, from: Expr, to: Expr): Var {
    const total = this.b.let("sum", int(0));
    this.repeat(from, to, (k) => this.b.set([total], [add(total, load(vector, k))]));
    return total;
  }
}
