/** Profiling: brackets each kernel, and each sort and append, with calls that time it. */
import { flat, splitSpace, type Space } from "../../flatten/vcode/ir.ts";
import { int } from "../../ir/syntax.ts";
import { forEachStmt } from "../../ir/traverse.ts";
import type { CuOp, CuStmt, CuUnit } from "../../lambda-cu/ir/ir.ts";
import { numberKernels } from "../../lambda-cu/ir/numbering.ts";
import type { ImpBuilder } from "../imp/builder.ts";
import { segmentCount } from "./plan.ts";

/** The bulk operations that are not kernels, and which argument of each says how many elements it moves. */
const SIZE_ARGUMENTS: Partial<Record<CuOp["kind"], number>> = {
  sort: 0,
  append: 0,
  reopen: 2,
  extend: 3,
};

/** The kernels by their numbers, and after them the other bulk operations. */
export function numberProbes(unit: CuUnit): Map<CuStmt, number> {
  const numbers = numberKernels(unit);
  for (const { block } of unit.functions)
    forEachStmt(block.body, (stmt) => {
      if (stmt.op.kind in SIZE_ARGUMENTS) numbers.set(stmt, numbers.size + 1);
    });
  return numbers;
}

function spaceOf({ op, args }: CuStmt): Space {
  if (op.kind === "kernel") return splitSpace(op.space, args)[0];
  return flat(args[SIZE_ARGUMENTS[op.kind] ?? 0]);
}

/** What emits a statement's code in a program that is profiled. */
export function probing(b: ImpBuilder, unit: CuUnit): (stmt: CuStmt, emit: () => void) => void {
  const numbers = numberProbes(unit);
  return (stmt, emit) => {
    const number = numbers.get(stmt);
    if (number === undefined) return emit();
    const space = spaceOf(stmt);
    b.run("begin_kernel", int(number));
    emit();
    b.run("end_kernel", int(number), space.size, segmentCount(space));
  };
}
