/**
 * The primitives that the library is written over: for each private name, its type in NESL and the
 * operation behind it. Primitives check nothing; `./core/ir.ts` gives their preconditions.
 */
import type { BuiltIn, Laws } from "../ir/operators.ts";
import { isFloat, type FloatType } from "../ir/scalar-types.ts";
import { SCALAR_PRIMITIVES, type ScalarOp, type ScalarPrimitive } from "../ir/scalars.ts";
import type { EffectOp, SequenceOp } from "./core/ir.ts";

export type Effect = "output" | "error" | "input" | "seed" | "random" | "clock" | "unsupported";

/** Whether the effect may not happen under a parallel apply-to-each. */
export function isSerialEffect(effect: Effect | undefined): boolean {
  return effect === "input" || effect === "seed";
}

/** The operations that reach the interpreter and the specialiser. */
export type Operation =
  | Exclude<
      SequenceOp | EffectOp,
      { kind: "each" | "literal" | "room" | "reduce" | "scan" | "is_operator" }
    >
  /** The operation of core whose operator is the function that comes first in the argument. */
  | { readonly kind: "with_operator"; readonly op: SequenceOp }
  | { readonly kind: "reduce" | "scan"; readonly operator: BuiltIn }
  | { readonly kind: "scalar"; readonly op: ScalarOp }
  | { readonly kind: "clock" }
  /** `[0:n]`, for an `n` that is not negative. */
  | { readonly kind: "positions" }
  /** The two ints of the random generator's state. */
  | { readonly kind: "get_state" }
  | { readonly kind: "set_state" };

/** The operations that are expanded once their types are known. */
export type StaticOperation =
  /** The argument, at another type with the same representation. */
  | { readonly kind: "retype" }
  | { readonly kind: "blank" }
  /** Whether the elements of the argument's type hold no sequences. */
  | { readonly kind: "is_flat" }
  /** Refuses a program that can reach it, with the message that is its argument. */
  | { readonly kind: "refuse" }
  /** 32 or 64. */
  | { readonly kind: "float_width" }
  /** The scalar operation that gives the program's type of float. */
  | ({ readonly kind: "to_float" } & Readonly<Record<FloatType, ScalarOp>>)
  /** `(condition, value, "message", details...)`, with up to two int details. */
  | { readonly kind: "guard"; readonly kept: boolean }
  /** Whether calls of a function must be made in order, because of their effects. */
  | { readonly kind: "is_ordered" }
  /** The argument. An apply-to-each over it adds up the depths of its elements. */
  | { readonly kind: "in_turn" };

export interface Primitive {
  readonly signature: string;
  readonly operation: Operation | StaticOperation;
  readonly effect?: Effect;
}

const NUMBER = " :: a in number";
const INTEGER = " :: a in integer";
const ORDINAL = " :: a in ordinal";
const LOGICAL = " :: a in logical";
const SCALAR = " :: a in scalar";
const ANY = " :: a in any";

function row(signature: string, operation: Primitive["operation"], effect?: Effect): Primitive {
  return { signature, operation, effect };
}

/** The NESL type of a row of the table. */
function signatureOf({ params, result, over = [], ordinal }: ScalarPrimitive): string {
  const [ints, floats, bools] = [over.includes("i32"), over.includes("f64"), over.includes("bool")];
  const numeric = floats ? (ordinal ? ORDINAL : NUMBER) : INTEGER;
  const context =
    !ints || !over.includes("i64") ? "" : bools ? (floats ? SCALAR : LOGICAL) : numeric;
  const variable = context ? "a" : ints ? "int" : bools ? "bool" : "float";
  const name = (slot: string): string => (slot === "T" ? variable : slot === "i32" ? "int" : slot);
  return `(${params.map(name).join(", ")}) -> ${name(result)}${context}`;
}

/** The primitive `__op` for each scalar operation but those that take or give one width of number. */
function scalars(): Record<string, Primitive> {
  const ops = (Object.keys(SCALAR_PRIMITIVES) as ScalarOp[]).filter(
    (op) =>
      ![SCALAR_PRIMITIVES[op].result, ...SCALAR_PRIMITIVES[op].params].some(
        (slot) => isFloat(slot) || slot === "i64",
      ),
  );
  return Object.fromEntries(
    ops.map((op) => [`__${op}`, row(signatureOf(SCALAR_PRIMITIVES[op]), { kind: "scalar", op })]),
  );
}

/** `__reduce_operator` and `__scan_operator` for each operator. */
function folds(context: string, ...operators: BuiltIn[]): Record<string, Primitive> {
  return Object.fromEntries(
    operators.flatMap((operator) => [
      [`__reduce_${operator}`, row(`[a] -> a${context}`, { kind: "reduce", operator })],
      [`__scan_${operator}`, row(`[a] -> [a]${context}`, { kind: "scan", operator })],
    ]),
  );
}

const OPERATOR = "(a, a) -> a";

/** Nothing is known yet of a program's own operator, but that it is associative. */
const ASSOCIATIVE: Laws = { name: "user", identity: [], commutes: false };

