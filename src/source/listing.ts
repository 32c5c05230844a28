/** Printed code whose lines remember the source that they came from. */
import type { Span } from "./span.ts";

export interface Line {
  readonly text: string;
  readonly span?: Span;
}

/** A printed function, kernel or top-level statement. */
export interface Listing {
  readonly name: string;
  /** Of a kernel: the function that runs it. */
  readonly owner?: string;
  readonly lines: readonly Line[];
}

export type Text = string | readonly Line[];

/** Concatenates: each part goes on where the last line of the one before ends. */
export function join(...parts: readonly Text[]): Line[] {
  const lines: Line[] = [];
  for (const part of parts) {
    const [first, ...rest] = typeof part === "string" ? [{ text: part }] : part;
    const last = lines.pop();
    lines.push({ text: (last?.text ?? "") + first.text, span: last?.span ?? first.span });
    for (const line of rest) lines.push(line);
  }
  return lines;
}

/** `open`, then the body indented on lines of its own, then a closing brace. */
export function braced(open: string, body: readonly Line[]): Line[] {
  const indented = body.map(({ text, span }) => ({ text: `  ${text}`, span }));
  return [{ text: open }, ...indented, { text: "}" }];
}

/** Gives the span to the lines that have none. */
export function from(span: Span | undefined, lines: readonly Line[]): Line[] {
  return lines.map((line) => (line.span ? line : { text: line.text, span }));
}

export function onOneLine(a: Span | undefined, b: Span | undefined): boolean {
  return !a || !b || (a.file === b.file && a.line === b.line);
}
