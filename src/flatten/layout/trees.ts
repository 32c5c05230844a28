/**
 * How core values are laid out in scalars and vectors.
 *
 * A sequence is a view: a start and a length into a store, which has one column for each component
 * of the element. Many values side by side form a column: a vector, or, for sequences, a view whose
 * start and length are vectors. So one shape serves for both, and what differs is whether its
 * heads, the outermost atoms, are scalars or vectors. Indexing, slicing and gathering make new
 * heads and leave the store alone.
 */
import type { ScalarType } from "../../ir/scalar-types.ts";
import { isScalar, variable, vectorOf, type Atom, type Type, type Var } from "../../ir/syntax.ts";

export type Tree = Atom | View;

export interface View {
  readonly kind: "view";
  readonly start: Atom;
  readonly length: Atom;
  readonly store: readonly Tree[];
  /** Of a column: its first `count` sequences lie end to end and fill `size` places from 0. */
  readonly packed?: { readonly count: Atom; readonly size: Atom };
  /** Of a column: its first `count` lengths add up to `size`, or to more than fits if that is -1. */
  readonly measured?: { readonly count: Atom; readonly size: Atom };
  /** Of a column: the same store with a tail of garbage, whose length is known without waiting. */
  readonly padded?: View;
}

export function view(start: Atom, length: Atom, store: readonly Tree[]): View {
  return { kind: "view", start, length, store };
}

export function asView(tree: Tree): View {
  if (tree.kind !== "view") throw new Error("expected a sequence");
  return tree;
}

export function asAtom(tree: Tree): Atom {
  if (tree.kind === "view") throw new Error("expected a scalar or a vector");
  return tree;
}

export function heads(trees: readonly Tree[]): Atom[] {
  return trees.flatMap((tree) => (tree.kind === "view" ? [tree.start, tree.length] : [tree]));
}

export function mapHeads(trees: readonly Tree[], f: (head: Atom) => Atom): Tree[] {
  return trees.map((t) => (t.kind === "view" ? view(f(t.start), f(t.length), t.store) : f(t)));
}

export function withHeads(trees: readonly Tree[], atoms: readonly Atom[]): Tree[] {
  let next = 0;
  return mapHeads(trees, () => atoms[next++]);
}

/** All atoms, each view's as start, length, store. This is how values are passed and returned. */
export function leaves(trees: readonly Tree[]): Atom[] {
  return trees.flatMap((t) => (t.kind === "view" ? [t.start, t.length, ...leaves(t.store)] : [t]));
}

export function withLeaves(trees: readonly Tree[], atoms: readonly Atom[]): Tree[] {
  let next = 0;
  const rebuild = (t: Tree): Tree =>
    t.kind === "view" ? view(atoms[next++], atoms[next++], t.store.map(rebuild)) : atoms[next++];
  return trees.map(rebuild);
}

export function sameLeaves(a: readonly Tree[], b: readonly Tree[]): boolean {
  const others = leaves(b);
  return leaves(a).every((leaf, k) => leaf === others[k]);
}

export function sameStore(a: View, b: View): boolean {
  return sameLeaves(a.store, b.store);
}

/** Fresh variables that hold one value of a core type. */
export function freshValue(name: string, type: Type): Tree {
  return freshTree(name, type, (scalar) => scalar);
}

/** Fresh variables that hold a column of such values. */
export function freshColumn(name: string, type: Type): Tree {
  return freshTree(name, type, vectorOf);
}

function freshTree(name: string, type: Type, headType: (scalar: ScalarType) => Type): Tree {
  const head = (suffix: string, scalar: ScalarType): Var =>
    variable(name && name + suffix, headType(scalar));
  if (isScalar(type)) return head("", type);
  if (type.kind === "vector") throw new Error("core has no vectors");
  const store = type.elements.map((element) => freshColumn(name, element));
  return view(head("_start", "i32"), head("_length", "i32"), store);
}
