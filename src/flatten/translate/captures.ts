/**
 * For an operator that differs from segment to segment, since it has captured what varies.
 *
 *     {reduce((a, x) => mod(a * x, m), 1, s) : s in rows; m in moduli}
 *
 * Each element is given a flag and a copy of its segment's `m`. An identity has the flag clear.
 */
import type { Laws, Operator } from "../../ir/operators.ts";
import type { ScalarType } from "../../ir/scalar-types.ts";
import { type Atom, bool, constant, freshLike, scalarTypeOf, type Var } from "../../ir/syntax.ts";
import { Emitter, segmentsOf } from "../layout/emitter.ts";
import { expand } from "../layout/stores.ts";
import { heads, type Tree, type View, withHeads } from "../layout/trees.ts";
import type { VcodeOp } from "../vcode/ir.ts";

/** The sequences, with the flag and the `captured` columns' heads after each element's own components. */
export function besideCaptures(
  e: Emitter,
  count: Atom,
  sequences: View,
  captured: readonly Tree[],
): View {
  const { segdes, columns } = expand(e, count, sequences);
  return segmentsOf(segdes, [
    ...columns,
    ...e.map(segdes, ({ s }) => [bool(true), ...heads(e.row(captured, s))]),
  ]);
}

/** The operator over such elements. `combine` is given the segment's own values, and the operands. */
export function withCaptures(
  e: Emitter,
  laws: Laws,
  types: readonly ScalarType[],
  captured: readonly Tree[],
  combine: (own: readonly Tree[], operands: readonly Var[]) => readonly Atom[],
): Operator<VcodeOp> {
  const extra: ScalarType[] = ["bool", ...heads(captured).map(scalarTypeOf)];
  const [earlier, before, later, after] = [types, extra, types, extra].map((all) =>
    all.map(freshLike),
  );
  const block = e.block([...earlier, ...before, ...later, ...after], () => {
    const carried = after.map((x, k) => e.scalar("select", after[0], x, before[k]));
    return [...combine(withHeads(captured, carried.slice(1)), [...earlier, ...later]), ...carried];
  });
  const blanks = laws.identity.length > 0 ? extra.map((type) => constant(type, 0)) : [];
  return { laws: { ...laws, identity: [...laws.identity, ...blanks] }, block };
}
