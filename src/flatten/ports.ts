/** Values that come from outside the unit or leave it: each leaf has a port to itself. */
import { int, type Atom, type Var } from "../frontend/anf/syntax.ts";
import type { Emitter } from "./emitter.ts";
import { freshTree, heads, leaves, withLeaves, type Tree } from "./trees.ts";

export function importTrees(
  e: Emitter,
  { port, packed }: { readonly port: number; readonly packed: boolean },
  results: readonly Var[],
): Tree[] {
  const shape = results.map(({ name, type }) => freshTree(name, type, false));
  const atoms = leaves(shape).flatMap((leaf, k) =>
    e.emit({ kind: "import" }, [int(port + k)], [leaf]),
  );
  const trees = withLeaves(shape, atoms);
  if (!packed) return trees;
  return trees.map((tree) =>
    tree.kind === "view"
      ? { ...tree, start: int(0), store: packedColumns(e, tree.store, tree.length) }
      : tree,
  );
}

export function exportTrees(e: Emitter, port: number, trees: readonly Tree[]): Tree[] {
  return leaves(trees).flatMap((leaf, k) => e.emit({ kind: "export" }, [int(port + k), leaf], []));
}

function packedColumns(e: Emitter, columns: readonly Tree[], count: Atom): Tree[] {
  return columns.map((column) => {
    if (column.kind !== "view") return column;
    const [size] = e.emit({ kind: "length" }, [heads(column.store)[0]], ["int"]);
    return { ...column, store: packedColumns(e, column.store, size), packed: { count, size } };
  });
}
