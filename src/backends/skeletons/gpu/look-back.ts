/**
 * How a tile learns the total of those before it, within one dispatch (Merrill and Garland's decoupled look-back).
 *
 *   tile        0    1    2    3          tile 3 walks back to the nearest prefix,
 *   aggregate   4    2    5               and then adds up forwards: 6 + 5
 *   prefix      4    6
 *
 * Adding forwards groups floats alike whichever prefix is found. No workgroup is sure to make progress, so the
 * wait is bounded, and the caller then works the missing aggregate out itself (Smith, Levien and Owens). Atomics
 * are relaxed, so each word carries its own flag, and a value of 32 bits takes two.
 */
import { MAX_INT, MIN_INT } from "../../../ir/scalar-types.ts";
import { bool, int, type Var } from "../../../ir/syntax.ts";
import { add, and, le, lt, mul, or, shl, shr, sub } from "../../imp/arithmetic.ts";
import { load, type ImpBuilder } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import type { Carries, Carry } from "./carries.ts";
import { allocateZeros, fromLeader, fromWords, takeFrom, toWords, wordsIn } from "./workgroup.ts";

/** How often to look for a tile's aggregate. On a GPU that is about as long as it takes to run a few tiles. */
const MAX_SPINS = 256;
export const NO_TILE = -1;

type Slot = "aggregate" | "prefix";

/** Tiles are numbered as they start, so that those before one have at least begun. The first cell counts them. */
export function nextTile(b: ImpBuilder, state: Var): Var {
  return fromLeader(b, "tile", () => takeFrom(b, state, int(0), int(1)));
}

export class LookBack {
  readonly state: Var;
  private readonly width: number;

  /** Emits the allocation. */
  constructor(
    private readonly b: ImpBuilder,
    private readonly carries: Carries,
    tiles: Expr,
  ) {
    this.width = carries.components.reduce(
      (sum, { type, isCount }) => sum + (isCount ? 1 : 2 * wordsIn(type)),
      0,
    );
    this.state = allocateZeros(b, "state", add(1, mul(tiles, 2 * this.width)));
  }

  /** Whoever does this for a tile gives the same values. */
  publish(tile: Expr, slot: Slot, values: Carry): void {
    const { b, state } = this;
    const halves = (word: Expr): Expr[] => [and(word, 0xffff), shr(word, 16)];
    const first = this.place(tile, slot);
    values
      .flatMap((value, k) =>
        this.carries.components[k].isCount ? [value] : toWords(value).flatMap(halves),
      )
      .forEach((word, n) =>
        b.emit({
          kind: "store",
          atomic: "or",
          vector: state,
          index: add(first, n),
          value: or(word, MIN_INT),
        }),
      );
  }

  /** Sets `before` to the total of the earlier tiles, or else gives one whose aggregate has not come. */
  run(tile: Expr, before: readonly Var[]): Var {
    const { b, carries } = this;
    const [at, tries, stalled] = [
      b.let("at", sub(tile, 1)),
      b.let("tries", int(0)),
      b.let("stalled", int(NO_TILE)),
    ];
    const again = (...values: Expr[]): void => b.emit({ kind: "continue", values });
    const wait = (): void =>
      b.if(
        lt(tries, MAX_SPINS),
        () => again(at, add(tries, 1)),
        () => b.set([stalled], [at]),
      );
    const look = (): void => {
      const [values, isReady] = this.read(at, "prefix");
      const goOn = (): void =>
        b.if(this.read(at, "aggregate")[1], () => again(sub(at, 1), int(0)), wait);
      b.if(isReady, () => b.set(before, values), goOn);
    };
    b.loop([at, tries], () =>
      b.if(le(0, at), () => b.if(lt(load(this.state, this.place(at, "aggregate")), 0), look, wait)),
    );
    b.if(lt(stalled, 0), () =>
      b.each(add(at, 1), tile, (next) => carries.join(before, this.read(next, "aggregate")[0])),
    );
    return stalled;
  }

  private read(tile: Expr, slot: Slot): [values: Carry, isReady: Expr] {
    const { b } = this;
    const first = this.place(tile, slot);
    const cells = Array.from({ length: this.width }, (_, n) =>
      b.let("cell", load(this.state, add(first, n))),
    );
    const isReady = cells.reduce<Expr>((all, cell) => and(all, lt(cell, 0)), bool(true));
    const word = (): Expr =>
      cells
        .splice(0, 2)
        .map((cell) => and(cell, 0xffff))
        .reduce((low, high) => or(low, shl(high, 16)));
    const values = this.carries.components.map(({ type, isCount }) =>
      isCount
        ? and(cells.splice(0, 1)[0], MAX_INT)
        : fromWords(type, Array.from({ length: wordsIn(type) }, word)),
    );
    return [values, isReady];
  }

  private place(tile: Expr, slot: Slot): Var {
    return this.b.let(
      "place",
      add(mul(tile, 2 * this.width), slot === "prefix" ? 1 + this.width : 1),
    );
  }
}
