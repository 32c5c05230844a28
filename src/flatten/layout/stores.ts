/**
 * Operations that have to move data between stores. Mixing sequences from different places (in a
 * literal, an append, a write, or the branches of a conditional) first gives them a common store;
 * after that only their starts and lengths move.
 */
import { int, isConstant, sameAtom, scalarTypeOf, type Atom, type Type } from "../../ir/syntax.ts";
import { flat } from "../vcode/ir.ts";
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

/** The same table, whose sequences are packed at every depth. */
export function compacted(e: Emitter, { count, columns }: Table): Table {
  const compact = (column: Tree): Tree => {
    if (column.kind !== "view") return column;
    const { segdes, ...elements } = expand(e, count, column);
    return segmentsOf(segdes, compacted(e, elements).columns);
  };
  return { count, columns: columns.map(compact) };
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
  const byColumn = tables[0].columns.map((_, c) =>
    inOneStore(
      e,
      tables.map(({ count, columns }) => view(int(0), count, [columns[c]])),
    ),
  );
  return tables.map((_, k) => byColumn.map((pieces) => pieces[k].store[0]));
}

/**
 * The same for sequences of one column each. The `host`, if it names one, is likely to be built upon
 * again and again: its rows stay where they are if they can, and the others' are added after them.
 */
export function inOneStore(e: Emitter, pieces: readonly View[], host?: number): readonly View[] {
  if (shareStores(pieces.map(({ store }) => store))) return pieces;
  const guests = pieces.map((piece, k) =>
    k === host && e.growsInPlace ? undefined : trimmed(e, piece),
  );
  const added = guests.flatMap((guest) => guest?.data.length ?? []);
  const kept = guests.map((guest, k) => guest ?? trimmedSeldom(e, pieces[k], added));
  const first = kept[host ?? 0];
  const others = kept.filter((one) => one !== first);
  const { store } = concatenate(
    e,
    [first, ...others].map(({ data }) => data),
  );
  let base = first.data.length;
  return kept.map(({ start, starts, lengths, data }, k) => {
    const { length } = pieces[k];
    if (kept[k] === first) return view(start, length, [view(starts, lengths, store)]);
    const moved = e.vector(flat(length), ({ i }) => e.scalar("add", e.load(starts, i), base));
    base = e.scalar("add", base, data.length);
    return view(start, length, [view(moved, lengths, store)]);
  });
}

/** Rows from `start` on, whose elements are all within `data`. */
interface Rows {
  readonly start: Atom;
  readonly starts: Atom;
  readonly lengths: Atom;
  readonly data: View;
}

/** Measuring so few rows costs no more than adding one. */
const FEW_ROWS = 64;

/**
 * Trimming reads every row's length, so a store that nothing else holds is trimmed only when it
 * grows past a power of two. Adding a row then costs only that row, amortised.
 */
function trimmedSeldom(e: Emitter, rows: View, added: readonly Atom[]): Rows {
  const column = asView(rows.store[0]);
  if (isPacked(rows)) return trimmed(e, rows);
  const [first, ...rest] = leaves(column.store);
  const [claimed, isSole] = e.emit({ kind: "claim" }, [first], [first, "bool"]);
  const store = withLeaves(column.store, [claimed, ...rest]);
  const whole = storeLength(e, store);
  const before = e.scalar("add", whole, rows.length);
  const after = added.reduce((sum, size) => e.scalar("add", sum, size), before);
  const isSameScale = e.scalar(
    "eq",
    e.scalar("leading_zeros", before),
    e.scalar("leading_zeros", after),
  );
  const mayStay = e.scalar(
    "and",
    isSole,
    e.scalar("and", isSameScale, e.scalar("lt", int(FEW_ROWS), rows.length)),
  );
  const [start, starts, lengths, size, ...vectors] = e.branch(
    mayStay,
    () => [rows.start, column.start, column.length, whole, ...heads(store)],
    () => {
      const { start, starts, lengths, data } = trimmed(
        e,
        view(rows.start, rows.length, [{ ...column, store }]),
      );
      return [start, starts, lengths, data.length, ...heads(data.store)];
    },
  );
  return { start, starts, lengths, data: view(int(0), size, withHeads(store, vectors)) };
}

function isPacked({ start, length, store }: View): boolean {
  return isConstant(start, 0) && packedSize(asView(store[0]), length) !== undefined;
}

function storeLength(e: Emitter, store: readonly Tree[]): Atom {
  return heads(store)
    .map((head): Atom => e.emit({ kind: "length" }, [head], ["i32"])[0])
    .reduce((a, b) => e.scalar("min", a, b));
}

/**
 * What must be copied to keep the rows: their elements if those are few beside the store,
 * and else the whole store. So neither a small part of a large store nor many views of one
 * sequence cost more than the smaller of the two.
 */
function trimmed(e: Emitter, rows: View): Rows {
  const { count, columns } = tableOf(e, rows);
  const column = asView(columns[0]);
  const [start, lengths, size] = [int(0), column.length, packedSize(column, count)];
  if (size)
    return {
      start,
      starts: column.start,
      lengths,
      data: column.padded ?? view(int(0), size, column.store),
    };
  const whole = storeLength(e, column.store);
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
  return { start, starts, lengths, data: view(int(0), length, withHeads(column.store, store)) };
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
    const host = pieces.findIndex((piece) => !isPacked(piece));
    if (host >= 0) return append(inOneStore(e, pieces, host));
    const columns = pieces.map((piece) => asView(piece.store[0]));
    const inner = columns.map(({ packed, store }) => view(int(0), packed?.size ?? int(0), store));
    const lengths = asAtom(
      append(pieces.map((piece, k) => ({ ...piece, store: [columns[k].length] }))),
    );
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
