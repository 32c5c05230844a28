/**
 * Sorts on a GPU, by digits of 8 bits (Adinets and Merrill's Onesweep). One dispatch counts all the digits of
 * a word. Then for each digit one dispatch reads the rows once and writes them once:
 *
 *   each workgroup takes the next tile, and publishes how many of each digit it has
 *   it orders the tile in shared memory                                    `tile-order.ts`
 *   each lane adds up the earlier tiles' counts of its digits, as in `../gpu/look-back.ts`
 *   the tile is written out in runs
 *
 * The host never waits. A digit on which all rows agree costs a copy.
 */
import { int, scalarTypeOf, type Var } from "../../../ir/syntax.ts";
import { lookup } from "../../../ir/traverse.ts";
import {
  add,
  and,
  eq,
  le,
  lt,
  max,
  min,
  mul,
  ne,
  not,
  or,
  select,
  shr,
  sub,
} from "../../imp/arithmetic.ts";
import { load, type ImpBuilder } from "../../imp/builder.ts";
import { WORKGROUP_SIZE, type Expr } from "../../imp/ir.ts";
import { blockCount } from "../blocks.ts";
import { nextTile } from "../gpu/look-back.ts";
import { cyclicLoop, LANE } from "../gpu/team.ts";
import {
  allocateZeros,
  fromLeader,
  fromWords,
  privateArray,
  sharedArray,
  toWords,
  wordsIn,
} from "../gpu/workgroup.ts";
import type { Outliner } from "../outline.ts";
import { moveRow } from "./counting.ts";
import type { Word } from "./keys.ts";
import type { DigitMove, SortSteps } from "./radix.ts";
import { digitIn, entryOf, KEYS_PER_LANE, orderTile, rowIn, TILE } from "./tile-order.ts";

const BITS = 8;
const RADIX = 1 << BITS;
const DIGITS_PER_WORD = 32 / BITS;
/** A workgroup counts so many rows for each time that it adds its counters to those of the grid. */
const COUNTED = 8 * TILE;
/** How often to look for a tile's count. It has had all the time that this one took to order its rows. */
const MAX_SPINS = 8;
/** Where a lane's look-back is once it has its answer. */
const ARRIVED = -2;

export class Onesweep implements SortSteps {
  readonly digitBits = int(BITS);
  /** For each word, the counts of each of its digits. */
  readonly histograms = new Map<Word, Var>();

  constructor(
    private readonly gpu: Outliner,
    private readonly name: string,
    private readonly count: Var,
  ) {}

  differingBits(words: readonly Word[]): Expr[] {
    const { b } = this.gpu;
    return words.map((word, k) => {
      const cells = DIGITS_PER_WORD * RADIX;
      const histogram = allocateZeros(b, "histogram", int(cells));
      this.histograms.set(word, histogram);
      const blocks = blockCount(b, this.count, int(COUNTED));
      this.gpu.launch(
        { name: `${this.name}_word${k}_count`, team: "workgroup" },
        blocks,
        (block) => {
          const counts = sharedArray(b, "counts", cells);
          const first = b.let("first", mul(block, COUNTED));
          tally(b, counts, cells, () =>
            cyclicLoop(b, first, add(first, min(COUNTED, sub(this.count, first))), (row) => {
              const bits = b.let("word", word.at(row, b));
              for (let place = 0; place < DIGITS_PER_WORD; place++)
                addTo(
                  b,
                  counts,
                  add(place * RADIX, and(shr(bits, place * BITS), RADIX - 1)),
                  int(1),
                );
            }),
          );
          cyclicLoop(b, int(0), int(cells), (cell) =>
            addTo(b, histogram, cell, load(counts, cell)),
          );
        },
      );
      return int(scalarTypeOf(word.column) === "bool" ? 1 : -1);
    });
  }

  move(pass: DigitMove): void {
    const { gpu, count } = this;
    const { b } = gpu;
    const tiles = blockCount(b, count, int(TILE));
    const state = allocateZeros(b, "state", add(1, mul(tiles, RADIX)));
    const histogram = lookup(this.histograms, pass.word);
    gpu.launch({ name: `${pass.name}_move`, team: "workgroup" }, tiles, () =>
      new Sweep(b, { ...pass, count, state, histogram }).emit(),
    );
    b.run("release", state);
  }
}

function addTo(b: ImpBuilder, vector: Var, index: Expr, value: Expr): void {
  b.emit({ kind: "store", atomic: "add", vector, index, value });
}

/** Clears some shared counters, and waits for all lanes to count into them. */
function tally(b: ImpBuilder, counts: Var, cells: number, fill: () => void): void {
  cyclicLoop(b, int(0), int(cells), (cell) => b.store(counts, cell, int(0)));
  b.run("barrier");
  fill();
  b.run("barrier");
}

/** One workgroup's share of a pass. A cell of `state` is 0, then a count plus 1, and then a prefix complemented. */
class Sweep {
  private readonly tile: Var;
  private readonly first: Var;
  private readonly length: Var;
  /** The digits that this lane looks after. */
  private readonly digits = Array.from({ length: RADIX / WORKGROUP_SIZE }, (_, k) =>
    add(k * WORKGROUP_SIZE, LANE),
  );

  constructor(
    private readonly b: ImpBuilder,
    private readonly pass: DigitMove & Readonly<Record<"count" | "state" | "histogram", Var>>,
  ) {
    this.tile = nextTile(b, pass.state);
    this.first = b.let("first", mul(this.tile, TILE));
    this.length = b.let("length", min(TILE, sub(pass.count, this.first)));
  }

