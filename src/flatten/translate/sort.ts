/** Sorting is one operation of VCODE, which each target does by a radix sort of its own. */
import { vectorOf, type Atom } from "../../ir/syntax.ts";
import { asAtom, type View } from "../layout/trees.ts";
import type { Context } from "./context.ts";

/** The sorted values, and where each came from. */
export function sortVector({ e }: Context, { start, length, store }: View): Atom[] {
  const values = asAtom(store[0]);
  const op = { kind: "sort", sorted: true, order: true } as const;
  return e.emit(op, [values, start, length], [values, vectorOf("i32")]);
}
