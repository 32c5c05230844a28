/**
 * Tells a table's titles and header from its data. The rows further down show which columns hold
 * numbers. A row above them is skipped only if it looks like nothing else, so that a faulty first
 * row is an error and is not lost.
 */
import { isDate } from "../dates.ts";
import type { ReadOptions } from "../datum.ts";
import { isMissing } from "../missing.ts";
import { boolOf, isMistyped, isNumeral, isWhole } from "../numerals.ts";
import { positionsOf } from "../selection.ts";
import { Cells } from "./cells.ts";
import { isDeclaration } from "./delimiters.ts";

/** What the type takes in its cells. */
export type Wanted = "text" | "numbers" | "either";

export interface Row {
  readonly cells: readonly string[];
  readonly row: number;
  readonly paddedWidth: number;
}

export interface Heading {
  /** How many rows are not data, empty ones included. */
  readonly skipped: number;
  readonly header?: Row;
  /** The choice that had to be made without evidence. */
  readonly warning?: string;
}

/** Far more than any heading has, so that the lower half is data. */
const SAMPLE_ROWS = 200;
/** The years that the columns of a table are likely to be named after. */
const YEARS = { first: 1800, last: 2200 };
/** Marks of a missing value that are also likely names of a column. */
const NAME_OR_MARKER = /^(?:[Mm]issing|[Nn]il|[Nn]at|Na)$/;

/** The first rows that are not empty. */
export function sampleOf(chunks: Iterable<Buffer>, delimiter: string): Row[] {
  const rows: Row[] = [];
  new Cells(delimiter).forEach(chunks, (cells) => {
    const { row, paddedWidth } = cells;
    const isData =
      cells.isFilled && !(row === 1 && isDeclaration(cells.texts().join(delimiter) + delimiter));
    if (isData) rows.push({ cells: cells.texts(), row, paddedWidth });
    if (rows.length >= SAMPLE_ROWS) return "stop";
  });
  return rows;
}

/** Whether the cell stands where a number should. */
const isFailedNumeral = (cell: string): boolean =>
  (isMissing(cell) && !NAME_OR_MARKER.test(cell)) || isMistyped(cell);

