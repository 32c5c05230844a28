/** Shorthand for passes that write core. */
import { Builder } from "../../ir/builder.ts";
import {
  type Atom,
  constant,
  elementsOf,
  isScalar,
  sequenceOf,
  type Type,
  variable,
} from "../../ir/syntax.ts";
import { typesOf } from "../../ir/validate.ts";
import type { CoreOp } from "./ir.ts";

export function lengthOf(b: Builder<CoreOp>, sequence: Atom): Atom {
  return b.emit({ kind: "length" }, [sequence], ["i32"])[0];
}

export function elementOf(b: Builder<CoreOp>, sequence: Atom, index: Atom): Atom[] {
  return b.emit({ kind: "at" }, [sequence, index], elementsOf(sequence));
}

export function tabulate(
  b: Builder<CoreOp>,
  count: Atom,
  element: (i: Atom) => readonly Atom[],
): Atom {
  const i = variable("i", "i32");
  const block = b.block([i], () => element(i));
  return b.emit({ kind: "each" }, [count], [sequenceOf(typesOf(block.results))], [block])[0];
}

export function blank(type: Type, b: Builder<CoreOp>): Atom {
  return isScalar(type) ? constant(type, 0) : b.emit({ kind: "literal", count: 0 }, [], [type])[0];
}
