/** Patterns look like expressions, so the parser reads an expression and converts it here. */
import { Diagnostic } from "../../source/diagnostic.ts";
import { textOf, type Span } from "../../source/span.ts";
import type { Expr, Name, Pattern, Statement } from "./ast.ts";
import { HOLE } from "./sugar.ts";

export function toPattern(expr: Expr): Pattern {
  const { span } = expr;
  if (expr.kind === "name") return expr;
  if (expr.kind === "tuple") return { kind: "tuple", items: expr.items.map(toPattern), span };
  if (expr.kind === "apply" && expr.callee.kind === "name") {
    return { kind: "constructor", name: expr.callee.name, inner: toPattern(expr.argument), span };
  }
  const message =
    expr.kind === "literal" && expr.base === "bool"
      ? "expected a name, found a boolean: `t` and `f` are reserved"
      : "expected a pattern made of names, tuples and constructors, found an expression";
  throw new Diagnostic("syntax", message, span);
}

export function toDistinctPattern(expr: Expr): Pattern {
  const pattern = toPattern(expr);
  requireDistinct([pattern]);
  return pattern;
}

export function namesIn(pattern: Pattern): Name[] {
  if (pattern.kind === "tuple") return pattern.items.flatMap(namesIn);
  return pattern.kind === "name" ? [pattern] : namesIn(pattern.inner);
}

/** The globals that a statement defines. */
export function definedBy(statement: Statement): string[] {
  if (statement.kind === "binding") return namesIn(statement.pattern).map(({ name }) => name);
  return "name" in statement ? [statement.name] : statement.kind === "expression" ? ["it"] : [];
}

/** Refuses a name, other than `_`, that the patterns bind twice. */
export function requireDistinct(patterns: readonly Pattern[]): void {
  const seen = new Map<string, Span>();
  for (const { name, span } of patterns.flatMap(namesIn)) {
    const first = seen.get(name);
    if (first) {
      const why = textOf(first) === textOf(span) ? "" : "; case is ignored in names";
      const related = [{ message: "it is first bound here", span: first }];
      throw new Diagnostic("name", `\`${name}\` is bound twice here${why}`, span, related);
    }
    if (name !== "_" && name !== HOLE) seen.set(name, span);
  }
}
