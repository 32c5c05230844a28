/**
 * Which values are the same for all the elements of a kernel, or else fail a check.
 *
 *     MAP { i, s, j =>
 *       n = guard lengths[s] by lengths[s] == widths[j]      the same for all: it depends on neither `s` nor `j`
 *     } <rows x columns>
 */
import { definitionsIn, operandsOf } from "../../analysis/definitions.ts";
import { type Uniformity, uniformityOf } from "../../analysis/uniformity.ts";
import type { Atom } from "../../ir/syntax.ts";
import type { Kernel } from "../ir/ir.ts";

export function commonValues({ space, params, body }: Kernel): (value: Atom) => boolean {
  const [i, s, j] = params;
  const known = definitionsIn({ params, body, results: [] });
  const axes = (
    space.kind === "uniform"
      ? [
          [i, s],
          [i, j],
        ]
      : [params]
  ).map((seeds) => uniformityOf(body, seeds));
  const isFixed = (value: Atom, axis: Uniformity): boolean => {
    if (!axis.varies(value)) return true;
    const check = known.definition(value);
    if (check?.op.kind !== "guard") return false;
    const sides = operandsOf(check.args[0], "eq", known) ?? [];
    return (sides.includes(check.args[2]) ? sides : [check.args[2]]).some((side) =>
      isFixed(side, axis),
    );
  };
  return (value) => axes.every((axis) => isFixed(value, axis));
}
