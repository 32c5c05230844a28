/**
 * Operations that have to move data between stores. Mixing sequences from different places (in a
 * literal, an append, a write, or the branches of a conditional) first gives them a common store;
 * after that only their starts and lengths move.
 */
import type { Operator } from "../../ir/operators.ts";
import { int, isConstant, sameAtom, scalarTypeOf, type Atom, type Type } from "../../ir/syntax.ts";
import { flat, type VcodeOp } from "../vcode/ir.ts";
import { segmentsOf, type Emitter, type Segdes } from "./emitter.ts";
import {
  asAtom,
  asView,
  freshColumn,
  heads,
  leaves,
  sameStore,
  type Tree,
  view,
  type View,
  withHeads,
  withLeaves,
} from "./trees.ts";

/** The first `count` rows of some columns. */
export interface Table {
  readonly count: Atom;
  readonly columns: readonly Tree[];
}

function packedSize({ packed }: View, count: Atom): Atom | undefined {
  return packed && sameAtom(packed.count, count) ? packed.size : undefined;
}

/** The descriptor that a column is already, if its `count` sequences are packed. */
export function packedSegdes(count: Atom, column: View): Segdes | undefined {
  const size = packedSize(column, count);
  return size && { kind: "segmented", size, count, lengths: column.length, offsets: column.start };
}

function measuredSize({ measured }: View, count: Atom): Atom | undefined {
  return measured && sameAtom(measured.count, count) ? measured.size : undefined;
}

/** The elements of one sequence, from row 0. */
export function tableOf(e: Emitter, sequence: View): Table {
  const count = sequence.length;
  if (isConstant(sequence.start, 0)) return { count, columns: sequence.store };
  return { count, columns: e.map(flat(count), ({ i }) => e.element(sequence, i)) };
}

/** The elements of `count` sequences, end to end. */
export function expand(e: Emitter, count: Atom, column: View): Table & { segdes: Segdes } {
  const ready = packedSegdes(count, column);
  if (ready) return { segdes: ready, count: ready.size, columns: column.store };
  const segdes = e.segdes(count, column.length, measuredSize(column, count));
  return { segdes, count: segdes.size, columns: elementsAlong(e, segdes, column) };
}

/** As `expand`, for sequences known to have the lengths of `segdes`. */
export function elementsAlong(e: Emitter, segdes: Segdes, column: View): Tree[] {
  return e.map(segdes, ({ s, j }) =>
    e.row(column.store, e.scalar("add", e.load(column.start, s), j)),
  );
}

/** Whether the tables' sequences already lie in the same stores, column by column. */
export function shareStores(rows: readonly (readonly Tree[])[]): boolean {
  return rows.every((row) =>
    row.every((tree, c) => tree.kind !== "view" || sameStore(tree, asView(rows[0][c]))),
  );
}

/** The same columns, moved where necessary so that corresponding ones have one store. */
export function unify(e: Emitter, tables: readonly Table[]): Tree[][] {
  const byColumn = tables[0].columns.map((_, c): readonly Tree[] => {
    const parts = tables.map((table) => table.columns[c]);
    if (shareStores(parts.map((part) => [part]))) return parts;
    const trimmed = parts.map((part, k) => trim(e, tables[k].count, asView(part)));
    const { store } = concatenate(
      e,
      trimmed.map(({ data }) => data),
    );
    let base: Atom = int(0);
    return trimmed.map(({ starts, data }, k) => {
      const moved = e.vector(flat(tables[k].count), ({ i }) =>
        e.scalar("add", e.load(starts, i), base),
      );
      base = e.scalar("add", base, data.length);
      return view(moved, asView(parts[k]).length, store);
    });
  });
  return tables.map((_, k) => byColumn.map((column) => column[k]));
}

/**
 * What must be copied to keep `count` sequences: their elements if those are few beside the store,
 * and else the whole store. So neither a small part of a large store nor many views of one
 * sequence cost more than the smaller of the two.
 */
