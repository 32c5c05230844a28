/**
 * Rules that remove the checks, comparisons, minima and maxima that range analysis decides.
 *
 *     each (#a - 1) { k =>                                each (#a - 1) { k =>
 *       i = guard k + 1 by 0 <= k + 1 and k + 1 < #a        a[k + 1] - a[k]
 *       j = guard k by 0 <= k and k < #a                  }
 *       a[i] - a[j]
 *     }
 *
 * Half a check goes if only that half is sure. A comparison stays, though its value is known, if it
 * is all that keeps alive another check that may fail.
 */
import { losesNoCheck, operandsOf } from "../analysis/definitions.ts";
import { Ranges, type Point } from "../analysis/ranges.ts";
import { isComparison, type ScalarOp } from "../ir/scalars.ts";
import { bool, type Fn, isConstant, isControl } from "../ir/syntax.ts";
import type { Atom, ControlOp, Operation, Stmt } from "../ir/syntax.ts";
import { someStmt } from "../ir/traverse.ts";
import type { Rules, Simplifier } from "./simplify.ts";

type Replacement = readonly Atom[] | undefined;

const DECIDED_BY_RANGES: readonly ScalarOp[] = ["min", "max", "add_sizes"];

/** The rules of an IR, and these. */
export function withRanges<Op extends Operation>(rules: Rules<Op>): Rules<Op> {
  const concerns = ({ block }: Fn<Operation>): boolean =>
    someStmt(
      block.body,
      ({ op }) =>
        op.kind === "guard" ||
        (isControl(op, "scalar") && (isComparison(op.op) || DECIDED_BY_RANGES.includes(op.op))),
    );
  return {
    ...rules,
    concerns,
    rewrite: (stmt, s) => byRanges(stmt, s) ?? rules.rewrite?.(stmt, s),
  };
}

function byRanges<Op extends Operation>(
  stmt: Stmt<Op | ControlOp>,
  s: Simplifier<Op>,
): Replacement {
  const { op, args, results } = stmt;
  if (isControl(op, "guard")) {
    const all = conjunctsOf(args[0], s);
    // Nothing need use the value of a guard that is kept.
    const open = all.filter((part) => !isSure(part, op.kept ? [] : [args[2]], s));
    if (open.length === all.length) return undefined;
    const condition = open.reduce((a, b) => s.scalar("and", a, b), bool(true));
    return s.add(op, [condition, ...args.slice(1)], results);
  }
  if (!isControl(op, "scalar") || args[0].type !== "i32") return undefined;
  const [a, b] = args;
  if (isComparison(op.op)) {
    const value = mayDrop(args, [], s) ? new Ranges(s, args).decide(op.op, args) : undefined;
    return value === undefined ? undefined : [bool(value)];
  }
  if (op.op === "add_sizes" && isConstant(b, 0))
    return new Ranges(s, args).isAtMost(b, a) ? [a] : undefined;
  if (op.op !== "min" && op.op !== "max") return undefined;
  const ranges = new Ranges(s, args);
  const [lesser, greater] = ranges.isAtMost(a, b) ? [a, b] : ranges.isAtMost(b, a) ? [b, a] : [];
  const chosen = op.op === "min" ? lesser : greater;
  return chosen && mayDrop(args, [chosen], s) ? [chosen] : undefined;
}

function conjunctsOf(condition: Atom, point: Point, depth = 3): Atom[] {
  const sides = depth > 0 ? operandsOf(condition, "and", point) : undefined;
  return sides?.flatMap((side) => conjunctsOf(side, point, depth - 1)) ?? [condition];
}

function isSure(condition: Atom, kept: readonly Atom[], point: Point): boolean {
  const { op, args } = point.definition(condition) ?? {};
  if (!op || !args || !isControl(op, "scalar") || args[0].type !== "i32") return false;
  // A comparison that the point alone secures has been tried already.
  if (mayDrop(args, [], point) || !mayDrop(args, kept, point)) return false;
  return new Ranges(point, args).decide(op.op, args) === true;
}

/** What the counts and conditions around the point rest on has been checked before it is reached. */
function mayDrop(dropped: readonly Atom[], kept: readonly Atom[], point: Point): boolean {
  return losesNoCheck(
    dropped,
    [...kept, ...point.assumptions.map(({ atom }) => atom).reverse()],
    point,
  );
}
