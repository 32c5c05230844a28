/** Reports on a checked program, for `check` and `--dump`. */
import type { CheckedStatement, TypedProgram } from "./program.ts";
import { printStatement } from "./syntax/print.ts";
import type { Definition } from "./types/definition.ts";
import { printSignature, TypePrinter } from "./types/print.ts";
import { localsOf, type Binding, type Expr, type Local } from "./types/tree.ts";
import { TypeTooLarge } from "./types/type.ts";

/** `name : type` for each function, datatype and variable, in the order of definition. */
export function describeDefinitions({ statements }: TypedProgram): string {
  return lines(statements.filter(({ syntax }) => syntax.kind !== "expression").flatMap(signatures));
}

export function dumpAst({ statements }: TypedProgram): string {
  return lines(statements.map(({ syntax }) => printStatement(syntax)));
}

/** The type of each statement, and under it those of its local variables. */
export function dumpTypes({ statements }: TypedProgram): string {
  return lines(statements.flatMap((statement) => [...signatures(statement), ...locals(statement)]));
}

function lines(texts: readonly string[]): string {
  return texts.map((text) => `${text}\n`).join("");
}

function signatures({ defines }: CheckedStatement): string[] {
  return defines.map(({ name, definition }) => `${name} : ${printSignature(definition.type)}`);
}

function locals({ defines, value }: CheckedStatement): string[] {
  const definitions = defines.map(({ definition }) => definition);
  const found = value ? boundIn(value) : definitions.flatMap(boundInFunction);
  const named = found.filter(({ name }) => name !== "");
  try {
    const printer = new TypePrinter([...definitions, ...named].map(({ type }) => type));
    return named.map(({ name, type }) => `  ${name} : ${printer.bare(type)}`);
  } catch (error) {
    // The locals of a function that is never called have not been held to the limits.
    if (error instanceof TypeTooLarge) return [`  (${error.message})`];
    throw error;
  }
}

function boundInFunction(definition: Definition): Local[] {
  if (definition.kind !== "function") return [];
  return [...localsOf(definition.parameter), ...boundIn(definition.body)];
}

function boundBy({ pattern, value }: Binding): Local[] {
  return [...boundIn(value), ...localsOf(pattern)];
}

function boundIn(expr: Expr): Local[] {
  switch (expr.kind) {
    case "let":
      return [...expr.bindings.flatMap(boundBy), ...boundIn(expr.body)];
    case "each":
      return [
        ...expr.bindings.flatMap(boundBy),
        ...(expr.sieve ? boundIn(expr.sieve) : []),
        ...boundIn(expr.body),
      ];
    case "if":
      return [expr.condition, expr.yes, expr.no].flatMap(boundIn);
    case "apply":
      return [expr.callee, expr.argument].flatMap(boundIn);
    case "tuple":
      return expr.items.flatMap(boundIn);
    case "sequence":
      return expr.elements.flatMap(boundIn);
    case "closure":
      return boundInFunction(expr.definition);
    case "literal":
    case "string":
    case "local":
    case "global":
    case "unsupported":
      return [];
  }
}
