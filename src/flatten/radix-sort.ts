/**
 * Sorting for targets whose runtime has none: a stable radix sort, two bits at a time, in scans and
 * permutes. Digits on which all keys agree are skipped. Floats must be binary32.
 */
import { freshLike } from "../frontend/anf/builder.ts";
import { MAX_INT, MIN_INT } from "../frontend/anf/scalars.ts";
import { constant, int, variable, vectorOf, type Atom } from "../frontend/anf/syntax.ts";
import type { Context } from "./context.ts";
import type { Emitter } from "./emitter.ts";
import { flat } from "./ir.ts";
import { asAtom, type View } from "./trees.ts";

const INTS = vectorOf("int");

/** The sorted values, and where each came from. */
export function sortVector({ e, options }: Context, sequence: View): Atom[] {
  const { start, length } = sequence;
  const values = asAtom(sequence.store[0]);
  if (options.nativeSort) {
    return e.emit(
      { kind: "sort", sorted: true, order: true },
      [values, start, length],
      [values, INTS],
    );
  }
  const space = flat(length);
  const valueAt = (index: Atom): Atom => asAtom(e.element(sequence, index)[0]);
  const keys = e.vector(space, ({ i }) => unsignedKey(e, valueAt(i)));
  const differing = e.scalar("xor", e.reduce("or", space, keys), e.reduce("and", space, keys));
  const initial = [int(0), keys, e.vector(space, ({ i }) => i)];
  const params = [variable("shift", "int"), variable("keys", INTS), variable("order", INTS)];
  const [shift, ...state] = params;
  const next = (vectors: readonly Atom[]): Atom[] =>
    e.emit({ kind: "continue" }, [e.scalar("add", shift, int(2)), ...vectors], [INTS]);
  const body = e.block(params, () =>
    e.branch(
      e.scalar("eq", shift, int(32)),
      () => [state[1]],
      () =>
        e.branch(
          e.scalar("eq", digit(e, differing, shift), int(0)),
          () => next(state),
          () => next(sortByDigit(e, length, shift, state)),
        ),
    ),
  );
  const [order] = e.emit({ kind: "loop" }, initial, [INTS], [body]);
  return [e.vector(space, ({ i }) => valueAt(e.load(order, i))), order];
}

function digit(e: Emitter, key: Atom, shift: Atom): Atom {
  return e.scalar("and", e.scalar("shr", key, shift), int(3));
}

/** Bits that, read as unsigned, are ordered like the values, with the zeros equal and nan last. */
function unsignedKey(e: Emitter, value: Atom): Atom {
  if (value.type === "int") return e.scalar("xor", value, int(MIN_INT));
  const bits = e.scalar("float_bits", value);
  const flip = e.scalar("or", e.scalar("shr", bits, int(31)), int(MIN_INT));
  const isZero = e.scalar("eq", value, constant("float", 0));
  const isNan = e.scalar("lt", int(0x7f800000), e.scalar("and", bits, int(MAX_INT)));
  const key = e.scalar("select", isZero, int(MIN_INT), e.scalar("xor", bits, flip));
  return e.scalar("select", isNan, int(-1), key);
}

function sortByDigit(e: Emitter, length: Atom, shift: Atom, vectors: readonly Atom[]): Atom[] {
  const space = flat(length);
  const has = (i: Atom, d: number): Atom =>
    e.scalar("eq", digit(e, e.load(vectors[0], i), shift), int(d));
  const scans = [0, 1, 2, 3].map((d) =>
    e.scan(
      "add",
      space,
      e.vector(space, ({ i }) => e.scalar("select", has(i, d), int(1), int(0))),
    ),
  );
  const positions = e.vector(space, ({ i }) => {
    let [base, position]: Atom[] = [int(0), int(0)];
    scans.forEach(([ranks, total], d) => {
      position = e.scalar("select", has(i, d), e.scalar("add", base, e.load(ranks, i)), position);
      base = e.scalar("add", base, total);
    });
    return position;
  });
  const targets = vectors.map((vector) => e.emit({ kind: "allocate" }, [length], [vector])[0]);
  const op = { kind: "permute", space: "flat", ordered: false } as const;
  return e.emit(op, [length, positions, ...vectors, ...targets], targets.map(freshLike));
}
