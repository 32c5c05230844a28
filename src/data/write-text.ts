/** Values as JSON and as CSV. A float keeps its point, so that it is a float when it is read back. */
import { startsOf, type TypedValue } from "../../runtime/js/columns.ts";
import { floatText } from "../../runtime/js/float-text.ts";
import { unwrapped } from "../../runtime/js/value-types.ts";
import { itemColumns, rowReader } from "../../runtime/js/values-out.ts";
import { DataError } from "./datum.ts";
import { isCell } from "./fields.ts";
import { escapeFormulas } from "./formulas.ts";
import { requireNames, rowsOf, tableOf } from "./write-columns.ts";

type Write = (text: string) => void;
type RowWriter = (row: number) => void;

const CHUNK = 1 << 16;

function buffered(write: Write, produce: (add: Write) => void): void {
  let pending = "";
  produce((text) => {
    pending += text;
    if (pending.length < CHUNK) return;
    write(pending);
    pending = "";
  });
  write(pending);
}

/** The text of each row of a column of scalars or strings. */
function cellText(
  { type, column }: TypedValue,
  text: (contents: string) => string,
  notFinite: (name: string) => string,
): (row: number) => string {
  if (column.kind === "float") {
    const { values } = column;
    const precision = values instanceof Float32Array ? "f32" : "f64";
    return (row) =>
      Number.isFinite(values[row])
        ? floatText(values[row], precision)
        : notFinite(String(values[row]));
  }
  const read = rowReader(type, column);
  const isText = column.kind === "char" || column.kind === "sequence";
  return isText ? (row) => text(read(row) as string) : (row) => String(read(row));
}

/** One line. JSON has no nan and no infinities, so they become strings. */
export function writeJson(value: TypedValue, write: Write): void {
  buffered(write, (add) => {
    jsonWriter([value], add)(0);
    add("\n");
  });
}

/** A line for each row. With a header the rows are objects. */
export function writeJsonLines(value: TypedValue, write: Write, header?: readonly string[]): void {
  const { height, fields } = tableOf(value);
  requireNames(header, fields.length);
  const element = rowsOf(value)?.elements;
  buffered(write, (add) => {
    const writeRow = jsonWriter(element && !header ? [element] : fields, add, header);
    for (let row = 0; row < height; row++) {
      writeRow(row);
      add("\n");
    }
  });
}

/** Writes a row of the columns: an object if they have names, and else a tuple. */
function jsonWriter(
  columns: readonly TypedValue[],
  add: Write,
  names?: readonly string[],
): RowWriter {
  const list = (count: number, item: RowWriter, brackets = "[]"): void => {
    add(brackets[0]);
    for (let i = 0; i < count; i++) {
      if (i > 0) add(",");
      item(i);
    }
    add(brackets[1]);
  };
  if (names || columns.length > 1) {
    const items = columns.map((column) => jsonWriter([column], add));
    const keys = items.map((_, k) => (names ? `${JSON.stringify(names[k])}:` : ""));
    return (row) => list(items.length, (k) => (add(keys[k]), items[k](row)), names ? "{}" : "[]");
  }
  const [part] = columns;
  if (isCell(part.type)) {
    const text = cellText(part, JSON.stringify, JSON.stringify);
    return (row) => add(text(row));
  }
  const rows = rowsOf(part);
  if (!rows) return jsonWriter(itemColumns({ ...part, type: unwrapped(part.type) }), add);
  const [starts, element] = [startsOf(rows.lengths), jsonWriter([rows.elements], add)];
  return (row) => list(rows.lengths[row], (i) => element(starts[row] + i));
}

/** Also what a reader would take for a comment, or for several numbers. */
const NEEDS_QUOTES = /^$|^[\s\u200b#%]|[\s\u200b]$|[",;|\t\r\n]|^[\d.]\S*\s/;

function csvText(contents: string): string {
  const text = escapeFormulas(contents);
  return NEEDS_QUOTES.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Lays a value out as `TableDatum` reads it. */
export function writeCsv(
  value: TypedValue,
  write: Write,
  header?: readonly string[],
  delimiter = ",",
): void {
  const { height, fields } = tableOf(value);
  const rest = rowsOf(fields[fields.length - 1]);
  const cells = rest ? [...fields.slice(0, -1), rest.elements] : fields;
  if (!cells.every(({ type }) => isCell(type)))
    throw new DataError("it nests too deep for a table");
  const texts = cells.map((cell) => cellText(cell, csvText, (name) => name));
  const fixed = rest ? texts.length - 1 : texts.length;
  const starts = startsOf(rest?.lengths ?? new Int32Array());
  const widest = rest?.lengths.reduce((a, b) => Math.max(a, b), 0) ?? 0;
  if (!rest || height > 0) requireNames(header, fixed + widest);
  // An empty line would be dropped, and among text `""` is a string.
  const empty = cells[0].column.kind === "sequence" ? "" : '""';
  buffered(write, (add) => {
    if (header) add(`${header.map(csvText).join(delimiter)}\n`);
    // A file with nothing in it is taken for a failed export.
    else if (height === 0) add("\n");
    for (let row = 0; row < height; row++) {
      const count = fixed + (rest?.lengths[row] ?? 0);
      for (let k = 0; k < count; k++) {
        if (k > 0) add(delimiter);
        add(k >= fixed ? texts[fixed](starts[row] + k - fixed) : texts[k](row));
      }
      add(count > 0 ? "\n" : `${empty}\n`);
    }
  });
}
