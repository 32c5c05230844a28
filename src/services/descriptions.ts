/**
 * Says what a name is, from its type and its doc string.
 *
 *   take(s, k) : ([a], int) -> [a] :: (a in any)
 *   The first `k` elements.
 */
import { partsOf } from "../frontend/describe.ts";
import { functionEntry, libraryTopics, type ManualEntry } from "../frontend/library/manual.ts";
import type { CheckedStatement } from "../frontend/program.ts";
import { Parser } from "../frontend/syntax/parser.ts";
import type { Slot } from "../frontend/types/definition.ts";
import { printSignature, TypePrinter } from "../frontend/types/print.ts";
import { localsOf, type Expr, type Local } from "../frontend/types/tree.ts";
import { TypeTooLarge, type Type } from "../frontend/types/type.ts";
import type { Analysis } from "./analysis.ts";
import type { Occurrence } from "./names.ts";
import type { Description } from "./types.ts";

let manual: ReadonlyMap<string, ManualEntry> | undefined;

export function libraryManual(): ReadonlyMap<string, ManualEntry> {
  return (manual ??= new Map(
    libraryTopics(new Parser()).flatMap(({ entries }) => entries.map((one) => [one.name, one])),
  ));
}

export function describeLibrary({ name, definition }: Slot, usage?: string): Description {
  const entry = libraryManual().get(name);
  return {
    code: `${usage ?? entry?.usage ?? name} : ${printSignature(definition.type)}`,
    doc: entry?.doc ?? "",
  };
}

/** `defined` is where the program defines the name. */
export function describeOwn(defined: Occurrence, analysis: Analysis): Description {
  const { name, statement, entity, place } = defined;
  const checked = analysis.checked(statement);
  if (checked && entity?.scope) {
    const local = localsIn(checked).find(
      ({ span }) => span && span.start <= place.start && place.end <= span.end,
    );
    return { code: local ? `${name} : ${printWithin(checked, local.type)}` : name, doc: "" };
  }
  const { usage, doc } =
    statement.kind === "function" ? functionEntry(statement) : { usage: name, doc: "" };
  return { code: `${usage} : ${typeOfGlobal(name, checked)}`, doc };
}

export function typeOfGlobal(name: string, checked: CheckedStatement | undefined): string {
  const type = checked?.defines.find((one) => one.name === name)?.definition.type;
  return type ? printSignature(type) : "unknown";
}

/** With the letters that the statement's own signature has. */
export function printWithin({ defines }: CheckedStatement, type: Type): string {
  try {
    return new TypePrinter([...defines.map(({ definition }) => definition.type), type]).item(type);
  } catch (error) {
    if (error instanceof TypeTooLarge) return "a type too large to show";
    throw error;
  }
}

/** Every typed expression of the statement, outer ones first. */
export function expressionsIn({ defines, value }: CheckedStatement): Expr[] {
  const found = value
    ? [value]
    : defines.flatMap(({ definition }) => (definition.kind === "function" ? definition.body : []));
  for (const expr of found) for (const part of partsOf(expr)) found.push(part);
  return found;
}

function localsIn(checked: CheckedStatement): Local[] {
  const own = checked.defines.flatMap(({ definition }) =>
    definition.kind === "function" ? definition.parameter : [],
  );
  const inner = expressionsIn(checked).flatMap((expr) => {
    if (expr.kind === "closure") return expr.definition.parameter;
    return "bindings" in expr ? expr.bindings.map(({ pattern }) => pattern) : [];
  });
  return [...own, ...inner].flatMap(localsOf);
}
