/**
 * What is known of a layout besides its leaves, in a form that can cross a call: which sequences
 * start at 0, and which of the columns under them are `packed`. A function is translated once per
 * outline of its arguments, so that it need not copy a matrix's rows, or scan their lengths again.
 */
import type { CoreFn } from "../../frontend/core/ir.ts";
import { int, isConstant, sameAtom, variable, type Atom, type Var } from "../../ir/syntax.ts";
import { forEachStmt } from "../../ir/traverse.ts";
import { asView, type Tree, type View } from "./trees.ts";

/** For each tree that starts at 0, or each column that is packed, the outline of its store. */
export type Outline = readonly (Outline | undefined)[];

/** Those of the values that have been exported, by their first ports. */
export type KnownPorts = Map<number, Outline>;

export function outlineOf(trees: readonly Tree[]): Outline {
  return trees.map((tree) =>
    tree.kind === "view" && isConstant(tree.start, 0)
      ? packedAmong(tree.store, tree.length)
      : undefined,
  );
}

function packedAmong(columns: readonly Tree[], count: Atom): Outline {
  return columns.map((column) =>
    column.kind === "view" && column.packed && sameAtom(column.packed.count, count)
      ? packedAmong(column.store, column.packed.size)
      : undefined,
  );
}

/**
 * The part of the arguments' outline that is worth a version of the function. An opaque one is
 * seldom called twice. Any other gains too little from a start of 0 alone, and from an argument
 * that its recursion replaces.
 */
export function worthKnowing({ name, block, opaque }: CoreFn, outline: Outline): Outline {
  if (opaque) return outline;
  const known = outline.map((store) => (store?.some(Boolean) ? store : undefined));
  if (!known.some(Boolean)) return known;
  forEachStmt(block.body, ({ op, args }) => {
    if (op.kind !== "call" || op.callee !== name) return;
    args.forEach((arg, k) => arg === block.params[k] || (known[k] = undefined));
  });
  return known;
}

/** The sizes of the packed columns, which travel after the leaves. */
export function sizesIn(outline: Outline, trees: readonly Tree[]): Atom[] {
  const under = (store: Outline | undefined, tree: Tree): Atom[] =>
    (store ?? []).flatMap((inner, c) => {
      const column = asView(tree).store[c];
      const size = inner && asView(column).packed?.size;
      return size ? [size, ...under(inner, column)] : [];
    });
  return outline.flatMap((store, k) => under(store, trees[k]));
}

/** The trees, knowing what the outline says. `sizeOf` is asked in the order of `sizesIn`. */
export function withOutline(
  outline: Outline,
  trees: readonly Tree[],
  sizeOf: (column: View) => Atom,
): Tree[] {
  const columnsOf = (store: Outline, columns: readonly Tree[], count: Atom): Tree[] =>
    columns.map((column, c) => {
      const inner = store[c];
      if (!inner) return column;
      const rows = asView(column);
      const size = sizeOf(rows);
      return { ...rows, packed: { count, size }, store: columnsOf(inner, rows.store, size) };
    });
  return trees.map((tree, k) => {
    const store = outline.at(k);
    if (!store) return tree;
    const sequence = asView(tree);
    return { ...sequence, start: int(0), store: columnsOf(store, sequence.store, sequence.length) };
  });
}

/** A new variable for a size, added to the list. */
export function freshSize(sizes: Var[]): Var {
  return sizes[sizes.push(variable("size", "i32")) - 1];
}
