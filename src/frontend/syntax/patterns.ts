/** Patterns look like expressions, so the parser reads an expression and converts it here. */
import { Diagnostic } from "../../source/diagnostic.ts";
import type { Expr, Pattern } from "./ast.ts";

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

/** Refuses a name, other than `_`, that the patterns bind twice. */
export function requireDistinct(patterns: readonly Pattern[]): void {
  const seen = new Set<string>();
  const visit = (pattern: Pattern): void => {
    if (pattern.kind === "tuple") return pattern.items.forEach(visit);
    if (pattern.kind === "constructor") return visit(pattern.inner);
    const { name, span } = pattern;
    if (seen.has(name)) throw new Diagnostic("name", `\`${name}\` is bound twice here`, span);
    if (name !== "_") seen.add(name);
  };
  patterns.forEach(visit);
}
