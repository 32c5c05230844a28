/**
 * Postpones the host's scalar work past the kernels that do not need it.
 *
 *     m = REDUCE xs (n)                     m = REDUCE xs (n)
 *     size = guard m by 0 <= m              k = REDUCE ys (p)
 *     k = REDUCE ys (p)                     size = guard m by 0 <= m
 *
 * The check would wait for one kernel's total before the next was launched. Afterwards the kernels are
 * consecutive, and one read-back serves them all.
 */
import { iterates } from "../../analysis/cost.ts";
import { isThunk } from "../../ir/thunk.ts";
import { mapFunctions, usesOf } from "../../ir/traverse.ts";
import { asKernel, type CuBlock, type CuStmt, type CuUnit } from "../ir/ir.ts";

export function postponeScalars(unit: CuUnit): CuUnit {
  return mapFunctions(unit, postpone);
}

/** A permute changes what a load would read, and a loop might not end where a check would fail. */
function mayOvertake(stmt: CuStmt): boolean {
  const kernel = asKernel(stmt);
  return (
    kernel !== undefined &&
    kernel.consumers.every(({ soac }) => soac.kind !== "permute") &&
    !iterates(kernel.body)
  );
}

function postpone(block: CuBlock): CuBlock {
  const body: CuStmt[] = [];
  let held: CuStmt[] = [];
  for (const stmt of block.body) {
    if (isThunk([stmt])) {
      held.push(stmt);
      continue;
    }
    const due = new Set(mayOvertake(stmt) ? neededBy(stmt, held) : held);
    const blocks = stmt.op.kind === "kernel" ? stmt.blocks : stmt.blocks.map(postpone);
    body.push(...due, { ...stmt, blocks });
    held = held.filter((other) => !due.has(other));
  }
  return { ...block, body: [...body, ...held] };
}

function neededBy(kernel: CuStmt, held: readonly CuStmt[]): CuStmt[] {
  const needed = usesOf(kernel);
  const found = held.toReversed().filter((stmt) => {
    const isNeeded = stmt.results.some((result) => needed.has(result));
    if (isNeeded) for (const v of usesOf(stmt)) needed.add(v);
    return isNeeded;
  });
  return found.reverse();
}
