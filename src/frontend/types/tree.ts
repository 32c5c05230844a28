/**
 * The typed tree. Names are resolved, default arguments are filled in, constructor patterns are
 * erased and each `=>` has been lifted to a definition of its own.
 */
import type { ScalarValue } from "../../ir/scalar-types.ts";
import type { Span } from "../../source/span.ts";
import type { BaseType } from "../syntax/ast.ts";
import type { FunctionDefinition, Slot } from "./definition.ts";
import { tupleOf, type Origin, type Type } from "./type.ts";

/** A variable bound by a pattern. It is its object; the name is for people. */
export interface Local {
  readonly kind: "local";
  readonly name: string;
  readonly type: Type;
  /** Where the program binds it. The compiler's own temporaries have none. */
  readonly span?: Span;
}

/** The tuple of no items is the unit value, and that of one is a datatype around the item. */
export type Pattern =
  Local | { readonly kind: "tuple"; readonly items: readonly Pattern[]; readonly type: Type };

export interface Binding {
  readonly pattern: Pattern;
  readonly value: Expr;
}

type Node<Fields> = Readonly<Fields> & { readonly type: Type; readonly span: Span };

export type Apply = Node<{ kind: "apply"; callee: Expr; argument: Expr }>;
export type Each = Node<{ kind: "each"; bindings: readonly Binding[]; sieve?: Expr; body: Expr }>;

/** `implicit` says that syntax, such as an operator, stands for the name. */
export type Global = Node<{ kind: "global"; slot: Slot; implicit: boolean }>;

export type Expr =
  | Apply
  | Each
  | Global
  | Node<{ kind: "literal"; base: BaseType; value: ScalarValue }>
  | Node<{ kind: "string"; bytes: Uint8Array }>
  | Node<{ kind: "local"; local: Local }>
  | Node<{ kind: "closure"; definition: FunctionDefinition }>
  | Node<{ kind: "tuple"; items: readonly Expr[] }>
  | Node<{ kind: "sequence"; elements: readonly Expr[] }>
  | Node<{ kind: "if"; condition: Expr; yes: Expr; no: Expr }>
  | Node<{ kind: "let"; bindings: readonly Binding[]; body: Expr }>
  /** A name that programs may mention but not run, or in a program with errors one that is unknown. */
  | Node<{ kind: "unsupported"; name: string }>;

export function localsOf(pattern: Pattern): Local[] {
  return pattern.kind === "local" ? [pattern] : pattern.items.flatMap(localsOf);
}

/** Rebuilds the value that the pattern took apart. */
export function valueOf(pattern: Pattern, span: Span): Expr {
  const { type } = pattern;
  if (pattern.kind === "local") return { kind: "local", local: pattern, type, span };
  return { kind: "tuple", items: pattern.items.map((item) => valueOf(item, span)), type, span };
}

export function tupleExpr(items: readonly Expr[], span: Span, origin?: Origin): Expr {
  if (items.length === 1) return items[0];
  return {
    kind: "tuple",
    items,
    type: tupleOf(
      items.map(({ type }) => type),
      origin,
    ),
    span,
  };
}

export function tuplePattern(items: readonly Pattern[], origin?: Origin): Pattern {
  if (items.length === 1) return items[0];
  return {
    kind: "tuple",
    items,
    type: tupleOf(
      items.map(({ type }) => type),
      origin,
    ),
  };
}

export function letExpr(bindings: readonly Binding[], body: Expr, span: Span): Expr {
  return bindings.length === 0 ? body : { kind: "let", bindings, body, type: body.type, span };
}
