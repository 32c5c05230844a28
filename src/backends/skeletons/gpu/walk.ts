/**
 * How a team gets through its block. Blocks of a segmented space are equal lengths of the merge
 * path (see `../blocks.ts`), so a huge segment is shared by the whole grid. Within its block, a
 * team takes one segment per lane at a time: each lane runs its own if that is short, and then all
 * the lanes run each long one together. These are HiDP's three mappings, chosen per segment.
 */
import { flat, type Space } from "../../../flatten/ir.ts";
import { bool, int, type Atom, type Var } from "../../../frontend/anf/syntax.ts";
import type { CuStmt, Kernel } from "../../../lambda-cu/ir.ts";
import {
  add,
  and,
  div,
  le,
  lt,
  max,
  min,
  mul,
  not,
  select,
  shr,
  sub,
} from "../../imp/arithmetic.ts";
import { load, type ImpBuilder } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import { asVar, translateBody, type Translation } from "../../imp/statements.ts";
import { rangeOf } from "../blocks.ts";
import { segmentEnd, type Range } from "../range.ts";
import { firstVote, LANE, stride, TEAM_SIZE } from "./team.ts";

export type Segmented = Exclude<Space, { kind: "flat" }>;

/** How a kernel's space is cut into blocks. */
export interface Tiling {
  readonly space: Space;
  /** The same space if the blocks follow its merge path. Otherwise they are runs of elements. */
  readonly path?: Segmented;
  /** The longest piece of a segment that one lane runs alone. */
  readonly short: number;
  readonly size: Var;
  readonly blocks: Var;
}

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

export function blockRange(b: ImpBuilder, { space, path, size }: Tiling, block: Var): Range {
  return rangeOf(b, path ?? flat(space.size), block, size);
}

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
  visit: { alone(piece: Piece): void; together?(piece: Piece): void },
): void {
  const stop = b.let("stop", min(add(range.lastSegment, 1), space.count));
  const bounds = (s: Expr): Var[] => {
    const begin = b.let("begin", segmentBegin(space, s));
    const to = b.let("to", min(segmentEnd(space, s), range.high));
    return [begin, b.let("from", max(begin, range.low)), to];
  };
  stride(b, [range.firstSegment, stop], [int(0), TEAM_SIZE], (base) => {
    const isInside = b.let("is_inside", lt(LANE, sub(stop, base)));
    const s = b.let("s", add(base, select(isInside, LANE, 0)));
    const [begin, from, to] = bounds(s);
    const isLong = b.let("is_long", and(isInside, lt(short, sub(to, from))));
    const isReal = b.let("is_real", and(isInside, not(isLong)));
    b.set([to], [select(isReal, to, from)]);
    const own = { s, begin, from, to, isReal };
    const turn = b.let("turn", int(-1));
    const takeTurns = (fill: () => void): void => {
      const body = b.collect(() => {
        fill();
        const next = firstVote(b, and(isLong, lt(turn, LANE)));
        b.if(lt(next, TEAM_SIZE), () => b.emit({ kind: "continue", values: [next] }));
      });
      b.emit({ kind: "loop", state: [turn], body });
    };
    const adopt = (): Piece => {
      const shared = b.let("s", add(base, turn));
      const [begin, from, to] = bounds(shared);
      return { s: shared, begin, from, to, together: bool(true), isReal: bool(true) };
    };
    const { alone, together } = visit;
    if (together) {
      alone({ ...own, together: bool(false) });
      return takeTurns(() => b.if(le(0, turn), () => together(adopt())));
    }
    takeTurns(() => {
      const isShared = b.let("together", le(0, turn));
      b.if(isShared, () => {
        const piece = adopt();
        b.set([s, begin, from, to, isReal], [piece.s, piece.begin, piece.from, piece.to, isShared]);
      });
      alone({ ...own, together: isShared });
    });
  });
}

/** Runs the thunk, and then `consume`, at each position of the range. */
export function eachElement(
  t: Translation,
  { space, path, short }: Tiling,
  range: Range,
  { params, body }: Kernel,
  consume: () => void,
  afterPiece?: (piece: Piece) => void,
): void {
  const { b } = t;
  const [i, s, j] = params;
  const [invariant, varying] = splitInvariant(body, path ? [i, j] : params);
  const loop = (from: Expr, to: Expr, steps: [Expr, Expr], locate: () => void): void =>
    // A load may be out of range where there is no element to ask for it.
    b.if(invariant.length > 0 ? lt(from, to) : bool(true), () => {
      translateBody(t, invariant);
      stride(b, [from, to], steps, (position) => {
        b.declare(i, position);
        locate();
        translateBody(t, varying);
        consume();
      });
    });
  if (!path) {
    return loop(range.low, range.high, [LANE, TEAM_SIZE], () => {
      if (space.kind === "flat") return;
      b.declare(s, segmentAt(b, space, i));
      b.declare(j, sub(i, segmentBegin(space, s)));
    });
  }
  const alone = (piece: Piece): void => {
    const { begin, from, to, together } = piece;
    b.declare(s, piece.s);
    const step = b.let("step", select(together, TEAM_SIZE, 1));
    loop(from, to, [select(together, LANE, 0), step], () => b.declare(j, sub(i, begin)));
    afterPiece?.(piece);
  };
  eachPiece(b, path, short, range, { alone });
}

/** Parts what does not depend on `indices`, such as a resident scalar or `x[s]`, from the rest. */
function splitInvariant(body: readonly CuStmt[], indices: readonly Var[]): CuStmt[][] {
  const dependent = new Set<Atom>(indices);
  const varying = body.filter(({ op, args, results }) => {
    const varies = !["scalar", "load"].includes(op.kind) || args.some((x) => dependent.has(x));
    if (varies) results.forEach((result) => dependent.add(result));
    return varies;
  });
  return [body.filter((stmt) => !varying.includes(stmt)), varying];
}

/** The last segment that starts at or before a position, which is the one that holds it. */
function segmentAt(b: ImpBuilder, space: Segmented, i: Var): Expr {
  if (space.kind === "uniform") return div(i, space.width);
  const [low, high] = [b.let("low", int(0)), b.let("high", sub(space.count, 1))];
  const halve = (): void => {
    const middle = b.let("middle", sub(high, shr(sub(high, low), 1)));
    const isPast = b.let("is_past", lt(i, segmentBegin(space, middle)));
    const values = [select(isPast, low, middle), select(isPast, sub(middle, 1), high)];
    b.emit({ kind: "continue", values });
  };
  b.emit({ kind: "loop", state: [low, high], body: b.collect(() => b.if(lt(low, high), halve)) });
  return low;
}
