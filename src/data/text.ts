/** Text in whichever encoding an editor or a spreadsheet saved it. */

/** Drops the byte-order mark, and makes every line end a newline. */
export function decodeText(bytes: Uint8Array): string {
  return decode(bytes).replace(/\r\n?/g, "\n");
}

/** Programs and data start with an ASCII character, so UTF-16 shows even without its byte-order mark. */
export function utf16Of([first, second]: Uint8Array): "utf-16le" | "utf-16be" | undefined {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || (first === 0 && second > 0)
    ? "utf-16be"
    : undefined;
}

function decode(bytes: Uint8Array): string {
  const utf16 = utf16Of(bytes);
  if (utf16) return new TextDecoder(utf16).decode(bytes);
  try {
    return new TextDecoder("utf-8", { fatal: true }).decode(bytes);
  } catch {
    return decodeLegacy(bytes);
  }
}

/** Windows-1252, unless it is mostly UTF-8, and only some bytes have been pasted in from that. */
function decodeLegacy(bytes: Uint8Array): string {
  // Streaming avoids a fast path that some releases of Node wrongly take to Latin-1.
  const western = new TextDecoder("windows-1252").decode(bytes, { stream: true });
  const lenient = new TextDecoder().decode(bytes);
  const strays = lenient.length - lenient.replaceAll("\ufffd", "").length;
  const isMarked = western.startsWith("\xef\xbb\xbf");
  if (!isMarked && bytes.length - lenient.length < strays) return western;
  const strict = new TextDecoder("utf-8", { fatal: true });
  return western.replace(/[^\0-\x7f]+/g, (run, at: number) => {
    const start = at === 0 && isMarked ? 3 : 0;
    try {
      return strict.decode(bytes.subarray(at + start, at + run.length));
    } catch {
      return run.slice(start);
    }
  });
}

export const GARBLED = "its text looks garbled; if it is not Windows-1252, save it as UTF-8";

/** Words in other code pages come out of Windows-1252 as runs of accents and signs. */
export function looksGarbled(text: string): boolean {
  return /[\x80-\x9f\xa1-\xff]{4}/.test(text);
}

/** A user's text, fit for a message: short, in quotes, and with no control characters. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 40 ? `${text.slice(0, 40)}...` : text);
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
