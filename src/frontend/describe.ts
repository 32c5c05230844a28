/** Reports on a checked program, for `check` and `--dump`. */
import type { Listing } from "../source/listing.ts";
import type { Span } from "../source/span.ts";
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

export function dumpAst(program: TypedProgram): string {
  return textOf(listAst(program));
}

export function dumpTypes(program: TypedProgram): string {
  return textOf(listTypes(program));
}

export function listAst({ statements }: TypedProgram): Listing[] {
  return statements.map((statement) =>
    listing(statement, printStatement(statement.syntax).split("\n")),
  );
}

/** The type of each statement, and under it those of its local variables. */
export function listTypes({ statements }: TypedProgram): Listing[] {
  return statements.map((s) => listing(s, [...signatures(s), ...locals(s)]));
}

/** Every apply-to-each that the user wrote, outer ones first. */
export function applyToEachIn({ statements }: TypedProgram): Span[] {
  const within = (expr: Expr): Span[] => [
    ...(expr.kind === "each" ? [expr.span] : []),
    ...partsOf(expr).flatMap(within),
  ];
  return statements.flatMap(({ defines, value }) =>
    (value ? [value] : defines.flatMap(({ definition }) => bodyOf(definition))).flatMap(within),
  );
}

/** What dumps call a statement, and all of its text: the span of a function is only its name. */
export function outline({ syntax }: CheckedStatement): { name: string; span: Span } {
  const name = "name" in syntax ? syntax.name : `line_${syntax.span.line}`;
  const { end } = syntax.kind === "function" ? syntax.body.span : syntax.span;
  return { name, span: { ...syntax.span, end } };
}

function listing(statement: CheckedStatement, texts: readonly string[]): Listing {
  const { name, span } = outline(statement);
  return { name, lines: texts.map((text) => ({ text, span })) };
}

function textOf(listings: readonly Listing[]): string {
  return lines(listings.flatMap((one) => one.lines.map(({ text }) => text)));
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
    case "closure":
      return boundInFunction(expr.definition);
    default:
      return partsOf(expr).flatMap(boundIn);
  }
}

function bodyOf(definition: Definition): Expr[] {
  return definition.kind === "function" ? [definition.body] : [];
}

export function partsOf(expr: Expr): readonly Expr[] {
  switch (expr.kind) {
    case "let":
      return [...expr.bindings.map(({ value }) => value), expr.body];
    case "each":
      return [...expr.bindings.map(({ value }) => value), expr.sieve ?? [], expr.body].flat();
    case "if":
      return [expr.condition, expr.yes, expr.no];
    case "apply":
      return [expr.callee, expr.argument];
    case "tuple":
      return expr.items;
    case "sequence":
      return expr.elements;
    case "closure":
      return bodyOf(expr.definition);
    case "literal":
    case "string":
    case "local":
    case "global":
    case "unsupported":
      return [];
  }
}
