/** Cuts the text of a table into cells, and finds out what separates them. */
import Papa from "papaparse";
import { DataError } from "./datum.ts";
import { isNumeral } from "./numerals.ts";

/** In order of preference: a semicolon is rarely anything else, but a comma often is. */
const DELIMITERS = ["\t", ";", ",", "|"];
const SAMPLE_CHARS = 1 << 16;
const MOST_COLUMNS = 2 ** 21;
const MOST_CHUNKS = 1000;

/** Cells have no blanks around them, and a row has no empty cells at its end. Return "stop" to stop. */
export type RowVisitor = (cells: string[], row: number, paddedWidth: number) => unknown;

export class Cells {
  private readonly text: string;
  private readonly padding?: RegExp;
  private readonly chunkSize: number;

  constructor(
    text: string,
    /** A space stands for any run of spaces. */
    readonly delimiter: string,
  ) {
    ({ text: this.text, padding: this.padding } = withoutPadding(text, delimiter));
    // The cells of a small chunk die young. But Papa recurses on chunks, and rereads a line that spans some.
    this.chunkSize = Math.max(
      SAMPLE_CHARS,
      Math.ceil(text.length / MOST_CHUNKS),
      longestLine(text),
    );
  }

  /** Visits the rows that are not empty. Rows count from 1; bad quotes are an error after `checkedAfter`. */
  forEach(visit: RowVisitor, checkedAfter = 0): void {
    let row = 0;
    const chunk = ({ data, errors }: Papa.ParseResult<string[]>, parser: Papa.Parser): void => {
      for (let k = 0; k < data.length; k++) {
        const cells = data[k];
        const error =
          ++row > checkedAfter && errors.length > 0 && errors.find((one) => one.row === k);
        if (error) {
          const isOpen = error.code === "MissingQuotes";
          throw new DataError(
            `row ${row}: ${isOpen ? "a quote is never closed" : "there is text after a closing quote"}`,
          );
        }
        const paddedWidth = cells.length;
        if (paddedWidth > MOST_COLUMNS)
          throw new DataError(
            `row ${row} has more than ${MOST_COLUMNS} cells; save them as a column`,
          );
        if (this.padding) trim(cells, this.padding);
        while (cells.length > 0 && cells[cells.length - 1] === "") cells.pop();
        if (cells.length > 0 && visit(cells, row, paddedWidth) === "stop") return parser.abort();
      }
      // Papa's recursion would keep every chunk alive.
      data.length = 0;
    };
    // Papa's types know of chunks only for files, but it cuts a string too.
    const config = {
      delimiter: this.delimiter,
      newline: "\n",
      chunkSize: this.chunkSize,
      chunk,
    } as Papa.ParseConfig;
    Papa.parse(this.text, config);
  }
}

function longestLine(text: string): number {
  let longest = 0;
  for (let start = 0, end; start < text.length; start = end) {
    end = text.indexOf("\n", start) + 1 || text.length;
    longest = Math.max(longest, end - start);
  }
  return longest;
}

/**
 * How to remove the blanks around cells, but not those inside quotes. Trimming each cell is the
 * cheaper way, but Papa does not say which had quotes, and misreads a quote after a blank.
 */
function withoutPadding(text: string, delimiter: string): { text: string; padding?: RegExp } {
  if (delimiter === " ") {
    const trimmed = text.replace(/^[^\S\n]+|(?<=\S)[^\S\n]+$/gm, "");
    return { text: trimmed.replace(/[^\S\n]+/g, " ").replace(/^# /gm, "#") };
  }
  const blank = `(?:[^\\S\\n${delimiter === "\t" ? "\\t" : ""}]|\\u200b)`;
  const trailing = `(?<!${blank})${blank}+`;
  if (!text.includes('"') || !new RegExp(`"(?:${blank}|(?<=${blank}"))`).test(text))
    return { text, padding: new RegExp(`^${blank}+|${trailing}$`, "g") };
  const edge = `[${delimiter}\\n]`;
  const leading = `(?<=^|${edge})(?:${blank}*("[^"]*(?:""[^"]*)*")|${blank}+)`;
  return { text: text.replace(new RegExp(`${leading}|${trailing}(?=${edge}|$)`, "g"), "$1") };
}

function trim(cells: string[], padding: RegExp): void {
  const isVisible = (code: number): boolean => code > 32 && code < 127;
  for (let k = 0; k < cells.length; k++) {
    const cell = cells[k];
    if (cell && !(isVisible(cell.charCodeAt(0)) && isVisible(cell.charCodeAt(cell.length - 1))))
      cells[k] = cell.replace(padding, "");
  }
}

/** Greater is better, from left to right. */
function score(sample: string, delimiter: string): number[] {
  const widths: number[] = [];
  let digits = 0;
  const visit: RowVisitor = (cells, _, paddedWidth) => {
    widths.push(paddedWidth);
    for (const cell of cells.filter(isNumeral)) digits += cell.replace(/\D/g, "").length;
  };
  new Cells(sample, delimiter).forEach(visit, Infinity);
  const split = widths.filter((width) => width > 1).length;
  const isRectangle = split > 0 && widths.every((width) => width === widths[0]);
  // A delimiter that only a title has is none.
  return 2 * split < widths.length && delimiter !== "," ? [] : [Number(isRectangle), digits, split];
}

function isBetter(a: readonly number[], b: readonly number[]): boolean {
  const k = a.findIndex((x, i) => x !== b[i]);
  return k >= 0 && a[k] > (b[k] ?? -1);
}

/** The cells under the delimiter that makes the most sense of them. `usual` is that of the file's name. */
export function findCells(text: string, usual = ","): Cells {
  const declared = /^"?sep=([^\n\w"\\\]^])"?[^\n]*/i.exec(text);
  if (declared) return new Cells(text.slice(declared[0].length), declared[1]);
  const cut = text.length > SAMPLE_CHARS ? text.lastIndexOf("\n", SAMPLE_CHARS) : -1;
  const sample = text.slice(0, cut > 0 ? cut : SAMPLE_CHARS);
  const last = sample.trimEnd().split("\n").at(-1) ?? "";
  const candidates = DELIMITERS.filter(
    (one) => sample.includes(one) && (usual !== "\t" || one === usual || !sample.includes(usual)),
  );
  if (isSpaced(last, sample)) return new Cells(text, " ");
  let best = { delimiter: usual, score: [] as number[] };
  for (const delimiter of candidates) {
    const found = score(sample, delimiter);
    if (isBetter(found, best.score)) best = { delimiter, score: found };
  }
  return new Cells(text, best.delimiter);
}

/** Whether the rows are numbers with only spaces between them, as `numpy.savetxt` writes. */
function isSpaced(last: string, sample: string): boolean {
  const wordsOf = (line: string): string[] => line.trim().split(/\s+/);
  const isNumbers = (line: string): boolean =>
    !line.includes("\t") && wordsOf(line).every(isNumeral);
  const isSeveral = (line: string): boolean =>
    wordsOf(line).length > 1 && (line.trim().includes(" ") || !isNumeral(line));
  return isNumbers(last) && sample.split("\n").some((line) => isNumbers(line) && isSeveral(line));
}
