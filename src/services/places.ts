/** Places, which unlike spans compare equal across two readings of a file. */
import type { Span } from "../source/span.ts";
import type { Cursor, Place } from "./types.ts";

export function placeOf({ file, start, end }: Span): Place {
  return { file: file.name, start, end };
}

export function keyOf({ file, start, end }: Place): string {
  return `${start}:${end}:${file}`;
}

/** A cursor just after the last character counts too. */
export function touches({ file, start, end }: Place, cursor: Cursor): boolean {
  return file === cursor.file && start <= cursor.offset && cursor.offset <= end;
}
