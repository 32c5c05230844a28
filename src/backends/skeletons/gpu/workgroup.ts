/** What the lanes of a workgroup have: memory, barriers, and values as the 32-bit words that travel through those. */
import { BYTES, type ScalarType } from "../../../ir/scalar-types.ts";
import { int, variable, vectorOf, type Var } from "../../../ir/syntax.ts";
import { ne, select } from "../../imp/arithmetic.ts";
import { apply, runtime, type ImpBuilder } from "../../imp/builder.ts";
import { scalarOf, type Expr } from "../../imp/ir.ts";
import { IS_LEADER } from "./team.ts";

/** Of the 16 KiB that every WebGPU device has, what the runtime's own exchanges leave. */
export const SHARED_WORDS = 3900;

export function sharedArray(
  b: ImpBuilder,
  name: string,
  length: number,
  type: ScalarType = "i32",
): Var {
  return b.let(name, runtime("shared_memory", [int(length)], vectorOf(type)));
}

/** One for each lane. It is in registers once the loops over it are unrolled. */
export function privateArray(
  b: ImpBuilder,
  name: string,
  length: number,
  type: ScalarType = "i32",
): Var {
  return b.let(name, runtime("private_memory", [int(length)], vectorOf(type)));
}

/** What the leader works out, in every lane. It is also a barrier, and its result may steer the workgroup. */
export function fromLeader(b: ImpBuilder, name: string, work: () => Expr): Var {
  const own = b.let(name, int(0));
  b.if(IS_LEADER, () => b.set([own], [work()]));
  return b.let(name, runtime("from_leader", [own]));
}

/** Device memory full of zeros. */
export function allocateZeros(b: ImpBuilder, name: string, length: Expr): Var {
  const vector = b.allocate(variable(name, vectorOf("i32")), length);
  b.run("clear", vector);
  return vector;
}

/** Advances a counter that other threads do too, and gives what it was. */
export function takeFrom(b: ImpBuilder, vector: Var, index: Expr, value: Expr): Var {
  const old = b.let("taken", int(0));
  b.emit({ kind: "store", atomic: "add", vector, index, value, old });
  return old;
}

export function wordsIn(type: ScalarType): number {
  return Math.ceil(BYTES[type] / 4);
}

export function toWords(value: Expr): Expr[] {
  const type = scalarOf(value);
  if (wordsIn(type) === 2) return [apply("low_bits", value), apply("high_bits", value)];
  return [
    type === "i32" ? value : type === "bool" ? select(value, 1, 0) : apply("float_bits", value),
  ];
}

export function fromWords(type: ScalarType, words: readonly Expr[]): Expr {
  return type === "i32"
    ? words[0]
    : type === "bool"
      ? ne(words[0], 0)
      : runtime("from_words", words, type);
}
