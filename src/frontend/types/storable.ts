/**
 * A global variable is computed once, so its type must settle how it is stored. What a function
 * takes and returns is not stored, and may stay polymorphic: `total = sum` works on ints and floats.
 */
import { Diagnostic } from "../../source/diagnostic.ts";
import type { Span } from "../../source/span.ts";
import { TypePrinter } from "./print.ts";
import { construct, variablesOf, visibleArgs, type Type } from "./type.ts";

export function isStorable(type: Type): boolean {
  const open = variablesOf(type, (part) => (part.head === "arrow" ? [] : visibleArgs(part)));
  return [...open].every(({ typeClass }) => typeClass === "integer");
}

/** Refuses a value of unknown type, and gives up the polymorphism of whatever else is stored. */
export function requireStorable(type: Type, span: Span): void {
  if (!isStorable(type)) {
    const message =
      `cannot infer all of the type ${new TypePrinter([type]).item(type)}; ` +
      "give an empty sequence its element type, as in `[] int`";
    throw new Diagnostic("type", message, span);
  }
  const stored = variablesOf(type, ({ head, args }) => (head === "arrow" ? [args[2]] : args));
  for (const variable of stored) variable.link = construct("int");
}
