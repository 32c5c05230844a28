/**
 * The syntax tree. Operators, indexing, ranges and `closure` are already applications of library
 * functions. Whatever may be long (tuples, `let`, operator chains) is a list rather than a spine,
 * so the depth of a tree is bounded by the parser's nesting limit.
 */
import type { ScalarValue } from "../../ir/scalar-types.ts";
import type { Span } from "../../source/span.ts";
import type { BaseType } from "../../../runtime/js/value-types.ts";

export type { BaseType };

type Located<Node> = Readonly<Node> & { readonly span: Span };

/** In lower case. */
export type Name = Located<{ kind: "name"; name: string }>;

/** The library function behind a piece of syntax, which messages call by its `label`. */
export type Builtin = Located<{ kind: "builtin"; name: string; label: string }>;

export type Keyword = Located<{ name: string; value: Expr }>;

export interface Binding {
  readonly pattern: Pattern;
  readonly value: Expr;
}

export interface Link {
  readonly operator: Builtin;
  readonly operand: Expr;
}

/** Without a body, the result is the element of the first binding. */
export type Each = Located<{
  kind: "each";
  body?: Expr;
  bindings: readonly Binding[];
  sieve?: Expr;
}>;

export type Expr =
  | Name
  | Builtin
  | Each
  /** Booleans are 0 and 1, and characters their codes. */
  | Located<{ kind: "literal"; base: BaseType; value: ScalarValue }>
  | Located<{ kind: "string"; bytes: Uint8Array }>
  | Located<{ kind: "tuple"; items: readonly Expr[] }>
  /** `(a, b, k := v)`, with at least one keyword. */
  | Located<{ kind: "arguments"; items: readonly Expr[]; keywords: readonly Keyword[] }>
  | Located<{ kind: "sequence"; elements: readonly Expr[]; elementType?: TypeExpr }>
  | Located<{ kind: "apply"; callee: Expr; argument: Expr }>
  /** `first`, combined with each link in turn from the left. */
  | Located<{ kind: "chain"; first: Expr; links: readonly Link[] }>
  | Located<{ kind: "if"; condition: Expr; yes: Expr; no: Expr }>
  | Located<{ kind: "let"; bindings: readonly Binding[]; body: Expr }>
  | Located<{ kind: "lambda"; parameter: Pattern; body: Expr }>
  | Located<{ kind: "time"; operand: Expr }>;

export type Pattern =
  | Name
  | Located<{ kind: "tuple"; items: readonly Pattern[] }>
  | Located<{ kind: "constructor"; name: string; inner: Pattern }>;

export type TypeExpr =
  | Located<{ kind: "named"; name: string; args: readonly TypeExpr[] }>
  | Located<{ kind: "tuple"; items: readonly TypeExpr[] }>
  | Located<{ kind: "sequence"; element: TypeExpr }>
  | Located<{ kind: "arrow"; parameter: TypeExpr; result: TypeExpr }>;

/** A type and its context, `[a] -> a :: (a in number)`. */
export interface Signature {
  readonly type: TypeExpr;
  readonly context: readonly { readonly variable: Name; readonly typeClass: Name }[];
}

export type FunctionStatement = Located<{
  kind: "function";
  name: string;
  /** Those that go by position. */
  parameters: readonly Pattern[];
  defaults: readonly Keyword[];
  signature?: Signature;
  doc?: string;
  body: Expr;
}>;

export type Declaration = Located<{ kind: "declaration"; name: string; signature: Signature }>;
export type DatatypeStatement = Located<{ kind: "datatype"; name: string; signature: Signature }>;

/** Without a path, the last load is repeated. */
export type Load = Located<{ kind: "load"; path?: Expr; echo: boolean }>;

/** A command of the interactive system, such as `describe sum`. The operand is the text after the word. */
export type Command = Located<{ kind: "command"; word: string; operand: string }>;

export type Statement =
  | FunctionStatement
  | Declaration
  | DatatypeStatement
  | Load
  | Located<{ kind: "binding"; pattern: Pattern; value: Expr }>
  | Located<{ kind: "expression"; value: Expr }>
  | Located<{ kind: "exit" }>;
