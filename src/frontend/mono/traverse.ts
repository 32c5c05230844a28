/** Walks over the monomorphic program. */
import type { Expr, Fn, Program, Statement } from "./ir.ts";

function childrenOf(expr: Expr): readonly Expr[] {
  switch (expr.kind) {
    case "variable":
    case "constant":
    case "property":
      return [];
    case "tuple":
      return expr.items;
    case "sequence":
      return expr.elements;
    case "primitive":
      return expr.operator ? [...expr.args, expr.operator.value] : expr.args;
    case "guard":
      return expr.args;
    case "call":
      return [expr.argument];
    case "if":
      return [expr.condition, expr.yes, expr.no];
    case "let":
      return [...expr.bindings.map(({ value }) => value), expr.body];
    case "each":
      return [...expr.bindings, expr.sieve ?? [], expr.body].flat().map(({ value }) => value);
  }
}

/** The lists of statements of which a run does one. */
export function partsOf({ statements, laterParts = [] }: Program): (readonly Statement[])[] {
  return [statements, ...laterParts];
}

/** Every function that the program can call, in breadth-first order. */
export function functionsOf(program: Program): Fn[] {
  const found = new Set<Fn>();
  const visit = (expr: Expr): void => {
    if (expr.kind === "call") found.add(expr.callee);
    childrenOf(expr).forEach(visit);
  };
  for (const { value } of partsOf(program).flat()) visit(value);
  for (const fn of Object.values<Fn>({ ...program.generator })) found.add(fn);
  for (const { code } of found) visit(code.value);
  return [...found];
}
