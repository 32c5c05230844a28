/** Values that come from outside the unit or leave it: each leaf has a port to itself. */
import { int, type Atom, type Var } from "../../ir/syntax.ts";
import type { Emitter } from "./emitter.ts";
import { withOutline, type Outline } from "./outlines.ts";
import { freshValue, heads, leaves, type Tree, type View, withLeaves } from "./trees.ts";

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
  if (!packed) return trees;
  const sizeOf = ({ store }: View): Atom =>
    e.emit({ kind: "length" }, [heads(store)[0]], ["i32"])[0];
  return withOutline(allPacked(trees), trees, sizeOf);
}

export function exportTrees(e: Emitter, port: number, trees: readonly Tree[]): Tree[] {
  return leaves(trees).flatMap((leaf, k) => e.emit({ kind: "export" }, [int(port + k), leaf], []));
}

function allPacked(trees: readonly Tree[]): Outline {
  return trees.map((tree) => (tree.kind === "view" ? allPacked(tree.store) : undefined));
}
