/**
 * What the library says about itself, for docs/library.md and the REPL. A file opens with a comment
 * that gives its topic, a function has a doc string, and a constant a comment on its line.
 */
import type { SourceFile } from "../../source/span.ts";
import type * as ast from "../syntax/ast.ts";
import type { Parser } from "../syntax/parser.ts";
import { LIBRARY_SOURCES } from "./sources.ts";

export interface ManualEntry {
  readonly name: string;
  /** `take(s, k)`, or just the name. */
  readonly usage: string;
  readonly doc: string;
}

export interface Topic {
  readonly title: string;
  readonly summary: string;
  readonly entries: readonly ManualEntry[];
}

const oneLine = (text = ""): string => text.replace(/\s+/g, " ").trim();

export function libraryTopics(parser: Parser): Topic[] {
  return LIBRARY_SOURCES.map((file) => {
    const [, title = file.name, summary] = /^% ([^.:]+)[.:]([^%]*)%/.exec(file.text) ?? [];
    const entries = parser.parse(file).flatMap((statement) => entriesOf(statement, file));
    return {
      title,
      summary: oneLine(summary).replace(/^./, (letter) => letter.toUpperCase()),
      entries: entries.filter(({ name }) => !name.startsWith("__")),
    };
  });
}

export function functionEntry(statement: ast.FunctionStatement): ManualEntry {
  const { name, parameters, defaults, doc } = statement;
  const keywords = defaults.map(({ name, value: { span } }) => {
    return `${name} := ${oneLine(span.file.text.slice(span.start, span.end))}`;
  });
  const list = [...parameters.map(parameterText), ...keywords].join(", ");
  return { name, usage: `${/^[\w~]+$/.test(name) ? "" : "!"}${name}(${list})`, doc: oneLine(doc) };
}

function entriesOf(statement: ast.Statement, { text }: SourceFile): ManualEntry[] {
  if (statement.kind === "function") return [functionEntry(statement)];
  if (statement.kind !== "binding" || statement.pattern.kind !== "name") return [];
  const { name } = statement.pattern;
  const [, doc] = /^; %([^%]*)%/.exec(text.slice(statement.span.end)) ?? [];
  return [{ name, usage: name, doc: oneLine(doc) }];
}

/** The type shows a constructor, so this leaves it out. */
function parameterText(pattern: ast.Pattern): string {
  if (pattern.kind === "constructor") return parameterText(pattern.inner);
  return pattern.kind === "name"
    ? pattern.name
    : `(${pattern.items.map(parameterText).join(", ")})`;
}
