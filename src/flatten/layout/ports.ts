/** Values that come from outside the unit or leave it: each leaf has a port to itself. */
import { int, isConstant, type Atom, type Var } from "../../ir/syntax.ts";
import type { Emitter } from "./emitter.ts";
import { type Outline, outlineOf, withOutline } from "./outlines.ts";
import { compacted, tableOf } from "./stores.ts";
import {
  freshValue,
  heads,
  leaves,
  type Tree,
  view,
  type View,
  withHeads,
  withLeaves,
} from "./trees.ts";

export function importTrees(
  e: Emitter,
  { port, packed }: { readonly port: number; readonly packed: boolean },
  results: readonly Var[],
): Tree[] {
  const shape = results.map(({ name, type }) => freshValue(name, type));
  const atoms = leaves(shape).flatMap((leaf, k) =>
    e.emit({ kind: "import" }, [int(port + k)], [leaf]),
  );
  const trees = withLeaves(shape, atoms);
  const sizeOf = ({ store }: View): Atom =>
    e.emit({ kind: "length" }, [heads(store)[0]], ["i32"])[0];
  return withOutline(packed ? allPacked(trees) : (e.ports.get(port) ?? []), trees, sizeOf);
}

export function exportTrees(e: Emitter, port: number, trees: readonly Tree[]): Tree[] {
  e.ports.set(port, outlineOf(trees));
  const exact = trees.map((tree) =>
    tree.kind === "view" ? { ...tree, store: cutToSize(e, tree.store) } : tree,
  );
  return leaves(exact).flatMap((leaf, k) => e.emit({ kind: "export" }, [int(port + k), leaf], []));
}

/** The same value, with the rows of every sequence end to end from position 0. */
export function packedValue(e: Emitter, tree: Tree): Tree {
  if (tree.kind !== "view") return tree;
  const { start, length, store } = tree;
  const moved = (): Atom[] => heads(tableOf(e, tree).columns);
  const columns = isConstant(start, 0)
    ? store
    : withHeads(
        store,
        e.branch(e.scalar("eq", start, int(0)), () => heads(store), moved),
      );
  return view(int(0), length, compacted(e, { count: length, columns }).columns);
}

/** An importer takes the size of a packed column from the length of its first vector, which may have had a tail. */
function cutToSize(e: Emitter, columns: readonly Tree[]): Tree[] {
  return columns.map((column) => {
    if (column.kind !== "view" || !column.packed || column.store.length === 0) return column;
    const { size } = column.packed;
    const store = cutToSize(e, column.store);
    const [first, ...rest] = leaves(store);
    const isExact = e.scalar("eq", e.emit({ kind: "length" }, [first], ["i32"])[0], size);
    const cut = e.branch(
      isExact,
      () => [first],
      () => e.emit({ kind: "append" }, [size, first, int(0), size], [first]),
    );
    return { ...column, store: withLeaves(store, [...cut, ...rest]) };
  });
}

function allPacked(trees: readonly Tree[]): Outline {
  return trees.map((tree) => (tree.kind === "view" ? allPacked(tree.store) : undefined));
}
