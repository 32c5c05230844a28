/** Tells the user of a consumer card that the default width of floats is slow on it. */
import { type ImpFn, type ImpProgram, scalarOf } from "../../backends/imp/ir.ts";
import { allExprs } from "../../backends/imp/traverse.ts";
import type { CudaToolchain } from "../../node/toolchains/cuda.ts";
import type { Caller } from "./caller.ts";

/** Cards for data centres have a ratio of 2 or 3, and the others one of 16 to 64. */
const SLOW_DOUBLES = 8;

export function noteSlowDoubles(
  { functions }: ImpProgram,
  { device, doublesCost }: CudaToolchain,
  io: Caller,
): void {
  if (doublesCost < SLOW_DOUBLES || !functions.some(hasDoublesOnDevice)) return;
  io.writeError(
    `nessie-ts: note: 64-bit floats are ${doublesCost} times slower than 32-bit ones on ${device}; try --float 32, or give --float 64 to hide this note\n`,
  );
}

function hasDoublesOnDevice({ role, body }: ImpFn): boolean {
  return (
    role === "device" &&
    allExprs(body).some((expr) => expr.kind === "apply" && scalarOf(expr) === "f64")
  );
}