  emit(): void {
    const { b, pass, first } = this;
    const alike = fromLeader(b, "alike", () => this.inAll(pass.digitOf(first)));
    b.if(
      eq(alike, pass.count),
      () => cyclicLoop(b, first, add(first, this.length), (row) => moveRow(b, pass, row, row)),
      () => this.sort(),
    );
  }

  private sort(): void {
    const { b, pass, first, length } = this;
    const { column } = pass.word;
    const type = scalarTypeOf(column);
    // The last counter names a tile that has stalled.
    const [entries, counts] = [
      sharedArray(b, "entries", TILE),
      sharedArray(b, "counts", RADIX + 1),
    ];
    const keys = privateArray(b, "keys", KEYS_PER_LANE, type);
    tally(b, counts, RADIX + 1, () =>
      this.eachRow((row, k) => {
        const digit = b.let("digit", int(RADIX - 1));
        b.if(lt(row, length), () => {
          b.store(keys, k, load(column, add(first, row)));
          b.set([digit], [and(shr(pass.word.of(load(keys, k), b), pass.shift), RADIX - 1)]);
          addTo(b, counts, digit, int(1));
        });
        b.store(entries, row, entryOf(digit, row));
      }),
    );
    const own = this.digits.map((digit) => b.let("own", load(counts, digit)));
    this.digits.forEach((digit, n) =>
      addTo(b, pass.state, this.cell(this.tile, digit), add(own[n], 1)),
    );
    orderTile(b, entries);
    this.lookBack(counts).forEach((before, n) => {
      const digit = this.digits[n];
      addTo(
        b,
        pass.state,
        this.cell(this.tile, digit),
        sub(not(add(before, own[n])), add(own[n], 1)),
      );
      b.store(counts, digit, before);
    });
    b.run("barrier");
    const ordered = privateArray(b, "ordered", KEYS_PER_LANE);
    this.eachRow((rank, k) => {
      const entry = b.let("entry", load(entries, rank));
      const beginsRun = or(
        eq(rank, 0),
        ne(digitIn(load(entries, max(sub(rank, 1), 0))), digitIn(entry)),
      );
      b.store(ordered, k, entry);
      b.if(beginsRun, () => addTo(b, counts, digitIn(entry), sub(0, rank)));
    });
    b.run("barrier");
    // A key of one word changes lanes through shared memory, and so is not read again.
    const isHeld = wordsIn(type) === 1;
    if (isHeld) {
      this.eachRow((row, k) =>
        b.if(lt(row, length), () => b.store(entries, row, toWords(load(keys, k))[0])),
      );
      b.run("barrier");
    }
    this.eachRow((rank, k) =>
      b.if(lt(rank, length), () => {
        const row = b.let("row", rowIn(load(ordered, k)));
        const target = b.let("target", add(load(counts, digitIn(load(ordered, k))), rank));
        pass.from.forEach((from, c) => {
          const held = isHeld && from === column && fromWords(type, [load(entries, row)]);
          b.store(pass.to[c], target, held || load(from, add(first, row)));
        });
      }),
    );
  }

  /** For each of this lane's digits, how many rows go before the tile's run of it. */
  private lookBack(counts: Var): Var[] {
    const { b, pass, digits } = this;
    const [befores, ats] = [
      digits.map(() => b.let("before", int(0))),
      digits.map(() => b.let("at", sub(this.tile, 1))),
    ];
    b.loop([], () => {
      digits.forEach((digit, n) => {
        const [at, before, tries] = [ats[n], befores[n], b.let("tries", int(0))];
        b.loop([at, tries], () =>
          b.if(and(le(0, at), lt(tries, MAX_SPINS)), () => {
            const cell = b.let("cell", load(pass.state, this.cell(at, digit)));
            b.set([before], [add(before, select(lt(cell, 0), not(cell), max(sub(cell, 1), 0)))]);
            const next = select(lt(cell, 0), ARRIVED, sub(at, min(cell, 1)));
            b.emit({ kind: "continue", values: [next, select(eq(cell, 0), add(tries, 1), 0)] });
          }),
        );
        b.if(le(0, at), () =>
          b.emit({
            kind: "store",
            atomic: "max",
            vector: counts,
            index: int(RADIX),
            value: add(at, 1),
          }),
        );
      });
      b.run("barrier");
      const stalled = fromLeader(b, "stalled", () => sub(load(counts, int(RADIX)), 1));
      b.if(le(0, stalled), () => {
        const first = b.let("first", mul(stalled, TILE));
        tally(b, counts, RADIX + 1, () =>
          cyclicLoop(b, first, add(first, TILE), (row) =>
            addTo(b, counts, pass.digitOf(row), int(1)),
          ),
        );
        digits.forEach((digit, n) =>
          b.if(eq(ats[n], stalled), () =>
            b.set([befores[n], ats[n]], [add(befores[n], load(counts, digit)), sub(stalled, 1)]),
          ),
        );
        b.emit({ kind: "continue", values: [] });
      });
    });
    // Before the first tile come all the rows with lesser digits.
    digits.forEach((digit, n) =>
      b.if(ne(ats[n], ARRIVED), () =>
        b.each(int(0), digit, (lesser) =>
          b.set([befores[n]], [add(befores[n], this.inAll(lesser))]),
        ),
      ),
    );
    return befores;
  }

  private eachRow(fill: (row: Var, k: Var) => void): void {
    this.b.unrolled(KEYS_PER_LANE, (k) =>
      fill(this.b.let("row", add(mul(k, WORKGROUP_SIZE), LANE)), k),
    );
  }

  /** How many of all the rows have the digit. */
  private inAll(digit: Expr): Expr {
    return load(this.pass.histogram, add(mul(this.pass.shift, RADIX / BITS), digit));
  }

  private cell(tile: Expr, digit: Expr): Expr {
    return add(add(mul(tile, RADIX), digit), 1);
  }
}
