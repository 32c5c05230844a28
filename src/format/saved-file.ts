/**
 * Applies edits to a file as it was saved, so that every byte outside them stays.
 *
 *   text    x = "é" ; \n             an edit at offset 7 of the text
 *   bytes   x = "Ã©" ; \r\n          is one at offset 8 of the file
 *
 * The byte-order mark and the encoding are thus kept, even a mixed one. New lines end as most do.
 */
import { decodeText, utf16Of } from "../data/text.ts";
import { applyEdits, type Edit } from "../source/edits.ts";

/** `edits` are in ASCII, and refer to the text that `decodeText` makes of the bytes. */
export function editBytes(bytes: Uint8Array, edits: readonly Edit[]): Uint8Array {
  const utf16 = utf16Of(bytes);
  const [width, isLittleEndian] = [utf16 ? 2 : 1, utf16 === "utf-16le"];
  const input = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const units = Array.from({ length: bytes.length / width }, (_, k) =>
    String.fromCharCode(utf16 ? input.getUint16(2 * k, isLittleEndian) : bytes[k]),
  ).join("");

  const text = decodeText(bytes);
  const [offsets, lineEnd] = [offsetsIn(units, text), commonLineEnd(units)];
  const edited = applyEdits(
    units,
    edits.map(({ start, end, text }) => ({
      start: offsets[start],
      end: offsets[end],
      text: text.replaceAll("\n", lineEnd),
    })),
  );

  const output = new DataView(new ArrayBuffer(edited.length * width));
  for (let k = 0; k < edited.length; k++) {
    if (utf16) output.setUint16(2 * k, edited.charCodeAt(k), isLittleEndian);
    else output.setUint8(k, edited.charCodeAt(k));
  }
  return new Uint8Array(output.buffer);
}

/** Where each character of the text begins. A run outside ASCII has a unit for each, or is UTF-8. */
function offsetsIn(units: string, text: string): Uint32Array {
  const offsets = new Uint32Array(text.length + 1);
  const piece = /\r\n|[^\0-\x7f]+|[^]/y;
  let at = /^(\ufeff|\xef\xbb\xbf)?/.exec(units)?.[0].length ?? 0;
  for (const { 0: run, index } of text.matchAll(/[^\0-\x7f]+|[^]/g)) {
    piece.lastIndex = at;
    const { length } = piece.exec(units)?.[0] ?? "";
    for (let k = 0, offset = at; k < run.length; k++) {
      offsets[index + k] = offset;
      offset += length === run.length ? 1 : bytesInUtf8(run.charCodeAt(k));
    }
    at += length;
  }
  return offsets.fill(at, text.length);
}

/** Each half of a surrogate pair counts for two. */
function bytesInUtf8(code: number): number {
  return code < 0x800 || (code >= 0xd800 && code < 0xe000) ? 2 : 3;
}

function commonLineEnd(units: string): string {
  const ends: readonly string[] = units.match(/\r\n|\r|\n/g) ?? [];
  const count = (end: string): number => ends.filter((one) => one === end).length;
  return ["\n", "\r\n", "\r"].reduce((best, end) => (count(end) > count(best) ? end : best));
}
