/** Reductions and scans by the library's operators, stated apart from the blocks that compiled code uses. */
import type { BuiltIn } from "../../ir/operators.ts";
import {
  MAX_INT,
  MAX_LONG,
  MIN_INT,
  MIN_LONG,
  type ScalarType,
  type ScalarValue,
} from "../../ir/scalar-types.ts";
import { evaluator } from "../../ir/scalars.ts";

type Combining = Exclude<BuiltIn, "max_index" | "min_index">;

function identityOf(operator: Combining, type: ScalarType): ScalarValue {
  const [least, most] =
    type === "i64"
      ? [MIN_LONG, MAX_LONG]
      : type === "i32"
        ? [MIN_INT, MAX_INT]
        : [-Infinity, Infinity];
  if (operator === "max" || operator === "min") return operator === "max" ? least : most;
  const value = operator === "mul" ? 1 : operator !== "and" ? 0 : type === "bool" ? 1 : -1;
  return type === "i64" ? BigInt(value) : value;
}

/** The exclusive scan and the total. Combining by halves keeps long float sums accurate. */
export function fold(
  items: readonly ScalarValue[],
  operator: Combining,
  type: ScalarType,
): { scan: ScalarValue[]; total: ScalarValue } {
  const identity = identityOf(operator, type);
  const combine = evaluator(operator, [type, type]);
  const ignoresNan = operator === "max" || operator === "min";
  const scan: ScalarValue[] = [];
  const walk = (start: number, end: number, before: ScalarValue): ScalarValue => {
    if (end - start === 1) {
      scan.push(before);
      return ignoresNan && Number.isNaN(items[start]) ? identity : items[start];
    }
    const middle = (start + end) >>> 1;
    const left = walk(start, middle, before);
    return combine(left, walk(middle, end, combine(before, left, 0)), 0);
  };
  const total =
    items.length === 0 ? identity : combine(identity, walk(0, items.length, identity), 0);
  return { scan, total };
}

/** The first position of the extreme, ignoring nan; `MAX_INT` if there is none. */
export function extremePosition(items: readonly ScalarValue[], sign: 1 | -1): number {
  let best = MAX_INT;
  for (const [i, x] of items.entries()) {
    if (best === MAX_INT ? !Number.isNaN(x) : sign > 0 ? x > items[best] : x < items[best])
      best = i;
  }
  return best;
}
