/** Core's operations on `count` sequences at once, as segmented instructions. */
import type { EffectOp, SequenceOp } from "../../frontend/core/ir.ts";
import type { Operator } from "../../ir/operators.ts";
import { elementsOf, int, vectorOf, type Atom, type Var } from "../../ir/syntax.ts";
import { segmentsOf, type Emitter } from "../layout/emitter.ts";
import { type Collisions, scatter, sortRows } from "../layout/moves.ts";
import { elementsAlong, expand, shareStores, unify } from "../layout/stores.ts";
import { asAtom, asView, heads, view, withHeads, type Tree, type View } from "../layout/trees.ts";
import { flat, spaceArgs, type VcodeOp } from "../vcode/ir.ts";
import type { Context } from "./context.ts";
import { rowsOf } from "./flat-operations.ts";

type BulkOp =
  | Exclude<SequenceOp, { kind: "each" | "length" | "at" | "slice" | "is_operator" | "grouped" }>
  | Extract<EffectOp, { kind: "print" | "system" }>;

export function segmentedOperation(
  context: Context,
  op: BulkOp,
  count: Atom,
  args: readonly Tree[],
  results: readonly Var[],
  operator?: Operator<VcodeOp>,
): Tree[] {
  const { e } = context;
  if (op.kind === "literal")
    return [list(e, count, rowsOf(args, op.count, elementsOf(results[0])))];
  if (op.kind === "append") return [append(e, count, args.map(asView))];
  if (op.kind === "pack") return [pack(context, count, asView(args[0]), asView(args[1]))];
  if (op.kind === "partition") return [partition(e, count, asView(args[0]), asView(args[1]))];
  if (op.kind === "write") return [write(e, count, args.map(asView), { ...op, operator })];
  const { segdes, columns } = expand(e, count, asView(args[0]));
  switch (op.kind) {
    case "flatten": {
      const rows = asView(columns[0]);
      const data = expand(e, segdes.size, rows);
      return [segmentsOf(e.segdes(count, e.sumOf(segdes, rows.length)), data.columns)];
    }
    case "reduce":
    case "scan": {
      if (!operator) throw new Error("a fold lacks its operator");
      const folded = e.fold(op, operator, segdes, heads(columns));
      return op.kind === "reduce" ? folded : [segmentsOf(segdes, folded)];
    }
    case "sort": {
      // One sort of everything, with the segment as the first key.
      const all = (store: readonly Tree[]): View => view(int(0), segdes.size, store);
      const keys = all([e.vector(segdes, ({ s }) => s), ...columns]);
      const [sorted, values] = sortRows(e, keys, all(elementsAlong(e, segdes, asView(args[1]))));
      return [segmentsOf(segdes, sorted.slice(1)), segmentsOf(segdes, values)];
    }
    case "print":
      return e.emit(op, [asAtom(columns[0]), int(0), segdes.size], []);
    case "system": {
      const [replies] = e.emit(op, [asAtom(columns[0]), int(0), segdes.size], [vectorOf("i32")]);
      const lengths = e.vector(flat(count), ({ i }) => e.load(replies, i));
      const [offsets] = e.offsetsOf(flat(count), lengths);
      const starts = e.vector(flat(count), ({ i }) => e.scalar("add", count, e.load(offsets, i)));
      return [view(starts, lengths, [replies])];
    }
  }
}

/** In a thunk, the `k`th of `count` alternatives, where `isBefore(k)` says whether it precedes `k`. */
function choose(
  e: Emitter,
  count: number,
  isBefore: (k: number) => Atom,
  alternative: (k: number) => readonly Tree[],
): Atom[] {
  const among = (low: number, high: number): Atom[] => {
    if (high - low === 1) return heads(alternative(low));
    const middle = (low + high) >> 1;
    return e.branch(
      isBefore(middle),
      () => among(low, middle),
      () => among(middle, high),
    );
  };
  return among(0, count);
}

