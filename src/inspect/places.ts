import type { Span } from "../source/span.ts";
import type { Place } from "./types.ts";

export function placeOf(span: Span): Place;
export function placeOf(span: Span | undefined): Place | undefined;
export function placeOf(span: Span | undefined): Place | undefined {
  if (!span) return undefined;
  const { file, line, column, start, end } = span;
  const endLine = line + file.text.slice(start, end).split("\n").length - 1;
  return { file: file.name, line, column, endLine, start, end };
}

/** `file:line:column` */
export function placeText({ file, line, column }: Place): string {
  return `${file}:${line}:${column}`;
}

export function contains(outer: Place, inner: Place | undefined): boolean {
  return outer.file === inner?.file && outer.start <= inner.start && inner.start < outer.end;
}
