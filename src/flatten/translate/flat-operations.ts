/** Core's operations on single sequences, as flat instructions. */
import type { Display, EffectOp, SequenceOp } from "../../frontend/core/ir.ts";
import type { Operator } from "../../ir/operators.ts";
import { elementsOf, int, isConstant, vectorOf } from "../../ir/syntax.ts";
import type { Atom, Type, Var } from "../../ir/syntax.ts";
import { segmentsOf, type Emitter } from "../layout/emitter.ts";
import { scatter, sortRows } from "../layout/moves.ts";
import { exportTrees, importTrees, packedValue } from "../layout/ports.ts";
import { concatenate, expand, listOf, tableOf } from "../layout/stores.ts";
import { asAtom, asView, heads, leaves, view, withHeads } from "../layout/trees.ts";
import type { Tree, View } from "../layout/trees.ts";
import { flat, type VcodeOp } from "../vcode/ir.ts";

export function flatOperation(
  e: Emitter,
  op: Exclude<SequenceOp, { kind: "each" | "is_operator" | "grouped" }> | EffectOp,
  args: readonly Tree[],
  results: readonly Var[],
  operator?: Operator<VcodeOp>,
): Tree[] {
  const sequence = (k: number): View => asView(args[k]);
  const vector = (k: number): Atom => asAtom(tableOf(e, sequence(k)).columns[0]);
  const sameLength = (store: readonly Tree[]): View => view(int(0), sequence(0).length, store);
  const text = ({ start, length, store }: View): Atom[] => [asAtom(store[0]), start, length];
  switch (op.kind) {
    case "length":
      return [sequence(0).length];
    case "at":
      return e.element(sequence(0), asAtom(args[1]));
    case "slice": {
      const { start, store } = sequence(0);
      const offset = asAtom(args[1]);
      const first = isConstant(offset, 0) ? start : e.scalar("add", start, offset);
      return [view(first, asAtom(args[2]), store)];
    }
    case "literal": {
      const types = elementsOf(results[0]);
      return [listOf(e, types, rowsOf(args, op.count, types))];
    }
    case "append":
      return [concatenate(e, args.map(asView))];
    case "flatten": {
      const rows = tableOf(e, sequence(0));
      const { count, columns } = expand(e, rows.count, asView(rows.columns[0]));
      return [view(int(0), count, columns)];
    }
    case "partition":
      return [partition(e, sequence(0), sequence(1).length, vector(1))];
    case "pack": {
      const values = heads(tableOf(e, sequence(0)).columns);
      const operands = [sequence(1).length, vector(1), ...values];
      const [count, ...kept] = e.emit({ kind: "pack", space: "flat" }, operands, [
        "i32",
        ...values,
      ]);
      return [view(int(0), count, withHeads(sequence(0).store, kept))];
    }
    case "write": {
      const values = { ...tableOf(e, sequence(2)), count: sequence(1).length };
      return [sameLength(scatter(e, sequence(0), vector(1), values, { ...op, operator }))];
    }
    case "sort":
      return sequence(0).store.length === 0
        ? [...args]
        : sortRows(e, sequence(0), sequence(1)).map(sameLength);
    case "reduce":
    case "scan": {
      if (!operator) throw new Error("a fold lacks its operator");
      const { count, columns } = tableOf(e, sequence(0));
      const folded = e.fold(op, operator, flat(count), heads(columns));
      return op.kind === "reduce" ? folded : [sameLength(folded.slice(0, columns.length))];
    }
    case "print":
      return e.emit(op, text(sequence(0)), []);
    case "error":
      return e.emit(op, [asAtom(args[0]), ...text(sequence(1))], []);
    case "echo":
      return e.emit(op, leaves(visible(op.display, [...args])), []);
    case "room":
      return e.emit(op, [], results);
    case "import":
      return importTrees(e, op, results);
    case "export":
      return exportTrees(e, op.port, op.packed ? args.map((arg) => packedValue(e, arg)) : args);
    case "system": {
      const [reply] = e.emit(op, text(sequence(0)), [vectorOf("i32")]);
      return [view(int(1), e.load(reply, int(0)), [reply])];
    }
  }
}

function partition(e: Emitter, whole: View, count: Atom, lengths: Atom): View {
  const [offsets] = e.offsetsOf(flat(count), lengths, "add");
  const segdes = { kind: "segmented", size: whole.length, count, lengths, offsets } as const;
  if (isConstant(whole.start, 0)) return view(int(0), count, [segmentsOf(segdes, whole.store)]);
  const starts = e.vector(flat(count), ({ i }) => e.scalar("add", whole.start, e.load(offsets, i)));
  return view(int(0), count, [view(starts, lengths, whole.store)]);
}

/** The arguments of a literal, element by element. */
export function rowsOf<T>(args: readonly T[], count: number, types: readonly Type[]): T[][] {
  return Array.from({ length: count }, (_, k) =>
    args.slice(k * types.length, (k + 1) * types.length),
  );
}

/** Takes the trees of one value off the queue, and leaves out what its functions have captured. */
function visible(display: Display, queue: Tree[]): Tree[] {
  switch (display.kind) {
    case "pair":
      return [...visible(display.first, queue), ...visible(display.rest, queue)];
    case "datatype":
      return visible(display.inner, queue);
    case "function":
      queue.splice(0, display.captured.length);
      return [];
    case "words":
      return queue.splice(0, 2);
    case "sequence": {
      const { start, length, store } = asView(queue.splice(0, 1)[0]);
      return [view(start, length, visible(display.element, [...store]))];
    }
    default:
      return queue.splice(0, 1);
  }
}
