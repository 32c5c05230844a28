/**
 * Access patterns: how the place of a read moves as a loop's index `i` does.
 *
 *     v[n - 1]               uniform
 *     v[i + k - 1]           affine, with the shift `k - 1`
 *     v[parents[i] + 1]      indirect, through `parents`, with the shift 1
 *     v[starts[i] + j * j]   in a row, which begins at `starts[i]`
 *     v[2 * i + 1]           strided, by 2
 *     v[i * i]               arbitrary
 */
import type { ScalarOp } from "../ir/scalars.ts";
import { isControl, type Atom, type Block, type Operation, type Var } from "../ir/syntax.ts";
import { freeVars, rewriteStmts, someStmt } from "../ir/traverse.ts";
import { definitionsIn } from "./definitions.ts";
import { Uniformity, uniformityOf } from "./uniformity.ts";

/** An expression as a tree. imp's are of this form, and a statement of any other IR is one level of it. */
export type Term =
  | Atom
  | { readonly kind: "apply"; readonly op: ScalarOp; readonly args: readonly Term[] }
  | { readonly kind: "load"; readonly vector: Var; readonly index: Term }
  | { readonly kind: "runtime" | "lanes" };

/** A sum of uniform terms, each added or taken away. */
export type Shift<T> = readonly (readonly ["add" | "sub", T])[];

export type Affine<T> = { readonly kind: "affine"; readonly index: Var; readonly shift: Shift<T> };

export type Access<T> =
  | { readonly kind: "uniform"; readonly shift: Shift<T> }
  | Affine<T>
  | {
      readonly kind: "indirect" | "row";
      readonly through: Var;
      readonly at: Affine<T>;
      readonly shift: Shift<T>;
    }
  | { readonly kind: "strided"; readonly stride: number }
  | { readonly kind: "arbitrary" };

export interface Loop<T> {
  readonly indices: readonly Var[];
  /** Whether the term may stand in a shift as it is. */
  isUniform(term: T): boolean;
  /** The one value that a variable of the loop has in an iteration, if it has just one. */
  definition(v: Var): T | undefined;
}

const ARBITRARY = { kind: "arbitrary" } as const;
/** Sums of sums could double in length at every step. */
const LONGEST_SHIFT = 8;

/** `T` is `Term`, or a kind of term whose operands are of that kind too. */
export function accessPatterns<T extends Term>(loop: Loop<T>): (place: T) => Access<T> {
  const known = new Map<Term, Access<T>>(
    loop.indices.map((index) => [index, { kind: "affine", index, shift: [] }]),
  );
  const patternOf = (term: Term): Access<T> => {
    const access = known.get(term) ?? classify(term as T);
    known.set(term, access);
    return access;
  };
  const classify = (term: T): Access<T> => {
    if (loop.isUniform(term))
      return {
        kind: "uniform",
        shift: term.kind === "constant" && term.value === 0 ? [] : [["add", term]],
      };
    if (term.kind === "var") {
      const value = loop.definition(term);
      return value ? patternOf(value) : ARBITRARY;
    }
    if (term.kind === "load") {
      const at = patternOf(term.index);
      return at.kind === "affine"
        ? { kind: "indirect", through: term.vector, at, shift: [] }
        : ARBITRARY;
    }
    if (term.kind !== "apply" || !["add", "sub", "mul"].includes(term.op)) return ARBITRARY;
    const [[a, b], factor] = [term.args.map(patternOf), term.args[1]];
    if (term.op === "sub" && a.kind === "uniform" && b.kind === "affine")
      return { kind: "strided", stride: -1 };
    if (term.op !== "add" && term.op !== "sub")
      return a.kind === "affine" && factor.kind === "constant"
        ? { kind: "strided", stride: factor.value }
        : ARBITRARY;
    return term.op === "add" && a.kind === "uniform" ? moved(b, "add", a) : moved(a, term.op, b);
  };
  return patternOf;
}

function moved<T>(base: Access<T>, op: "add" | "sub", by: Access<T>): Access<T> {
  if (base.kind === "arbitrary") return base;
  if (by.kind !== "uniform")
    return "through" in base && op === "add" ? { ...base, kind: "row" } : ARBITRARY;
  if (base.kind === "strided") return base;
  const terms = by.shift.map(([sign, term]) => [sign === op ? "add" : "sub", term] as const);
  const shift = [...base.shift, ...terms];
  return shift.length <= LONGEST_SHIFT ? { ...base, shift } : ARBITRARY;
}

/**
 * The patterns in a block whose parameters are the indices. A shift mentions only what is outside the
 * block, or with `uniformity` whatever does not vary.
 */
export function patternsIn(
  block: Block<Operation>,
  uniformity?: Uniformity,
): (place: Atom) => Access<Atom> {
  const known = definitionsIn(block);
  const outside = freeVars(block);
  const isUniform = (v: Var): boolean => (uniformity ? !uniformity.varies(v) : outside.has(v));
  const patternOf = accessPatterns<Term>({
    indices: block.params,
    isUniform: (term) => term.kind === "constant" || (term.kind === "var" && isUniform(term)),
    definition(v) {
      const { op, args } = known.definition(v) ?? {};
      if (!op || !args) return undefined;
      if (op.kind === "guard") return args[2];
      return isControl(op, "scalar") ? { kind: "apply", op: op.op, args } : undefined;
    },
  });
  // Only atoms are uniform here.
  return patternOf as (place: Atom) => Access<Atom>;
}

/** Whether the body, or a part of it, would read lane by lane if the positions took the vector lanes. */
export function gathers(
  { params, body }: Pick<Block<Operation>, "params" | "body">,
  part = body,
): boolean {
  // A strip of lanes stays within one segment, whose number is the second parameter.
  const position = params.filter((_, k) => k !== 1);
  // As loops, the inner kernels would count in step in all lanes, whatever their sizes.
  const inStep = rewriteStmts({ params: position, body, results: [] }, (stmt) => [
    stmt.op.kind === "kernel" ? { ...stmt, args: [] } : stmt,
  ]);
  const patternOf = patternsIn(inStep, uniformityOf(inStep.body, position));
  return someStmt(
    part,
    ({ op, args }) =>
      op.kind === "load" && !["uniform", "affine"].includes(patternOf(args[1]).kind),
  );
}
