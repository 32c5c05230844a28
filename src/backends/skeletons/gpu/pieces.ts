/**
 * The segments within one block. A team takes one segment per lane at a time: each lane runs its own
 * if that is short, and then all the lanes run each long one together. With the grid, which shares
 * a segment longer than a block, these are HiDP's three mappings, chosen per segment.
 */
import type { Space } from "../../../flatten/vcode/ir.ts";
import { bool, int, type Var } from "../../../ir/syntax.ts";
import { add, and, le, lt, max, min, mul, not, select, sub } from "../../imp/arithmetic.ts";
import { load, type ImpBuilder } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import type { Range } from "../range.ts";
import { asVar } from "../statements.ts";
import { firstVote, LANE, stride, TEAM_SIZE } from "./team.ts";

export type Segmented = Exclude<Space, { kind: "flat" }>;

/** The part of segment `s`, which starts at `begin`, that is in the block. */
export interface Piece {
  readonly s: Expr;
  readonly begin: Expr;
  readonly from: Expr;
  readonly to: Expr;
  /** Whether the whole team is on this piece, or each lane on its own. */
  readonly together: Expr;
  /** False for a lane that has no piece of its own to run. */
  readonly isReal: Expr;
}

type Visit = (piece: Piece) => void;

export function segmentBegin(space: Segmented, s: Expr): Expr {
  if (space.kind === "segmented") return load(asVar(space.offsets), s);
  return mul(s, space.width);
}

/** Visits each piece: by `alone` and `together`, or by one text for both if there is only `alone`. */
export function eachPiece(
  b: ImpBuilder,
  space: Segmented,
  short: number,
  range: Range,
  { alone, together }: { alone: Visit; together?: Visit },
): void {
  const pieces = new Pieces(b, space, short, range);
  if (together) pieces.inTwoTexts(alone, together);
  else pieces.inOneText(alone);
}

class Pieces {
  private readonly stop: Var;

  constructor(
    private readonly b: ImpBuilder,
    private readonly space: Segmented,
    private readonly short: number,
    private readonly range: Range,
  ) {
    this.stop = b.let("stop", min(add(range.lastSegment, 1), space.count));
  }

  /** The inner loop runs through the rounds that have no long piece. */
  inTwoTexts(alone: Visit, together: Visit): void {
    const { b, stop } = this;
    const base = b.let("base", this.range.firstSegment);
    const [turn, waits] = [b.let("turn", int(0)), b.let("waits", bool(false))];
    const hasMore = lt(TEAM_SIZE, sub(stop, base));
    const nextRound = (): void => this.again(add(base, TEAM_SIZE));
    b.loop([base], () => {
      b.loop([base], () => {
        const { isLong, ...own } = this.own(base);
        alone({ ...own, together: bool(false) });
        b.set([waits], [isLong]);
        b.set([turn], [firstVote(b, isLong)]);
        b.if(and(le(TEAM_SIZE, turn), hasMore), nextRound);
      });
      b.loop([turn], () =>
        b.if(lt(turn, TEAM_SIZE), () => {
          together(this.shared(add(base, turn)));
          this.again(firstVote(b, and(waits, lt(turn, LANE))));
        }),
      );
      b.if(hasMore, nextRound);
    });
  }

  /** In turn -1 each lane has its own piece. */
  inOneText(visit: Visit): void {
    const { b } = this;
    stride(b, [this.range.firstSegment, this.stop], [int(0), TEAM_SIZE], (base) => {
      const { isLong, ...own } = this.own(base);
      const turn = b.let("turn", int(-1));
      b.loop([turn], () => {
        const together = b.let("together", le(0, turn));
        b.if(together, () => {
          const { s, begin, from, to } = this.shared(add(base, turn));
          b.set([own.s, own.begin, own.from, own.to, own.isReal], [s, begin, from, to, together]);
        });
        visit({ ...own, together });
        const next = firstVote(b, and(isLong, lt(turn, LANE)));
        b.if(lt(next, TEAM_SIZE), () => this.again(next));
      });
    });
  }

  /** The lane's piece in the round that starts at `base`, made empty unless the lane runs it alone. */
  private own(base: Expr): Record<"s" | "begin" | "from" | "to" | "isReal" | "isLong", Var> {
    const { b } = this;
    const isInside = b.let("is_inside", lt(LANE, sub(this.stop, base)));
    const bounds = this.bounds(add(base, select(isInside, LANE, 0)));
    const { from, to } = bounds;
    const isLong = b.let("is_long", and(isInside, lt(this.short, sub(to, from))));
    const isReal = b.let("is_real", and(isInside, not(isLong)));
    b.set([to], [select(isReal, to, from)]);
    return { ...bounds, isReal, isLong };
  }

  private shared(segment: Expr): Piece {
    return { ...this.bounds(segment), together: bool(true), isReal: bool(true) };
  }

  private bounds(segment: Expr): Record<"s" | "begin" | "from" | "to", Var> {
    const { b, space, range } = this;
    const s = b.let("s", segment);
    const begin = b.let("begin", segmentBegin(space, s));
    const length = space.kind === "segmented" ? load(asVar(space.lengths), s) : space.width;
    const to = b.let("to", min(add(begin, length), range.high));
    return { s, begin, from: b.let("from", max(begin, range.low)), to };
  }

  private again(value: Expr): void {
    this.b.emit({ kind: "continue", values: [value] });
  }
}
