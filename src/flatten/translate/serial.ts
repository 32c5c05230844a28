/**
 * The serial version of an apply-to-each, in which each element runs ordinary flat code.
 *
 *     each (n) { i => pack (rows[i], ...) }        lengths, data = MAP & CONCAT { i =>
 *                                                    m, kept = PACK ...
 *                                                    (m, kept[0:m]) } (n)
 *
 * Sequences that an element builds are concatenated, level by level; views of older data stay views.
 */
import { int, variable, type Atom } from "../../ir/syntax.ts";
import { boundIn, segmentsOf, vectorLike, type Emitter } from "../layout/emitter.ts";
import { expand, tableOf } from "../layout/stores.ts";
import { asView, heads, leaves, view, withHeads, type Tree, type View } from "../layout/trees.ts";

/** Makes a column once the map has run and its results are known, given how many rows it has. */
type Assemble = (rows: Atom) => Tree;

export function serialEach(e: Emitter, count: Atom, element: (i: Atom) => readonly Tree[]): Tree[] {
  const i = variable("i", "i32");
  const [body, trees] = e.collect(() => element(i));
  const local = boundIn(body);
  const scalars: Atom[] = [];
  const slices: Atom[][] = [];
  let outputs: readonly Atom[] = [];

  const outputScalar = (value: Atom): (() => Atom) => {
    const k = scalars.push(value) - 1;
    return () => outputs[k];
  };
  const outputSlice = ({ start, length }: View, vector: Atom): (() => Atom) => {
    const k = slices.push([vector, start, length]) - 1;
    return () => outputs[scalars.length + k];
  };
  const gather = (tree: Tree, output: (head: Atom) => () => Atom, data: () => View): Assemble => {
    if (tree.kind !== "view" || !leaves(tree.store).some((leaf) => local.has(leaf))) {
      const parts = heads([tree]).map(output);
      return () =>
        withHeads(
          [tree],
          parts.map((part) => part()),
        )[0];
    }
    const lengths = output(tree.length);
    const store = gatherStore(data());
    return (rows) => {
      const segdes = e.segdes(rows, lengths());
      return segmentsOf(
        segdes,
        store.map((column) => column(segdes.size)),
      );
    };
  };
  const gatherStore = (sequence: View): Assemble[] =>
    sequence.store.map((column) =>
      gather(
        column,
        (head) => outputSlice(sequence, head),
        () => {
          const rows = tableOf(e, view(sequence.start, sequence.length, [column]));
          const inner = expand(e, rows.count, asView(rows.columns[0]));
          return view(int(0), inner.count, inner.columns);
        },
      ),
    );

  const [compaction, columns] = e.collect(() =>
    trees.map((tree) => gather(tree, outputScalar, () => asView(tree))),
  );
  const block = {
    params: [i],
    body: [...body, ...compaction],
    results: [...scalars, ...slices.flat()],
  };
  const like = [...scalars, ...slices.map(([vector]) => vector)].map(vectorLike);
  outputs = e.emit({ kind: "map", space: "flat", slices: slices.length }, [count], like, [block]);
  return columns.map((column) => column(count));
}
