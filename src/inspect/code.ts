/** Relates generated C, CUDA, WGSL or JavaScript to the source, by the comment above each kernel. */
import type { ImpProgram } from "../backends/imp/ir.ts";
import { placeOf } from "./places.ts";
import type { DumpLine, Place } from "./types.ts";

/** `text` is what a target's printer made of `imp`. */
export function codeLines(text: string, imp: ImpProgram): DumpLine[] {
  const places = imp.functions.flatMap(({ span }) => placeOf(span) ?? []);
  let current: { place: Place; end: string } | undefined;
  return text.split("\n").map((line) => {
    const [, indent, file, row, column] = /^(\s*)\/\/ (.*?):(\d+):(\d+):/.exec(line) ?? [];
    const here = row ? places.filter((p) => `${p.line}:${p.column}` === `${row}:${column}`) : [];
    // The comment has only the harmless characters of a file's name.
    const cited = here.find((p) => p.file === file) ?? here.at(0);
    if (cited) current = { place: cited, end: `${indent}}` };
    const place = current?.place;
    if (current && line.startsWith(current.end)) current = undefined;
    return { text: line, place };
  });
}
