/**
 * Keeps text from being taken for a formula by a spreadsheet, with apostrophes that reading takes out again.
 *
 *   =1+1  ->  '=1+1        a;@b  ->  a;'@b        '-5  ->  ''-5
 */

/** Also after blanks, and before `sep=`, which would name the delimiter. Apostrophes that the text has there already get one more. */
const AT_START = /^(?='*(?:[\t\r]|[Ss][Ee][Pp]=|\s*[-+=@－＋＝＠]))/;
/** Where the delimiter is a semicolon or a tab, a spreadsheet starts a cell at one, quoted or not. */
const WITHIN = /(?<=[;\t\r\n])(?='*[ "]*[-+=@])/g;

const apostropheAt = ({ source, flags }: RegExp): RegExp =>
  new RegExp(source.replace("(?=", "'(?="), flags);
const ADDED = { atStart: apostropheAt(AT_START), within: apostropheAt(WITHIN) };

export function escapeFormulas(text: string): string {
  return text.replace(WITHIN, "'").replace(AT_START, "'");
}

export function unescapeFormulas(cell: string): string {
  return cell.replace(ADDED.atStart, "").replace(ADDED.within, "");
}
