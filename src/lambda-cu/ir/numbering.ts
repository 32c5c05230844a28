/** Identifies kernels for people: in dumps, explanations, profiles and generated code alike. */
import { forEachStmt } from "../../ir/traverse.ts";
import type { CuStmt, CuUnit } from "./ir.ts";

/** From 1, in the order of the unit's text. */
export function numberKernels(unit: CuUnit): Map<CuStmt, number> {
  const numbers = new Map<CuStmt, number>();
  for (const { block } of unit.functions)
    forEachStmt(block.body, (s) => s.op.kind === "kernel" && numbers.set(s, numbers.size + 1));
  return numbers;
}

/** As in the λcu paper: `K1` before fusion, and `KF1` after it. */
export function nameKernels(unit: CuUnit, prefix: "K" | "KF"): Map<CuStmt, string> {
  return new Map([...numberKernels(unit)].map(([stmt, number]) => [stmt, prefix + number]));
}
