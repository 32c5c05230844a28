/** The syntax that stands for calls of library functions. */
import type { Span } from "../../source/span.ts";
import type { Builtin, Each, Expr, Name, Pattern } from "./ast.ts";
import { INFIX, PREFIX } from "./operators.ts";

/** The name that stands where a syntax error left nothing to read. No program can write it. */
export const HOLE = "";

/** A lone item stands for itself. */
export function tuple<Item>(
  items: readonly Item[],
  span: Span,
): Item | { kind: "tuple"; items: readonly Item[]; span: Span } {
  return items.length === 1 ? items[0] : { kind: "tuple", items, span };
}

export function callBuiltin(name: string, label: string, args: readonly Expr[], span: Span): Expr {
  const callee: Builtin = { kind: "builtin", name, label, span };
  return { kind: "apply", callee, argument: tuple(args, span), span };
}

/** An operator as a function. `-` is subtraction. */
export function operatorFunction(symbol: string, span: Span): Builtin {
  const name = symbol in INFIX ? INFIX[symbol].library : PREFIX[symbol];
  return { kind: "builtin", name, label: `\`${symbol}\``, span };
}

export function prefixed(symbol: string, operand: Expr, span: Span): Expr {
  if (symbol === "-" && operand.kind === "literal") {
    if (operand.base === "int") return { ...operand, value: -Number(operand.value) | 0, span };
    if (operand.base === "float" || operand.base === "long")
      return { ...operand, value: -operand.value, span };
  }
  return callBuiltin(PREFIX[symbol], `\`${symbol}\``, [operand], span);
}

export function range(bounds: readonly Expr[], span: Span): Expr {
  return callBuiltin(bounds.length === 2 ? "iseq1" : "__range", "a range", bounds, span);
}

/** `{* ...}` zips its bindings and passes the body and the sieve, as functions, to the library. */
export function inOrder({ body, bindings, sieve, span }: Each): Expr {
  const names = bindings.map((_, i): Name => ({ kind: "name", name: `element${i}`, span }));
  const renamed = bindings.map(({ value }, i) => ({ pattern: names[i], value }));
  const zipped: Expr = { kind: "each", body: tuple(names, span), bindings: renamed, span };
  const patterns = bindings.map(({ pattern }) => pattern);
  const over = (parameters: readonly Pattern[], body: Expr): Expr => {
    return { kind: "lambda", parameter: tuple(parameters, span), body, span };
  };
  const step = body ? over(patterns, body) : over(names, names[0]);
  return sieve
    ? callBuiltin("__map_where", "`{* ...}`", [step, over(patterns, sieve), zipped], span)
    : callBuiltin("map", "`{* ...}`", [step, zipped], span);
}
