/**
 * Turns sort keys into 32-bit words that, read as unsigned, are ordered as the keys are.
 *
 *   i32   -1 → 7fffffff    0 → 80000000      1 → 80000001
 *   f32   -1 → 407fffff   ±0 → 80000000      1 → bf800000    nan → ffffffff
 *
 * The sign bit is flipped, and in a negative float every other bit too. An `i64` or `f64` has two words.
 */
import { BYTES, MAX_INT, MIN_INT } from "../../../ir/scalar-types.ts";
import { constant, scalarTypeOf, type Var } from "../../../ir/syntax.ts";
import { add, and, eq, lt, ne, or, select, shr, xor } from "../../imp/arithmetic.ts";
import { apply, load, type ImpBuilder } from "../../imp/builder.ts";
import { scalarOf, type Expr } from "../../imp/ir.ts";

/** One word of a key. Without a builder these emit nothing, and repeat subexpressions. */
export interface Word {
  readonly column: Var;
  of(key: Expr, b?: ImpBuilder): Expr;
  at(row: Expr, b?: ImpBuilder): Expr;
}

const F32_INFINITY = 0x7f800000;

/** The columns come most significant first, and their words least significant first. */
export function keyWords(columns: readonly Var[]): Word[] {
  return columns.toReversed().flatMap((column) =>
    Array.from({ length: Math.ceil(BYTES[scalarTypeOf(column)] / 4) }, (_, k): Word => {
      const of: Word["of"] = (key, b) =>
        wordOf(key, k, (name, value) => b?.let(name, value) ?? value);
      return { column, of, at: (row, b) => of(load(column, row), b) };
    }),
  );
}

function wordOf(key: Expr, k: number, bind: (name: string, value: Expr) => Expr): Expr {
  const highWord = (bits: Expr): Expr => xor(bits, or(shr(bits, 31), MIN_INT));
  const type = scalarOf(key);
  switch (type) {
    case "i32":
      return xor(key, MIN_INT);
    case "bool":
      return select(key, 1, 0);
    case "i64":
      return k === 0 ? apply("low_bits", key) : xor(apply("high_bits", key), MIN_INT);
    case "f32": {
      // Only the bits are tested, since a GPU may flush subnormals and assume that there is no nan.
      const bits = bind("bits", apply("float_bits", key));
      const isNan = lt(F32_INFINITY, and(bits, MAX_INT));
      return select(isNan, -1, highWord(bind("bits", select(eq(bits, MIN_INT), 0, bits))));
    }
    case "f64": {
      // The sum of the two zeros is the positive one.
      const x = bind("key", add(key, constant(type, 0)));
      const high = bind("high", apply("high_bits", x));
      const word = k === 0 ? xor(apply("low_bits", x), shr(high, 31)) : highWord(high);
      return select(ne(x, x), -1, word);
    }
  }
}
