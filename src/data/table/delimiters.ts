/** Finds out what separates the cells of a table, from its first lines. */
import { isNumeral } from "../numerals.ts";
import { Cells } from "./cells.ts";

/** In order of preference: a semicolon is rarely anything else, but a comma often is. */
const DELIMITERS = ["\t", ";", ",", "|"];
const DECLARATION = /^"?sep=([^\n\w"\\\]^\x7f-\uffff])"?/i;

/** Whether the line is the one with which a spreadsheet names the delimiter. */
export function isDeclaration(line: string): boolean {
  return DECLARATION.test(line);
}

/** The one that makes the most sense of the lines. `usual` is that of the file's name. */
export function findDelimiter(lines: string, usual = ","): string {
  const declared = DECLARATION.exec(lines);
  if (declared) return declared[1];
  const uncommented = lines.replace(/^[#%](?:[#% ].*)?\n/gm, "");
  const sample = uncommented.trim() ? uncommented : lines;
  if (isSpaced(sample)) return " ";
  const candidates = DELIMITERS.filter(
    (one) => sample.includes(one) && (usual !== "\t" || one === usual || !sample.includes(usual)),
  );
  let best = { delimiter: usual, score: [] as number[] };
  for (const delimiter of candidates) {
    const found = score(sample, delimiter);
    if (isBetter(found, best.score)) best = { delimiter, score: found };
  }
  return best.delimiter;
}

/** Greater is better, from left to right. */
function score(sample: string, delimiter: string): number[] {
  const widths: number[] = [];
  let digits = 0;
  new Cells(delimiter).forEach([Buffer.from(`${sample}\n`)], (row) => {
    if (row.isFilled) widths.push(row.paddedWidth);
    for (const cell of row.texts().filter(isNumeral)) digits += cell.replace(/\D/g, "").length;
  });
  const split = widths.filter((width) => width > 1).length;
  const isRectangle = split > 0 && widths.every((width) => width === widths[0]);
  // A delimiter that only a title has is none.
  return 2 * split < widths.length && delimiter !== "," ? [] : [Number(isRectangle), digits, split];
}

function isBetter(a: readonly number[], b: readonly number[]): boolean {
  const k = a.findIndex((x, i) => x !== b[i]);
  return k >= 0 && a[k] > (b[k] ?? -1);
}

/** Whether the rows are numbers with only spaces between them, as `numpy.savetxt` writes. */
function isSpaced(sample: string): boolean {
  const lines = sample.trimEnd().split("\n");
  const wordsOf = (line: string): string[] => line.trim().split(/\s+/);
  const isNumbers = (line: string): boolean =>
    !line.includes("\t") &&
    wordsOf(line).some(isNumeral) &&
    wordsOf(line).every((word) => isNumeral(word) || word === "NA");
  const isSeveral = (line: string): boolean =>
    wordsOf(line).length > 1 && (line.trim().includes(" ") || !isNumeral(line));
  return (
    isNumbers(lines[lines.length - 1]) && lines.some((line) => isNumbers(line) && isSeveral(line))
  );
}