export function isComment(first: string): boolean {
  return /^[#%]/.test(first) && !isMissing(first);
}

/** Whether a row that starts with # or % cannot be data, since the first column holds no text. */
export function allowsComments(rows: readonly Row[]): boolean {
  const others = rows.filter(({ cells }) => !isComment(cells[0]));
  return others.length > 0 && testsOf(others)[0] !== undefined;
}

export function headingOf(
  sample: readonly Row[],
  { selection, skipRows }: ReadOptions,
  wants: Wanted,
): Heading {
  if (skipRows !== undefined)
    return { skipped: skipRows, header: sample.findLast(({ row }) => row <= skipRows) };
  const rows = withoutComments(sample);
  const found = findHeading(rows, wants);
  const hasNames = ({ cells: names }: Row): boolean => {
    const chosen = selection.namesAmong(names) ?? [];
    const isPosition = (name: string): boolean => isWhole(name) && Number(name) <= names.length;
    return !chosen.every(isPosition) && chosen.every((name) => positionsOf(name, names).length > 0);
  };
  if (found.header && hasNames(found.header)) return headingAt(found.header);
  // Names that are asked for show the header, whatever it looks like.
  const named = rows.find(({ row }) => row > found.skipped);
  const header = [named, ...(selection.isGiven ? sample : [])].find((row) => row && hasNames(row));
  return header ? headingAt(header) : found;
}

/** The last comment above the data stays if it could name the columns. */
function withoutComments(rows: readonly Row[]): readonly Row[] {
  if (!allowsComments(rows)) return rows;
  const first = rows.findIndex(({ cells }) => !isComment(cells[0]));
  const couldName = ({ cells }: Row): boolean =>
    cells.length === rows[first].cells.length &&
    !cells.some(isNumeral) &&
    rows[first].cells.some(isNumeral);
  return rows.filter((row, k) => !isComment(row.cells[0]) || (k === first - 1 && couldName(row)));
}

/** Whether the numbers of the first row could be names: years, or 0, 1, 2, or whole ones above fractions. */
function mayBeNames(
  [first, ...others]: readonly Row[],
  tests: readonly (Test | undefined)[],
): boolean {
  const numbersOf = ({ cells }: Row): string[] =>
    cells.filter((cell, k) => cell && tests[k] === isNumeral);
  const isSeries = (row: Row): boolean => {
    const numbers = numbersOf(row).map((cell) => (isWhole(cell) ? Number(cell) : NaN));
    const areYears = numbers.every(
      (n, k) => n >= YEARS.first && n <= YEARS.last && (k === 0 || n > numbers[k - 1]),
    );
    return (
      numbers.length > 0 && (areYears || (numbers.length > 1 && numbers.every((n, k) => n === k)))
    );
  };
  if (others.length === 0) return false;
  if (isSeries(first)) return !others.some(isSeries);
  const below = others.flatMap(numbersOf);
  return (
    others.length > 1 &&
    numbersOf(first).length > 1 &&
    numbersOf(first).every((cell) => isWhole(cell) && +cell !== 0) &&
    !below.some(isWhole)
  );
}

type Test = (cell: string) => boolean;

/** What the cells of each column must pass, unless they are text. The lower rows decide, unless it is empty there. */
function testsOf(rows: readonly Row[]): (Test | undefined)[] {
  const lower = rows.slice(rows.length >> 1);
  const isBool: Test = (cell) => boolOf(cell) !== undefined;
  const padded = Math.max(...lower.map(({ paddedWidth }) => paddedWidth));
  const tests = Array.from({ length: padded }, (_, k) => {
    const present = (some: readonly Row[]): string[] =>
      some.map((row) => row.cells[k]).filter((cell = "") => !isMissing(cell));
    const cells = [lower, rows].map(present).find(({ length }) => length > 0) ?? [];
    const most = (test: Test): boolean =>
      cells.length > 0 && 2 * cells.filter(test).length >= cells.length;
    return [isNumeral, isBool, isDate].find(most);
  });
  const width = Math.max(...lower.map(({ cells }) => cells.length));
  return tests.slice(0, Math.max(width, tests.findLastIndex(Boolean) + 1));
}

const filled = ({ cells }: Row): string[] => cells.filter(Boolean);

function headingAt(header: Row | undefined): Heading {
  return { skipped: header?.row ?? 0, header };
}

export function findHeading(rows: readonly Row[], wants: Wanted): Heading {
  if (rows.length === 0) return { skipped: 0 };
  const lower = rows.slice(rows.length >> 1);
  const tests = testsOf(rows);
  const width = Math.max(...lower.map((row) => filled(row).length));
  const tested = ({ cells }: Row): string[] => cells.filter((cell, k) => cell && tests[k]);
  const passing = ({ cells }: Row): number => cells.filter((cell, k) => tests[k]?.(cell)).length;
  const isSetApart = (k: number): boolean =>
    rows[k + 1]?.row > rows[k].row + 1 || /^[#%]|:$|\p{L}.*\s/u.test(filled(rows[k])[0]);
  /** A phrase alone in its row. */
  const isTitle = (row: Row, k: number): boolean => {
    const [first, second] = filled(row);
    if (width === 1 || second || passing(row) > 0 || isFailedNumeral(first)) return false;
    if (row.cells.length === tests.length && tested(row).length === 0 && row.cells.at(-1) === "")
      return false;
    return tested(row).length > 0 || row.paddedWidth < tests.length || isSetApart(k);
  };
  const titles = Math.max(
    0,
    rows.findIndex((row, k) => !isTitle(row, k)),
  );
  const afterTitles: Heading = { skipped: rows[titles - 1]?.row ?? 0 };

  if (!tests.some(Boolean)) {
    const first = rows[titles];
    if (
      wants === "numbers" &&
      !first.cells.some((cell) => isNumeral(cell) || isFailedNumeral(cell))
    )
      return headingAt(first);
    const warning = `row ${first.row} was read as data, not as a header`;
    return rows.length > 1 ? { ...afterTitles, warning } : afterTitles;
  }

  const typed = tests.filter(Boolean).length;
  const whole = rows.findIndex((row) => passing(row) === typed);
  const data = whole >= 0 ? whole : rows.findIndex((row) => passing(row) > 0);
  const isHeader = (row: Row): boolean =>
    passing(row) === 0 &&
    row.cells.length >= Math.min(2, width) &&
    !tested(row).every(isFailedNumeral);
  const standsAbove = (row: Row, k: number, header: number): boolean =>
    filled(row).length < Math.min(width, filled(rows[header]).length) ||
    rows[header].row - row.row > header - k ||
    (tested(rows[header]).length > 1 && passing(row) === 0) ||
    isComment(row.cells[0]) ||
    (width === 1 && isSetApart(k));
  // Of several rows that could be the header, any but the last fails as data, and so is noticed.
  for (let k = data - 1; k >= 0; k--) {
    if (!isHeader(rows[k]) || !rows.slice(0, k).every((row, j) => standsAbove(row, j, k))) continue;
    const isPlainTitle = (row: Row, j: number): boolean =>
      filled(row).length < filled(rows[k]).length ||
      (/\s/.test(filled(row).join()) && rows[j + 1].row > row.row + 1);
    const isSure =
      wants !== "text" && !tested(rows[k]).every(isMissing) && rows.slice(0, k).every(isPlainTitle);
    return {
      ...headingAt(rows[k]),
      warning: isSure ? undefined : `the data was taken to start after row ${rows[k].row}`,
    };
  }
  if (mayBeNames(rows.slice(titles), tests))
    return {
      ...afterTitles,
      warning: `row ${rows[titles].row} was read as data, but its numbers may be names`,
    };
  if (titles === 0 || tested(rows[titles - 1]).length > 0) return afterTitles;
  return { ...afterTitles, warning: `row ${afterTitles.skipped} was skipped as a title` };
}