function withOperator(signature: string, op: SequenceOp): Primitive {
  return row(signature + ANY, { kind: "with_operator", op });
}

export const PRIMITIVES: ReadonlyMap<string, Primitive> = new Map(
  Object.entries({
    ...scalars(),
    __to_long: row(`a -> long${NUMBER}`, { kind: "scalar", op: "to_i64" }),
    __low_bits: row("long -> int", { kind: "scalar", op: "low_bits" }),
    __high_bits: row("long -> int", { kind: "scalar", op: "high_bits" }),
    __to_float: row(`a -> float${INTEGER}`, { kind: "to_float", f32: "to_f32", f64: "to_f64" }),
    __from_decimal: row("(int, int, int) -> float", {
      kind: "to_float",
      f32: "decimal_to_f32",
      f64: "decimal_to_f64",
    }),
    __char_code: row("char -> int", { kind: "retype" }),
    __code_char: row("int -> char", { kind: "retype" }),
    __codes: row("[char] -> [int]", { kind: "retype" }),
    __chars: row("[int] -> [char]", { kind: "retype" }),
    __float_width: row("int", { kind: "float_width" }),

    __blank: row(`a${ANY}`, { kind: "blank" }),
    __guard: row(`(bool, a, b) -> a${SCALAR}; b in any`, { kind: "guard", kept: false }),
    __insist: row(`(bool, a, b) -> a${SCALAR}; b in any`, { kind: "guard", kept: true }),
    __is_ordered: row(`(a -> b) -> bool${ANY}; b in any`, { kind: "is_ordered" }),
    __in_turn: row(`[a] -> [a]${ANY}`, { kind: "in_turn" }),

    __positions: row("int -> [int]", { kind: "positions" }),
    __length: row(`[a] -> int${ANY}`, { kind: "length" }),
    __at: row(`([a], int) -> a${ANY}`, { kind: "at" }),
    __slice: row(`([a], int, int) -> [a]${ANY}`, { kind: "slice" }),
    __append: row(`([a], [a]) -> [a]${ANY}`, { kind: "append" }),
    __flatten: row(`[[a]] -> [a]${ANY}`, { kind: "flatten" }),
    __partition: row(`([a], [int]) -> [[a]]${ANY}`, { kind: "partition" }),
    __grouped: row(`([(a, [b])], [a], [int], [b], [int]) -> [(a, [b])]${ANY}; b in any`, {
      kind: "grouped",
    }),
    __pack: row(`([a], [bool]) -> [a]${ANY}`, { kind: "pack" }),
    __write: row(`([a], [int], [a]) -> [a]${ANY}`, { kind: "write", ordered: true }),
    __scatter: row(`([a], [int], [a]) -> [a]${ANY}`, { kind: "write", ordered: false }),
    __sort: row(`([a], [b]) -> ([a], [b])${ANY}; b in any`, { kind: "sort" }),
    __is_flat: row(`[a] -> bool${ANY}`, { kind: "is_flat" }),
    __refuse: row(`[char] -> a${ANY}`, { kind: "refuse" }),
    __can_fold: withOperator(`(${OPERATOR}) -> bool`, { kind: "is_operator", use: "fold" }),
    __can_combine: withOperator(`(${OPERATOR}) -> bool`, { kind: "is_operator", use: "write" }),
    __reduce: withOperator(`(${OPERATOR}, [a]) -> a`, { kind: "reduce", laws: ASSOCIATIVE }),
    __scan: withOperator(`(${OPERATOR}, [a]) -> [a]`, { kind: "scan", laws: ASSOCIATIVE }),
    __inclusive_scan: withOperator(`(${OPERATOR}, [a]) -> [a]`, {
      kind: "scan",
      laws: ASSOCIATIVE,
      inclusive: true,
    }),
    __combine: withOperator(`(${OPERATOR}, [a], [int], [a]) -> [a]`, {
      kind: "write",
      ordered: true,
      laws: { ...ASSOCIATIVE, commutes: true },
    }),
    ...folds(NUMBER, "add", "mul"),
    ...folds(ORDINAL, "max", "min"),
    ...folds(LOGICAL, "and", "or", "xor"),
    __total_size: row("[int] -> int", { kind: "reduce", operator: "add_sizes" }),
    __max_index: row(`[a] -> int${ORDINAL}`, { kind: "reduce", operator: "max_index" }),
    __min_index: row(`[a] -> int${ORDINAL}`, { kind: "reduce", operator: "min_index" }),

    __print: row("[char] -> __unit", { kind: "print" }, "output"),
    __error: row("[char] -> __unit", { kind: "error" }, "error"),
    __system: row("[int] -> [int]", { kind: "system" }, "input"),
    __system_in_order: row("[int] -> [int]", { kind: "system" }, "output"),
    __clock: row("int, int", { kind: "clock" }, "clock"),
    __state: row("int, int", { kind: "get_state" }, "random"),
    __set_state: row("(int, int) -> __unit", { kind: "set_state" }, "random"),
    __reset_state: row("(int, int) -> __unit", { kind: "set_state" }, "seed"),
  }),
);
