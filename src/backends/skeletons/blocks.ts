/**
 * Cuts a kernel's work into equal blocks. Over segments, work is elements plus segments, laid out
 * along one path in which each segment's end follows its elements (a merge path). So neither one
 * huge segment nor a million empty ones unbalance the blocks.
 */
import type { Space } from "../../flatten/vcode/ir.ts";
import { MAX_INT } from "../../ir/scalar-types.ts";
import { int, type Var } from "../../ir/syntax.ts";
import { apply, type ImpBuilder } from "../imp/builder.ts";
import type { Expr } from "../imp/ir.ts";
import { segmentEnd, type Range } from "./range.ts";

/** The length of the path. */
export function workOf(b: ImpBuilder, space: Space): Expr {
  if (space.kind === "flat") return space.size;
  const work = b.let("work", apply("add_sizes", space.size, space.count));
  const message = `a nested sequence would have more than ${MAX_INT} elements and segments`;
  b.check(apply("le", int(0), work), int(-1), message, []);
  return work;
}

export function blockCount(b: ImpBuilder, work: Expr, size: Expr): Var {
  return b.let("blocks", apply("add", apply("div", apply("sub", work, int(1)), size), int(1)));
}

/** The number of segments that end before each of two steps of the path. */
export type Search = (from: Var, to: Var) => readonly Expr[];

/** The range of a block. */
export function rangeOf(
  b: ImpBuilder,
  space: Space,
  block: Expr,
  size: Expr,
  search?: Search,
): Range {
  const work = space.kind === "flat" ? space.size : apply("add", space.size, space.count);
  const from = b.let("from", apply("mul", block, size));
  const to = b.let("to", apply("add", from, apply("min", size, apply("sub", work, from))));
  if (space.kind === "flat")
    return { low: from, high: to, firstSegment: int(0), lastSegment: int(0), limit: to };
  const [firstSegment, lastSegment] =
    search?.(from, to) ?? [from, to].map((step) => endedBefore(b, space, step));
  const [low, high] = [
    b.let("low", apply("sub", from, firstSegment)),
    b.let("high", apply("sub", to, lastSegment)),
  ];
  return { low, high, firstSegment, lastSegment, limit: high };
}

export function endedBefore(
  b: ImpBuilder,
  space: Exclude<Space, { kind: "flat" }>,
  step: Expr,
  [least, most]: readonly Expr[] = [int(0), space.count],
): Var {
  const [low, high] = [b.let("low", least), b.let("high", most)];
  const search = (): void =>
    b.if(apply("lt", low, high), () => {
      const half = apply("shr", apply("sub", high, low), int(1));
      const middle = b.let("middle", apply("add", low, half));
      b.if(
        apply("lt", apply("add", segmentEnd(space, middle), middle), step),
        () => b.emit({ kind: "continue", values: [apply("add", middle, int(1)), high] }),
        () => b.emit({ kind: "continue", values: [low, middle] }),
      );
    });
  b.emit({ kind: "loop", state: [low, high], body: b.collect(search) });
  return low;
}
