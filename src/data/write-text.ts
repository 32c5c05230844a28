/** Values as JSON and as CSV. A float keeps its point, so that it is a float when it is read back. */
import { startsOf, type TypedValue } from "../../runtime/js/columns.ts";
import { floatText } from "../../runtime/js/float-text.ts";
import { isString, unwrapped, type ValueType } from "../../runtime/js/value-types.ts";
import { itemColumns, rowReader } from "../../runtime/js/values-out.ts";
import { DataError } from "./datum.ts";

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

export const isCell = (type: ValueType): boolean =>
  isString(type) || !["pair", "sequence"].includes(unwrapped(type).kind);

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

/** The parts of a sequence's column. */
function rowsOf({
  type,
  column,
}: TypedValue): { starts: Int32Array; lengths: Int32Array; elements: TypedValue } | undefined {
  const bare = unwrapped(type);
  if (bare.kind !== "sequence" || column.kind !== "sequence" || isString(bare)) return undefined;
  const { lengths } = column;
  return {
    starts: startsOf(lengths),
    lengths,
    elements: { type: bare.element, column: column.elements },
  };
}

/** One line. JSON has no nan and no infinities, so they become strings. */
export function writeJson(value: TypedValue, write: Write): void {
  buffered(write, (add) => {
    const list = (count: number, item: RowWriter): void => {
      add("[");
      for (let i = 0; i < count; i++) {
        if (i > 0) add(",");
        item(i);
      }
      add("]");
    };
    const writerOf = (part: TypedValue): RowWriter => {
      if (isCell(part.type)) {
        const text = cellText(part, JSON.stringify, JSON.stringify);
        return (row) => add(text(row));
      }
      const rows = rowsOf(part);
      if (rows) {
        const element = writerOf(rows.elements);
        return (row) => list(rows.lengths[row], (i) => element(rows.starts[row] + i));
      }
      const items = itemColumns({ ...part, type: unwrapped(part.type) }).map(writerOf);
      return (row) => list(items.length, (k) => items[k](row));
    };
    writerOf(value)(0);
    add("\n");
  });
}

/** A spreadsheet takes these for formulas, even after blanks, unless an apostrophe comes first. */
const FORMULA = /^[\t\r]|^\s*[-+=@－＋＝＠]/;

function csvText(contents: string): string {
  // Where the delimiter is a semicolon or a tab, a spreadsheet starts a cell at one, quoted or not.
  const inert = contents.replace(/([;\t\r\n])(?=[ "]*[-+=@])/g, "$1'");
  const text = FORMULA.test(inert) ? `'${inert}` : inert;
  return /^$|^\s|\s$|[",;|\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** The parts of a value that are no tuples. */
export function fieldsOf(value: TypedValue): TypedValue[] {
  const items = itemColumns({ ...value, type: unwrapped(value.type) });
  return items.length === 1 ? items : items.flatMap(fieldsOf);
}

/** Lays a value out as `TableDatum` reads it. Throws a `DataError`, even with no rows, if it is no table. */
export function writeCsv(value: TypedValue, write: Write, delimiter = ","): void {
  const sequences = fieldsOf(value).map(rowsOf);
  const columns = sequences.filter((one) => one !== undefined);
  const isTall = columns.length === sequences.length;
  const fields = isTall ? columns.flatMap(({ elements }) => fieldsOf(elements)) : fieldsOf(value);
  const rest = rowsOf(fields[fields.length - 1]);
  const cells = rest ? [...fields.slice(0, -1), rest.elements] : fields;
  if (!cells.every(({ type }) => isCell(type)))
    throw new DataError("it nests too deep for a table");
  const heights = isTall ? columns.map(({ lengths }) => lengths[0]) : [1];
  if (heights.some((height) => height !== heights[0]))
    throw new DataError(`its columns have different lengths: ${heights.join(", ")}`);
  const texts = cells.map((cell) => cellText(cell, csvText, (name) => name));
  const fixed = rest ? texts.length - 1 : texts.length;
  buffered(write, (add) => {
    // A file with nothing in it is taken for a failed export.
    if (heights[0] === 0) add("\n");
    for (let row = 0; row < heights[0]; row++) {
      const count = fixed + (rest?.lengths[row] ?? 0);
      for (let k = 0; k < count; k++) {
        if (k > 0) add(delimiter);
        add(rest && k >= fixed ? texts[fixed](rest.starts[row] + k - fixed) : texts[k](row));
      }
      add("\n");
    }
  });
}
