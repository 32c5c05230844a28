/** Keeps a program's text from becoming markup: `a<b` is written `a&#60;b`. */

/** XML forbids most control characters, and a picture has no use for the others. */
export function printable(text: string): string {
  return text.replace(/[\t\n\r]/g, " ").replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, "\ufffd");
}

export function escaped(text: string): string {
  return printable(text).replace(/[<>&"']/g, (char) => `&#${char.charCodeAt(0)};`);
}
