/** What may not run under an apply-to-each. */
import { Diagnostic } from "../../source/diagnostic.ts";
import type { Span } from "../../source/span.ts";
import { isSerialEffect } from "../primitives.ts";
import type { Definition } from "./definition.ts";

export function isSerial(definition: Definition): boolean {
  if (definition.kind === "function") return definition.serial;
  return definition.kind === "primitive" && isSerialEffect(definition.primitive.effect);
}

export function serialUnderEach(what: string, span: Span): Diagnostic {
  const message =
    `${what} is serial (it uses input, files or processes, or seeds the generator), so it cannot ` +
    "run in a parallel apply-to-each; `{* ...}` takes its elements in order";
  return new Diagnostic("type", message, span);
}
