// Formats text in memory, and says what formatting must leave as it was.
import { Formatter } from "../../src/format/format.ts";
import { applyEdits } from "../../src/source/edits.ts";
import { Parser } from "../../src/frontend/syntax/parser.ts";

const [formatter, parser] = [new Formatter(), new Parser()];

export const format = (text) => applyEdits(text, formatter.edits({ name: "main.nesl", text }));

/** The compiler's syntax tree, without the places. */
export function parse(text) {
  const plain = (key, value) =>
    /span$/i.test(key) ? undefined : typeof value === "bigint" ? `${value}L` : value;
  return JSON.stringify(parser.parseWithCommands({ name: "main.nesl", text }), plain);
}
