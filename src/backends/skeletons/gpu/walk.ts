/**
 * How a team gets through its block. Blocks of a segmented space are equal lengths of the merge
 * path (see `../blocks.ts`), so a huge segment is shared by the whole grid.
 */
import { flat, type Space } from "../../../flatten/vcode/ir.ts";
import { bool, int, type Var } from "../../../ir/syntax.ts";
import type { Kernel } from "../../../lambda-cu/ir/ir.ts";
import { and, div, eq, lt, select, shr, sub } from "../../imp/arithmetic.ts";
import type { ImpBuilder } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import { endedBefore, rangeOf } from "../blocks.ts";
import type { Plan } from "../plan.ts";
import { type Range, writeScatter } from "../range.ts";
import { translateBody, type Translation } from "../statements.ts";
import { splitInvariant } from "./invariants.ts";
import { eachPiece, segmentBegin, type Piece, type Segmented } from "./pieces.ts";
import { broadcast, LANE, ownRun, stride, TEAM_SIZE } from "./team.ts";

/** How a kernel's space is cut into blocks. */
export interface Tiling {
  readonly space: Space;
  /** The same space if the blocks follow its merge path. Otherwise they are runs of elements. */
  readonly path?: Segmented;
  /** The longest piece of a segment that one lane runs alone. */
  readonly short: number;
  /** Whether lanes take runs of elements, not neighbours, since some operator does not commute. */
  readonly inRuns: boolean;
  /** Whether the thunk is short enough to be written out twice. */
  readonly isBrief: boolean;
  readonly size: Var;
  readonly blocks: Var;
}

/** Half of the lanes search for one end of the block, and half for the other. */
export function blockRange(b: ImpBuilder, { space, path, size }: Tiling, block: Var): Range {
  if (!path) return rangeOf(b, flat(space.size), block, size);
  return rangeOf(b, path, block, size, (from, to) => {
    const found = endedBefore(b, path, b.let("step", select(eq(and(LANE, 1), 0), from, to)));
    return [0, 1].map((lane) => broadcast(b, found, lane));
  });
}

/** Runs the thunk, and then `consume`, at each position of the range. */
export function eachElement(
  t: Translation,
  { space, path, short, inRuns, isBrief }: Tiling,
  range: Range,
  kernel: Kernel,
  consume: () => void,
  afterPiece?: (piece: Piece) => void,
): void {
  const { b } = t;
  const [i, s, j] = kernel.params;
  const { invariant, varying } = splitInvariant(kernel, { bySegment: path !== undefined });
  const ownPositions = (from: Expr, to: Expr, together: Expr): [[Expr, Expr], [Expr, Expr]] => {
    if (!inRuns)
      return [
        [from, to],
        [select(together, LANE, 0), b.let("step", select(together, TEAM_SIZE, 1))],
      ];
    const [start, end] = ownRun(b, from, to);
    return [
      [select(together, start, from), select(together, end, to)],
      [int(0), int(1)],
    ];
  };
  const loop = (from: Expr, to: Expr, together: Expr, locate: () => void): void =>
    // A load may be out of range where there is no element to ask for it.
    b.if(invariant.length > 0 ? lt(from, to) : bool(true), () => {
      translateBody(t, invariant);
      stride(b, ...ownPositions(from, to, together), (position) => {
        b.declare(i, position);
        locate();
        translateBody(t, varying);
        consume();
      });
    });
  if (!path) {
    return loop(range.low, range.high, bool(true), () => {
      if (space.kind === "flat") return;
      b.declare(s, segmentAt(b, space, i));
      b.declare(j, sub(i, segmentBegin(space, s)));
    });
  }
  const alone = (piece: Piece): void => {
    const { begin, from, to, together } = piece;
    b.declare(s, piece.s);

    loop(from, to, together, () => b.declare(j, sub(i, begin)));
    afterPiece?.(piece);
  };
  eachPiece(b, path, short, range, { alone, together: isBrief ? alone : undefined });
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

/** Stores what the maps and permutes of a kernel make of the present element. */
export function writeElement(b: ImpBuilder, { kernel, maps, scatters }: Plan): void {
  for (const { vector, value } of maps) b.store(vector, kernel.params[0], value);
  for (const scatter of scatters) b.if(scatter.flag, () => writeScatter(b, scatter));
}
