/**
 * Core: the first-order, monomorphic, A-normal program that the front end hands on.
 *
 * Tuples, datatypes and function values have been spread over several variables, characters are
 * ints, and globals and the random generator's state are ordinary parameters and results.
 * Sequence operations check nothing: a `guard` establishes each precondition named below.
 */
import type { Scalar, TypeTree } from "../../../runtime/js/value-types.ts";
import type { Laws } from "../../ir/operators.ts";
import type { Block, ControlOp, Fn, Stmt, Type, Unit } from "../../ir/syntax.ts";

/** How to echo a value. Its leaves, left to right, describe consecutive core values; `words`, a split long, two. */
export type Display = TypeTree<
  | Scalar
  | { readonly kind: "function"; readonly captured: readonly Type[] }
  | { readonly kind: "words" }
>;

/** Comments give `results = op(args) blocks`. */
export type SequenceOp =
  /** `n = length(s)` */
  | { readonly kind: "length" }
  /** `xs = at(s, i)`, with `0 <= i < #s` */
  | { readonly kind: "at" }
  /** `u = slice(s, start, n)`, inside `s`. A view: it costs O(1). */
  | { readonly kind: "slice" }
  /** `s = each(n) { i => xs }`, with `n >= 0`: the apply-to-each, over positions. */
  | { readonly kind: "each" }
  /** `s = literal(xs of element 0, xs of element 1, ...)` */
  | { readonly kind: "literal"; readonly count: number }
  /** `u = append(s1, s2, ...)` */
  | { readonly kind: "append" }
  /** `u = flatten(s)` */
  | { readonly kind: "flatten" }
  /** `u = partition(s, lengths)`, which are not negative and add up to `#s`. Its rows are views. */
  | { readonly kind: "partition" }
  /**
   * `u = grouped(s, keys, ids, values, order)` is `s`. For `g = order[k]`, its element `k` is also `keys[g]`
   * beside those values, at least one, whose id is `g`. `reduce-groups.ts` uses one description or the other.
   */
  | { readonly kind: "grouped" }
  /** `u = pack(s, flags)`, equally long */
  | { readonly kind: "pack" }
  /**
   * `u = write(s, positions, values)`, with the positions inside `s` and as many as the values.
   * If `ordered`, the last write to a position wins; otherwise any may.
   */
  | { readonly kind: "write"; readonly ordered: boolean }
  /** `u = write(s, positions, values) { operator }` combines each value into its place. */
  | { readonly kind: "write"; readonly ordered: true; readonly laws: Laws }
  /** `c = is_operator() { operator }`: whether a kernel can have it. `flatten/operators.ts` answers. */
  | { readonly kind: "is_operator"; readonly use: "fold" | "write" }
  /** `xs = reduce(s) { operator }`, over elements that hold no sequences. Without an identity, any for none. */
  | { readonly kind: "reduce"; readonly laws: Laws }
  /** `u = scan(s) { operator }`, over the same; exclusive, unless it says otherwise. */
  | { readonly kind: "scan"; readonly laws: Laws; readonly inclusive?: boolean }
  /** `keys, values = sort(keys, values)`: stable, by keys of scalars from left to right, nan last. */
  | { readonly kind: "sort" };

export type EffectOp =
  /** `print(text)` */
  | { readonly kind: "print" }
  /** `error(site, text)` stops the program with the text as its message. */
  | { readonly kind: "error" }
  /** `echo(values...)` prints a top-level result and a newline. */
  | { readonly kind: "echo"; readonly display: Display }
  /** `xs = import()` from the ports that start at `port`; see `../units.ts`. Never under `each`. */
  | { readonly kind: "import"; readonly port: number; readonly packed: boolean }
  /** `export(xs...)` to them. If `packed`, it first lays them out as such an import expects. */
  | { readonly kind: "export"; readonly port: number; readonly packed: boolean }
  /** `n = room()`: how many more words a device can hold. Never under `each`. */
  | { readonly kind: "room" }
  /** `reply = system(request)`; `runtime/js/system.ts` gives the form of both. */
  | { readonly kind: "system" };

export type CoreOp = ControlOp | SequenceOp | EffectOp;
export type CoreStmt = Stmt<CoreOp>;
export type CoreBlock = Block<CoreOp>;
export type CoreFn = Fn<CoreOp>;
export type CoreUnit = Unit<CoreOp>;
