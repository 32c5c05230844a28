/** Reductions and scans by the library's operators, stated apart from the blocks that compiled code uses. */
import type { BuiltIn } from "../../ir/operators.ts";
import { isInt, MAX_INT, MIN_INT, type ScalarType } from "../../ir/scalar-types.ts";
import { evaluator, type Evaluate, type ScalarOp } from "../../ir/scalars.ts";
import { isScalar, type Type } from "../../ir/syntax.ts";

export function scalarFunction(op: ScalarOp, operands: readonly Type[]): Evaluate {
  const evaluate = evaluator(op, operands.filter(isScalar));
  if (!evaluate) throw new Error(`the interpreter has no ${op} of ${operands.join(", ")}`);
  return evaluate;
}

type Combining = Exclude<BuiltIn, "max_index" | "min_index">;

function identityOf(operator: Combining, type: ScalarType): number {
  switch (operator) {
    case "add":
    case "add_sizes":
    case "or":
    case "xor":
      return 0;
    case "mul":
      return 1;
    case "and":
      return isInt(type) ? -1 : 1;
    case "max":
      return isInt(type) ? MIN_INT : -Infinity;
    case "min":
      return isInt(type) ? MAX_INT : Infinity;
  }
}

/** The exclusive scan and the total. Combining by halves keeps long float sums accurate. */
export function fold(
  items: readonly number[],
  operator: Combining,
  type: ScalarType,
): { scan: number[]; total: number } {
  const identity = identityOf(operator, type);
  const combine = scalarFunction(operator, [type, type]);
  const ignoresNan = operator === "max" || operator === "min";
  const scan: number[] = [];
  const walk = (start: number, end: number, before: number): number => {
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
export function extremePosition(items: readonly number[], sign: 1 | -1): number {
  let best = MAX_INT;
  for (const [i, x] of items.entries()) {
    if (best === MAX_INT ? !Number.isNaN(x) : sign * x > sign * items[best]) best = i;
  }
  return best;
}
