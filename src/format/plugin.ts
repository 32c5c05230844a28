/**
 * The formatter as a plugin for Prettier, which the package exports as `nessie-ts/prettier`.
 *
 *   { "plugins": ["nessie-ts/prettier"] }
 *
 * Prettier sees a tree of one node, which holds the finished document, comments and all.
 */
import type { Parser, Printer, SupportLanguage } from "prettier";
import { errorsOf } from "../source/diagnostic.ts";
import { Formatter, LINE_WIDTH, refuseMistakes } from "./format.ts";
import type { Doc } from "./gaps.ts";

interface Root {
  readonly document: Doc;
  readonly end: number;
}

export const languages: SupportLanguage[] = [
  { name: "NESL", parsers: ["nesl"], extensions: [".nesl"], vscodeLanguageIds: ["nesl"] },
];

export const defaultOptions = { printWidth: LINE_WIDTH };

export const parsers: Record<string, Parser<Root>> = {
  nesl: { astFormat: "nesl", parse, locStart: () => 0, locEnd: ({ end }) => end },
};

export const printers: Record<string, Printer<Root>> = {
  nesl: { print: ({ node }) => node.document, getVisitorKeys: () => [] },
};

function parse(text: string): Root {
  try {
    refuseMistakes({ name: "", text });
    return { document: new Formatter().document({ name: "", text }), end: text.length };
  } catch (error) {
    const first = errorsOf(error).at(0);
    if (!first) throw error;
    // From `loc`, Prettier shows the lines around the error.
    const { line, column } = first.span;
    const refusal = new SyntaxError(`${first.message} (${line}:${column})`);
    throw Object.assign(refusal, { loc: { start: { line, column } } });
  }
}
