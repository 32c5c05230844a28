/** The programs of `doctor --verify`. */
import type { FloatType } from "../../ir/scalar-types.ts";
import arithmetic from "./kernels/arithmetic.nesl?raw";
import decimals from "./kernels/decimals.nesl?raw";
import failure from "./kernels/failure.nesl?raw";
import functions from "./kernels/functions.nesl?raw";
import inputs from "./kernels/inputs.nesl?raw";
import integers from "./kernels/integers.nesl?raw";
import recursion from "./kernels/recursion.nesl?raw";
import scans from "./kernels/scans.nesl?raw";
import segments from "./kernels/segments.nesl?raw";
import sorts from "./kernels/sorts.nesl?raw";
import writes from "./kernels/writes.nesl?raw";

export interface Check {
  readonly name: string;
  readonly text: string;
  readonly float: FloatType;
  /** How far a float may be from the reference's, in units of its last place. */
  readonly ulps: number;
}

/** The largest bound in docs/floats.md for these arguments, and that of the reference. */
const FUNCTION_ULPS = 48;

function checksOf(programs: Record<string, string>, float: FloatType): Check[] {
  return Object.entries(programs).map(([name, text]) => ({
    name: float === "f64" ? `${name}, 64 bits` : name,
    text: inputs + text,
    float,
    ulps: text === functions ? FUNCTION_ULPS : 0,
  }));
}

export const CHECKS: readonly Check[] = [
  ...checksOf(
    {
      integers,
      arithmetic,
      functions,
      decimals,
      scans,
      segments,
      writes,
      sorts,
      recursion,
      failure,
    },
    "f32",
  ),
  ...checksOf({ arithmetic, functions, scans }, "f64"),
];
