/** Writes and sorts, which move the heads of rows and leave their elements where they are. */
import type { Operator } from "../../ir/operators.ts";
import { type Atom, int } from "../../ir/syntax.ts";
import { flat, type VcodeOp } from "../vcode/ir.ts";
import { Emitter } from "./emitter.ts";
import { inOneStore, type Table } from "./stores.ts";
import { asAtom, heads, type Tree, type View, view, withHeads } from "./trees.ts";

/** What becomes of writes to one place: they are combined, or the last wins, or else any. */
export interface Collisions {
  readonly ordered: boolean;
  readonly operator?: Operator<VcodeOp>;
}

/** `target` with row `k` of `values` stored at `positions[k]`. */
export function scatter(
  e: Emitter,
  target: View,
  positions: Atom,
  values: Table,
  { ordered, operator }: Collisions,
): Tree[] {
  const pairs = target.store.map((column, c) =>
    inOneStore(
      e,
      [{ ...target, store: [column] }, view(int(0), values.count, [values.columns[c]])],
      0,
    ),
  );
  const [old, columns] = [0, 1].map((k) => pairs.map((pair) => pair[k].store[0]));
  const owned = pairs.flatMap(([{ start, length, store }]) =>
    heads(store).map((head) => e.emit({ kind: "own" }, [head, start, length], [head])[0]),
  );
  // Racing writes of several vectors could leave the parts of different values side by side.
  const op = { kind: "permute", space: "flat", ordered: ordered || owned.length > 1 } as const;
  const args = [values.count, positions, ...heads(columns), ...owned];
  const written = operator
    ? e.emit({ ...op, ordered: true, laws: operator.laws }, args, owned, [operator.block])
    : e.emit(op, args, owned);
  return withHeads(old, written);
}

/** Every pass of a sort moves all its columns. Past this many values, it is less work to move positions. */
const MOST_CARRIED = 2;

/** The columns of the keys and of the values, in the order of the keys. */
export function sortRows(e: Emitter, keys: View, values: View): Tree[][] {
  const { length } = keys;
  if (heads(values.store).length > MOST_CARRIED) {
    const positions = view(int(0), length, [e.vector(flat(length), ({ i }) => i)]);
    const [sorted, [order]] = sortRows(e, keys, positions);
    return [sorted, e.map(flat(length), ({ i }) => e.element(values, e.load(asAtom(order), i)))];
  }
  const columns = [keys, values].flatMap(({ start, store }) =>
    heads(store).map((head) => [head, start]),
  );
  const count = keys.store.length;
  const sorted = e.emit(
    { kind: "sort", keys: count },
    [length, ...columns.flat()],
    columns.map(([head]) => head),
  );
  return [sorted.slice(0, count), withHeads(values.store, sorted.slice(count))];
}
