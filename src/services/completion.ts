/**
 * The names that may stand at the cursor, nearest first: locals, the program's globals, the library.
 * A statement that is being typed seldom parses, so there its other words stand in for its locals:
 *
 *   function g(count) = {x + cou| : x in        count, x
 */
import { createLexer, Name, tokenize } from "../frontend/syntax/tokens.ts";
import type { Analysis } from "./analysis.ts";
import { describeLibrary, describeOwn, libraryManual } from "./descriptions.ts";
import type { Occurrence } from "./names.ts";
import { touches } from "./places.ts";
import type { Completion, Cursor, Description } from "./types.ts";

const KEYWORDS = "function datatype if then else let in and or xor nand nor closure time load";

export function completionsAt(cursor: Cursor, analysis: Analysis): Completion[] {
  const words = wordsAround(cursor, analysis);
  if (!words) return [];
  const kinds = new Map<string, Completion["kind"]>();
  const offer = (name: string, kind: Completion["kind"]): void => {
    if (!kinds.has(name)) kinds.set(name, kind);
  };
  for (const { name, defines = "variable" } of visibleAt(cursor, analysis)) offer(name, defines);
  const manual = libraryManual();
  for (const word of words) if (!manual.has(word)) offer(word, "variable");
  for (const { name, usage } of manual.values())
    offer(name, usage === name ? "variable" : "function");
  for (const word of KEYWORDS.split(" ")) offer(word, "keyword");
  kinds.delete("_");
  return [...kinds].map(([name, kind]) => ({
    label: /^[a-z_~][\w~]*$/.test(name) ? name : `!${name}`,
    kind,
  }));
}

/** Of one of the completions. Inferring the whole library for every list would take too long. */
export function describeAt(
  cursor: Cursor,
  label: string,
  analysis: Analysis,
): Description | undefined {
  const name = label.replace(/^!/, "");
  const own = visibleAt(cursor, analysis).find((one) => one.name === name);
  if (own) return describeOwn(own, analysis);
  const slot = libraryManual().has(name) && analysis.diagnosis.scope.builtin(name);
  return slot ? describeLibrary(slot) : undefined;
}

/** Their definitions, the latest first. */
function visibleAt(cursor: Cursor, analysis: Analysis): Occurrence[] {
  const { names } = analysis;
  const current = analysis.statementAt(cursor)?.syntax;
  const next = names.findIndex(
    ({ place, statement }) =>
      place.file === cursor.file && place.start > cursor.offset && statement !== current,
  );
  const isVisible = ({ defines, entity, place }: Occurrence): boolean =>
    defines !== undefined &&
    !touches(place, cursor) &&
    (!entity?.scope || touches(entity.scope, cursor));
  return names
    .slice(0, next < 0 ? undefined : next)
    .filter(isVisible)
    .reverse();
}

/** The other names of the statement, if it has a syntax error. In a comment or a literal there is nothing to complete. */
function wordsAround(cursor: Cursor, analysis: Analysis): string[] | undefined {
  const { file, diagnosis } = analysis;
  const starts = diagnosis.statements.flatMap(({ syntax: { span } }) =>
    span.file.name === file.name ? span.start : [],
  );
  const start = starts.findLast((one) => one <= cursor.offset) ?? 0;
  const end = starts.find((one) => one > cursor.offset) ?? file.text.length;
  const before = file.text.slice(start, cursor.offset);
  if (/[%"`]/.test(before.replace(/`[^]|%[^%]*%|"[^"\\]*(?:\\[^][^"\\]*)*"/g, "")))
    return undefined;
  const isBroken = diagnosis.errors.some(
    ({ kind, span }) =>
      kind === "syntax" && span.file.name === file.name && start <= span.start && span.start <= end,
  );
  if (!isBroken) return [];
  return tokenize(createLexer(false), file.text.slice(start, end)).flatMap(
    ({ tokenType, image, startOffset }) => {
      const place = {
        file: file.name,
        start: start + startOffset,
        end: start + startOffset + image.length,
      };
      return tokenType === Name && !touches(place, cursor)
        ? image.toLowerCase().replace(/^!/, "")
        : [];
    },
  );
}