function trim(e: Emitter, count: Atom, column: View): { starts: Atom; data: View } {
  const size = packedSize(column, count);
  if (size)
    return { starts: column.start, data: column.padded ?? view(int(0), size, column.store) };
  const whole = heads(column.store)
    .map((head): Atom => e.emit({ kind: "length" }, [head], ["i32"])[0])
    .reduce((a, b) => e.scalar("min", a, b));
  const [offsets, total] = e.offsetsOf(flat(count), column.length);
  const used = measuredSize(column, count) ?? total;
  const half = e.scalar("shr", whole, int(1));
  const sparse = e.scalar("and", e.scalar("le", int(0), used), e.scalar("lt", used, half));
  const segdes: Segdes = { kind: "segmented", size: used, count, lengths: column.length, offsets };
  const [starts, length, ...store] = e.branch(
    sparse,
    () => [offsets, used, ...heads(elementsAlong(e, segdes, column))],
    () => [column.start, whole, ...heads(column.store)],
  );
  return { starts, data: view(int(0), length, withHeads(column.store, store)) };
}

/** `a ++ b ++ ...` of single sequences. */
export function concatenate(e: Emitter, parts: readonly View[]): View {
  if (parts.length === 1 && isConstant(parts[0].start, 0)) return parts[0];
  const length = e.totalSize(parts.map((part) => part.length));
  // The sum is checked before anything is copied, because `append` takes it as an argument.
  const append = (pieces: readonly View[]): Tree => {
    const vectors = heads(pieces[0].store).map((first, h) => {
      const args = pieces.flatMap((piece) => [heads(piece.store)[h], piece.start, piece.length]);
      return e.emit({ kind: "append" }, [length, ...args], [first])[0];
    });
    return withHeads(pieces[0].store, vectors)[0];
  };
  const store = parts[0].store.map((_, c): Tree => {
    const pieces = parts.map((part) => view(part.start, part.length, [part.store[c]]));
    if (shareStores(pieces.map((piece) => piece.store))) return append(pieces);
    const tables = pieces.map((piece) => tableOf(e, piece));
    const columns = tables.map((table) => asView(table.columns[0]));
    const inner = columns.flatMap((column, k) => {
      const size = packedSize(column, tables[k].count);
      return size ? [view(int(0), size, column.store)] : [];
    });
    const from = (k: number, column: Tree): View => view(int(0), tables[k].count, [column]);
    if (inner.length < parts.length) return append(unify(e, tables).map(([c], k) => from(k, c)));
    const lengths = asAtom(append(columns.map((column, k) => from(k, column.length))));
    return segmentsOf(e.segdes(length, lengths), concatenate(e, inner).store);
  });
  return view(int(0), length, store);
}

/** `[x, y, ...]`, from the components of each element. */
export function listOf(
  e: Emitter,
  types: readonly Type[],
  rows: readonly (readonly Tree[])[],
): View {
  const count = int(rows.length);
  const store = types.map((type, c): Tree => {
    if (rows.length === 0) {
      const shape = [freshColumn("", type)];
      return withLeaves(
        shape,
        leaves(shape).map((leaf) => e.literal(scalarTypeOf(leaf), [])),
      )[0];
    }
    const values = rows.map((row) => row[c]);
    if (values[0].kind !== "view") return e.literal(scalarTypeOf(values[0]), values.map(asAtom));
    const sequences = values.map(asView);
    const lengths = e.literal(
      "i32",
      sequences.map((sequence) => sequence.length),
    );
    if (rows.length > 1 && shareStores(values.map((value) => [value]))) {
      return view(
        e.literal(
          "i32",
          sequences.map(({ start }) => start),
        ),
        lengths,
        sequences[0].store,
      );
    }
    const data = concatenate(e, sequences);
    const starts: Atom[] = [int(0)];
    for (const { length } of sequences.slice(0, -1)) {
      starts.push(e.scalar("add", starts[starts.length - 1], length));
    }
    return {
      ...view(e.literal("i32", starts), lengths, data.store),
      packed: { count, size: data.length },
    };
  });
  return view(int(0), count, store);
}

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
  let [from, columns] = [target, values.columns];
  if (!shareStores([target.store, columns])) {
    const [old, moved] = unify(e, [tableOf(e, target), values]);
    [from, columns] = [view(int(0), target.length, old), moved];
  }
  const owned = heads(from.store).map(
    (head) => e.emit({ kind: "own" }, [head, from.start, from.length], [head])[0],
  );
  // Racing writes of several vectors could leave the parts of different values side by side.
  const op = { kind: "permute", space: "flat", ordered: ordered || owned.length > 1 } as const;
  const args = [values.count, positions, ...heads(columns), ...owned];
  const written = operator
    ? e.emit({ ...op, ordered: true, laws: operator.laws }, args, owned, [operator.block])
    : e.emit(op, args, owned);
  return withHeads(from.store, written);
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
