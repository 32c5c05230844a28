/**
 * Finds the nests that are like a product of matrices: for each row `s` and column `j`, a loop over `k` in which
 * some values depend on the row alone and some on the column alone.
 *
 *     MAP { i, s, j =>                           before:  row = starts[s]
 *       row = starts[s]                          byRow:   x = a[row + k]
 *       loop k below n: a[row + k] * b[k * m + j]    byColumn: y = b[k * m + j]
 *     } <rows x columns>                         rest:    x * y
 *
 * Neighbouring elements then read the same values, and can share them. Every element must take all `n` steps.
 */
import { definitionsIn, operandsOf } from "../../analysis/definitions.ts";
import { uniformityOf } from "../../analysis/uniformity.ts";
import { type Atom, isConstant, type Var } from "../../ir/syntax.ts";
import { someStmt, usesOf } from "../../ir/traverse.ts";
import type { CuStmt, Kernel } from "../ir/ir.ts";
import { commonValues } from "./regularity.ts";

/** Some statements of a step, and those of their values that the rest needs. */
export interface Operands {
  readonly body: readonly CuStmt[];
  readonly values: readonly Var[];
}

export interface Product {
  readonly before: readonly CuStmt[];
  readonly after: readonly CuStmt[];
  /** Known after `before`. */
  readonly steps: Atom;
  readonly k: Var;
  readonly totals: Record<"state" | "results", readonly Var[]> &
    Record<"first" | "next" | "last", readonly Atom[]>;
  readonly byRow: Operands;
  readonly byColumn: Operands;
  /** With the scalar work on `k` that it needs. */
  readonly rest: readonly CuStmt[];
}

const isLoop = ({ op }: CuStmt): boolean => op.kind === "loop";

export function asProduct(kernel: Kernel): Product | undefined {
  const { space, params, body, consumers } = kernel;
  const at = body.findIndex(isLoop);
  if (space.kind !== "uniform" || at < 0 || someStmt(body.toSpliced(at, 1), isLoop))
    return undefined;
  if (consumers.some(({ soac }) => soac.kind !== "map")) return undefined;
  const [i, s, j] = params;
  const counted = asCountedLoop(body[at], definitionsIn({ params, body, results: [] }));
  if (!counted || !commonValues(kernel)(counted.steps)) return undefined;
  const { k, steps, step, totals } = counted;
  const { state } = totals;
  const before = body.slice(0, at);
  const [onRow, onColumn] = [s, j].map((seed) =>
    uniformityOf([...before, ...step], [seed, i, ...state]),
  );
  const reads = uniformityOf(
    step,
    step
      .filter((stmt) => someStmt([stmt], ({ op }) => op.kind === "load"))
      .flatMap((stmt) => stmt.results),
  );
  const isRead = ({ results }: CuStmt): boolean => results.some((result) => reads.varies(result));
  const rest = step.filter(
    (stmt) => !isRead(stmt) || (onRow.varies(stmt) && onColumn.varies(stmt)),
  );
  const needed = new Set<Atom>([...rest.flatMap((stmt) => [...usesOf(stmt)]), ...totals.next]);
  const operands = (body: readonly CuStmt[], isOwn: (stmt: CuStmt) => boolean): Operands => ({
    body,
    values: body.flatMap((stmt) =>
      isRead(stmt) && isOwn(stmt) ? stmt.results.filter((v) => needed.has(v)) : [],
    ),
  });
  const byRow = operands(
    step.filter((stmt) => !onColumn.varies(stmt)),
    () => true,
  );
  const byColumn = operands(
    step.filter((stmt) => !onRow.varies(stmt)),
    (stmt) => onColumn.varies(stmt),
  );
  if (byRow.values.length === 0 || byColumn.values.length === 0) return undefined;
  return { before, after: body.slice(at + 1), steps, k, totals, byRow, byColumn, rest };
}

/** A loop that counts from 0 by 1, has no other exit and no loop inside, and does not give its counter. */
function asCountedLoop(
  { args, blocks: [loop], results }: CuStmt,
  known: ReturnType<typeof definitionsIn<CuStmt["op"]>>,
): (Pick<Product, "k" | "steps" | "totals"> & { step: readonly CuStmt[] }) | undefined {
  const [k, ...state] = loop.params;
  const [test, choice] = loop.body;
  if (loop.body.length !== 2 || choice.op.kind !== "if" || choice.args[0] !== test.results[0])
    return undefined;
  const [turn, exit] = choice.blocks;
  const [step, again] = [turn.body.slice(0, -1), turn.body.at(-1)];
  if (again?.op.kind !== "continue" || exit.body.length > 0 || exit.results.includes(k))
    return undefined;
  const [counter, steps] = operandsOf(choice.args[0], "lt", known) ?? [];
  const [from, by] = operandsOf(again.args[0], "add", known) ?? [];
  if (counter !== k || from !== k || !isConstant(by, 1) || !isConstant(args[0], 0))
    return undefined;
  if (someStmt(step, (stmt) => isLoop(stmt) || stmt.op.kind === "continue")) return undefined;
  const totals = {
    state,
    results,
    first: args.slice(1),
    next: again.args.slice(1),
    last: exit.results,
  };
  return { k, steps, step, totals };
}
