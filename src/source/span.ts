/** Source text, and places in it. */

export interface SourceFile {
  /** The path as the user wrote it, for messages. */
  readonly name: string;
  readonly text: string;
}

/** A stretch of source. `line` and `column` count from 1 and describe `start`. */
export interface Span {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
  readonly line: number;
  readonly column: number;
}

const WIDEST_EXCERPT = 160;

export function textOf({ file, start, end }: Span): string {
  return file.text.slice(start, end);
}

export function contains(outer: Span, inner: Span): boolean {
  return outer.file === inner.file && outer.start <= inner.start && inner.end <= outer.end;
}

/** The stretch between two offsets of a file. */
export function spanOf(file: SourceFile, start: number, end: number): Span {
  let [line, lineStart] = [1, 0];
  for (let at; (at = file.text.indexOf("\n", lineStart)) >= 0 && at < start; line++)
    lineStart = at + 1;
  return { file, start, end, line, column: start - lineStart + 1 };
}

/** `file:line:column` */
export function location(span: Span): string {
  return `${span.file.name}:${span.line}:${span.column}`;
}

/** The line on which the span starts, cut down if it is very long, and the span's offset in it. */
export function sourceLine(span: Span): { text: string; offset: number } {
  const before = Math.min(span.column - 1, WIDEST_EXCERPT / 2);
  const window = span.file.text.slice(span.start - before, span.start - before + WIDEST_EXCERPT);
  return { text: window.split(/[\r\n]/, 1)[0], offset: before };
}

/** The span's first line, with carets under the span. */
export function excerpt(span: Span): string {
  const { text, offset } = sourceLine(span);
  const indent = text.slice(0, offset).replace(/[^\t]/g, " ");
  const width = Math.max(1, Math.min(span.end - span.start, text.length - offset));
  return `  ${text}\n  ${indent}${"^".repeat(width)}`;
}
