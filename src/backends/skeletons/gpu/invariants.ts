/** The part of a thunk that a lane need not repeat for each element: a resident scalar, or `x[s]`. */
import { splitUniform } from "../../../analysis/uniformity.ts";
import type { CuStmt, Kernel } from "../../../lambda-cu/ir/ir.ts";

export function splitInvariant(
  { params, body }: Kernel,
  { bySegment }: { bySegment: boolean },
): Record<"invariant" | "varying", CuStmt[]> {
  const seeds = bySegment ? params.toSpliced(1, 1) : params;
  const { uniform, rest } = splitUniform(body, seeds, ({ op }) =>
    ["scalar", "load", "guard"].includes(op.kind),
  );
  return { invariant: uniform, varying: rest };
}
