/**
 * The monomorphic program: a first-order tree that the interpreter runs and the specialiser turns
 * into core. A character is an int, a datatype is the value that it wraps, and a function value is
 * the tuple of what it captures.
 */
import type { Constant, Site, Type } from "../../ir/syntax.ts";
import type { Span } from "../../source/span.ts";
import type { Display } from "../core/ir.ts";
import type { Operation } from "../primitives.ts";
import type { EffectSummary } from "./effects.ts";

/** The core values that one value is spread over. */
export type Layout = readonly Type[];

export interface Variable {
  readonly kind: "variable";
  readonly name: string;
  readonly layout: Layout;
  readonly isGlobal: boolean;
}

export type Pattern = Variable | { readonly kind: "tuple"; readonly items: readonly Pattern[] };

export interface Binding {
  readonly pattern: Pattern;
  readonly value: Expr;
}

/** Library code has no `site`: its faults are reported at the user's call that led to it. */
type Sited<Fields> = Readonly<Fields> & { readonly site?: Site };

/** The sieve or the body of an apply-to-each. */
export interface Clause {
  readonly value: Expr;
  readonly effects: EffectSummary;
}

export type Each = Sited<{
  kind: "each";
  bindings: readonly Binding[];
  sieve?: Clause;
  body: Clause;
  /** Whether the cost model takes the elements one after another. */
  inTurn: boolean;
}>;

export type Primitive = Sited<{
  kind: "primitive";
  operation: Operation;
  args: readonly Expr[];
  /** The layouts of the whole argument and of the result. */
  parameter: Layout;
  result: Layout;
  /** For `with_operator`: the pair of operands, and the call that combines them. */
  operator?: Binding & Clause;
}>;

export type Guard = Sited<{
  kind: "guard";
  /** The condition, the value, and the details that the message shows. */
  args: readonly Expr[];
  message: string;
  kept: boolean;
}>;

export type If = Sited<{ kind: "if"; condition: Expr; yes: Expr; no: Expr }>;

export type Expr =
  | Variable
  | Each
  | Primitive
  | Guard
  | If
  | Constant
  /** Right-nested pairs. */
  | { readonly kind: "tuple"; readonly items: readonly Expr[] }
  | Sited<{ kind: "sequence"; elements: readonly Expr[]; layout: Layout }>
  | Sited<{ kind: "call"; callee: Fn; argument: Expr }>
  | { readonly kind: "let"; readonly bindings: readonly Binding[]; readonly body: Expr }
  /** A property of some effects: a constant, once all functions are known. */
  | {
      readonly kind: "property";
      readonly effects: EffectSummary;
      readonly name: "isOrdered" | "isObservable";
    };

export interface Fn {
  readonly name: string;
  /** Where the user defined it. Library functions have none. */
  readonly span?: Span;
  /** Whether it is the operand of `time`. */
  readonly timed: boolean;
  readonly result: Layout;
  readonly effects: EffectSummary;
  /** The parameter and the body, filled in after the first call is made, which allows recursion. */
  code: Binding;
}

/** Evaluates `value`, echoes it if there is a `display`, and binds the globals of `pattern`. */
export interface Statement extends Binding {
  readonly display?: Display;
  readonly effects: EffectSummary;
  readonly span: Span;
}

/** The library's pure functions on the state of the random generator. */
export interface Generator {
  /** `seed -> state` */
  readonly seeded: Fn;
  /** `(state, position) -> state`, for one element of an apply-to-each that draws. */
  readonly forked: Fn;
  /** `state -> state`, for the code after that apply-to-each. */
  readonly advanced: Fn;
}

export interface Program {
  readonly statements: readonly Statement[];
  /** If present, a run does just one part: `statements`, which are part 0, or one of these. */
  readonly laterParts?: readonly (readonly Statement[])[];
  /** Present if some statement draws or seeds. */
  readonly generator?: Generator;
}

/** The value that holds nothing, and the pattern that ignores any value. */
export const UNIT = { kind: "tuple", items: [] } as const;

export const UNEQUAL_LENGTHS = "the sequences differ in length: {0} and {1}";

/** A lone item stands for itself. */
export function tuple<Item>(
  items: readonly Item[],
): Item | { kind: "tuple"; items: readonly Item[] } {
  return items.length === 1 ? items[0] : { kind: "tuple", items };
}

export function variablesOf(pattern: Pattern): Variable[] {
  return pattern.kind === "variable" ? [pattern] : pattern.items.flatMap(variablesOf);
}

export function layoutOf(pattern: Pattern): Layout {
  return variablesOf(pattern).flatMap(({ layout }) => layout);
}
