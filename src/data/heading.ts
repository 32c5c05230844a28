/**
 * Tells a table's titles and header from its data. The rows further down show which columns hold
 * numbers. A row above them is skipped only if it looks like nothing else, so that a faulty first
 * row is an error and is not lost.
 */
import type { Cells } from "./cells.ts";
import { boolOf, isFailedNumeral, isNumeral } from "./numerals.ts";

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

const SAMPLE_ROWS = 200;

export function sampleOf(table: Cells): Row[] {
  const rows: Row[] = [];
  table.forEach((cells, row, paddedWidth) => {
    rows.push({ cells, row, paddedWidth });
    if (rows.length >= SAMPLE_ROWS) return "stop";
  }, Infinity);
  return rows;
}

type Test = (cell: string) => boolean;

/** What the cells of each column must pass, unless they are text. */
function testsOf(rows: readonly Row[]): (Test | undefined)[] {
  const width = Math.max(...rows.map(({ cells }) => cells.length));
  const isBool: Test = (cell) => boolOf(cell) !== undefined;
  return Array.from({ length: width }, (_, k) => {
    const cells = rows.map((row) => row.cells[k]).filter(Boolean);
    const most = (test: Test): boolean =>
      cells.length > 0 && 2 * cells.filter(test).length >= cells.length;
    return [isNumeral, isBool].find(most);
  });
}

const filled = ({ cells }: Row): string[] => cells.filter(Boolean);

export function headingAt(header: Row | undefined): Heading {
  return { skipped: header?.row ?? 0, header };
}

export function findHeading(rows: readonly Row[], wants: "text" | "numbers" | "either"): Heading {
  if (rows.length === 0) return { skipped: 0 };
  const lower = rows.slice(rows.length >> 1);
  const tests = testsOf(lower);
  const width = Math.max(...lower.map((row) => filled(row).length));
  const tested = ({ cells }: Row): string[] => cells.filter((cell, k) => cell && tests[k]);
  const passing = ({ cells }: Row): number => cells.filter((cell, k) => tests[k]?.(cell)).length;
  const isSetApart = (k: number): boolean =>
    rows[k + 1]?.row > rows[k].row + 1 || /^#|:$|\p{L}.*\s/u.test(filled(rows[k])[0]);
  /** A phrase alone in its row. */
  const isTitle = (row: Row, k: number): boolean => {
    const [first, second] = filled(row);
    if (width === 1 || second || passing(row) > 0 || isFailedNumeral(first)) return false;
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
    row.cells[0].startsWith("#") ||
    (width === 1 && isSetApart(k));
  // Of several rows that could be the header, any but the last fails as data, and so is noticed.
  for (let k = data - 1; k >= 0; k--) {
    if (!isHeader(rows[k]) || !rows.slice(0, k).every((row, j) => standsAbove(row, j, k))) continue;
    const isPlainTitle = (row: Row, j: number): boolean =>
      filled(row).length < filled(rows[k]).length ||
      (/\s/.test(filled(row).join()) && rows[j + 1].row > row.row + 1);
    const isSure = wants !== "text" && rows.slice(0, k).every(isPlainTitle);
    return {
      ...headingAt(rows[k]),
      warning: isSure ? undefined : `the data was taken to start after row ${rows[k].row}`,
    };
  }
  if (titles === 0 || tested(rows[titles - 1]).length > 0) return afterTitles;
  return { ...afterTitles, warning: `row ${afterTitles.skipped} was skipped as a title` };
}
