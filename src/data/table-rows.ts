/** Converts the rows of a table, cell by cell. */
import { builderFor, ConversionError } from "../../runtime/js/column-builders.ts";
import { isString, unwrapped, type Column, type ValueType } from "../../runtime/js/value-types.ts";
import { DataError } from "./datum.ts";
import { boolOf } from "./numerals.ts";
import type { Table } from "./table.ts";
import { counted, quote } from "./text.ts";

/** A column for each field of a row. If the last is a sequence, it takes the cells that are left. */
export function readFields(table: Table, fields: readonly ValueType[]): Column[] {
  const { columns } = table;
  const last = fields[fields.length - 1];
  const rest = last.kind === "sequence" && !isString(last) ? unwrapped(last.element) : undefined;
  const types = rest ? [...fields.slice(0, -1), rest] : fields;
  const builders = types.map((type) => builderFor(type));
  const fixed = rest ? types.length - 1 : types.length;
  const lengths = new Int32Array(rest ? table.rowCount : 0);
  const isRectangle = !rest && !table.isRagged && columns.length === fixed;
  const ready = types.map((type, k) =>
    isRectangle ? wholeColumn(table.numbers(columns[k]), type) : undefined,
  );
  if (ready.every((column) => column !== undefined)) return ready;
  /** How many of the columns a row of this width has. */
  const within = (width: number): number => {
    if (table.chosen) return columns.length;
    let count = Math.min(columns.length, width);
    while (count > 0 && columns[count - 1] >= width) count--;
    return count;
  };
  let done = 0;
  table.forEachRow((cells, row, paddedWidth) => {
    const count = within(cells.length);
    const room = within(paddedWidth);
    if (room < fixed || (!rest && count > fixed)) {
      const found = counted(room < fixed ? room : count, "cell");
      throw new DataError(
        `row ${row} has ${found}, but the type takes ${fixed}${rest ? " or more" : ""}`,
      );
    }
    let k = 0;
    try {
      for (const end = Math.max(count, fixed); k < end; k++) {
        const field = Math.min(k, fixed);
        if (!ready[field])
          builders[field].add(valueOf(table, cells[columns[k]] ?? "", columns[k], types[field]));
      }
    } catch (error) {
      if (!(error instanceof ConversionError)) throw error;
      const mayBeHeading =
        done === 0 && table.rowCount > 1 && /^\D+$/.test(cells[columns[k]] ?? "");
      const hint = mayBeHeading ? "; if this row is not data, use --skip-rows" : "";
      throw new DataError(`${table.place(row, columns[k] ?? k)}: ${error.message}${hint}`);
    }
    if (rest) lengths[done] = k - fixed;
    done++;
  });
  return builders.map((builder, k) =>
    k < fixed
      ? (ready[k] ?? builder.finish())
      : { kind: "sequence", lengths, elements: builder.finish() },
  );
}

/** Gives up on a number that does not fit, which is then reported with its row. */
function wholeColumn(values: Float64Array | undefined, type: ValueType): Column | undefined {
  if (!values || !["int", "long", "float"].includes(type.kind)) return undefined;
  if (type.kind === "float" && type.precision === "f64") return { kind: "float", values };
  try {
    const builder = builderFor(type);
    builder.addAll(values);
    return builder.finish();
  } catch (error) {
    if (error instanceof ConversionError) return undefined;
    throw error;
  }
}

function valueOf(table: Table, cell: string, column: number, { kind }: ValueType): unknown {
  if (kind === "sequence" || kind === "char") return cell;
  const value =
    (kind === "bool" ? boolOf(cell) : undefined) ??
    table.number(cell, column, kind === "int" || kind === "long");
  if (value !== undefined) return value;
  throw new ConversionError(
    `expected ${kind}, but ${cell ? `found ${quote(cell)}` : "the cell is empty"}`,
  );
}