function list(e: Emitter, count: Atom, elements: readonly (readonly Tree[])[]): View {
  const rows = unify(
    e,
    elements.map((columns) => ({ count, columns })),
  );
  const segdes = e.segdes(
    count,
    e.vector(flat(count), () => int(rows.length)),
  );
  const store = e.map(segdes, ({ s, j }) => {
    const isBefore = (k: number): Atom => e.scalar("lt", j, int(k));
    return withHeads(
      rows[0],
      choose(e, rows.length, isBefore, (k) => e.row(rows[k], s)),
    );
  });
  return segmentsOf(segdes, store);
}

function append(e: Emitter, count: Atom, given: readonly View[]): View {
  const parts = shareStores(given.map((part) => part.store))
    ? given
    : withCommonStores(e, count, given);
  const lengths = e.vector(flat(count), ({ i }) =>
    e.totalSize(parts.map((p) => e.load(p.length, i))),
  );
  const segdes = e.segdes(count, lengths);
  const store = e.map(segdes, ({ s, j }) => {
    const bounds: Atom[] = [int(0)];
    parts.forEach((part, k) => bounds.push(e.scalar("add", bounds[k], e.load(part.length, s))));
    const element = (k: number): Tree[] =>
      e.element(asView(e.row([parts[k]], s)[0]), e.scalar("sub", j, bounds[k]));
    const chosen = choose(e, parts.length, (k) => e.scalar("lt", j, bounds[k]), element);
    return withHeads(parts[0].store, chosen);
  });
  return segmentsOf(segdes, store);
}

function partition(e: Emitter, count: Atom, wholes: View, cuts: View): View {
  const { segdes, columns } = expand(e, count, cuts);
  const lengths = asAtom(columns[0]);
  const [offsets] = e.offsetsOf(segdes, lengths, "add");
  const starts = e.vector(segdes, ({ i, s }) =>
    e.scalar("add", e.load(wholes.start, s), e.load(offsets, i)),
  );
  return segmentsOf(segdes, [view(starts, lengths, wholes.store)]);
}

/** The flags come straight from an apply-to-each, so following their descriptor lets the two fuse. */
function pack({ e, options }: Context, count: Atom, sequences: View, flags: View): View {
  const { segdes, columns } = expand(e, count, flags);
  const values = heads(elementsAlong(e, segdes, sequences));
  // Garbage would be dangerous as starts and lengths.
  const mayPad = options.memory === "device" && values.length === sequences.store.length;
  const [size, lengths, ...kept] = e.emit(
    { kind: "pack", space: segdes.kind, tail: mayPad ? "harmless" : undefined },
    [...spaceArgs(segdes), ...heads(columns), ...values],
    ["i32", vectorOf("i32"), ...values],
  );
  const [offsets] = e.offsetsOf(flat(count), lengths);
  const packed = segmentsOf(
    { ...segdes, size, lengths, offsets },
    withHeads(sequences.store, kept),
  );
  if (!mayPad) return packed;
  // Of the two packs, the one that is not used is dropped.
  const op = { kind: "pack", space: "flat", tail: "needed" } as const;
  const [, ...store] = e.emit(op, [segdes.size, ...heads(columns), ...values], ["i32", ...values]);
  return { ...packed, padded: view(int(0), segdes.size, store) };
}

/** The same sequences of sequences, with their inner sequences in one store. */
function withCommonStores(e: Emitter, count: Atom, columns: readonly View[]): View[] {
  const tables = columns.map((column) => expand(e, count, column));
  return unify(e, tables).map((store, k) => segmentsOf(tables[k].segdes, store));
}

function write(
  e: Emitter,
  count: Atom,
  [target, indices, values]: readonly View[],
  collisions: Collisions,
): View {
  const old = expand(e, count, target);
  const {
    segdes,
    columns: [local],
  } = expand(e, count, indices);
  const positions = e.vector(segdes, ({ i, s }) =>
    e.scalar("add", e.load(old.segdes.offsets, s), e.load(asAtom(local), i)),
  );
  const rows = { count: segdes.size, columns: elementsAlong(e, segdes, values) };
  const whole = view(int(0), old.count, old.columns);
  return segmentsOf(old.segdes, scatter(e, whole, positions, rows, collisions));
}
