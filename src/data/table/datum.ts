/**
 * A table as a datum. The type says how to read it: a sequence takes an element from each row, a
 * tuple of sequences takes the columns, and anything else is a single row. Within a row each scalar
 * or string takes a cell, and a sequence at its end takes the cells that are left.
 */
import { ANYTHING, join, tupleType, type Unknowns } from "../../../runtime/js/unknowns.ts";
import { isString, typeText, unwrapped } from "../../../runtime/js/value-types.ts";
import type { Column, OpenType, Shape, ValueType } from "../../../runtime/js/value-types.ts";
import { offerShape } from "../../../runtime/js/values-in.ts";
import { DataError, type Datum, type ReadOptions } from "../datum.ts";
import { assemble, cellsOf, elementOf, fieldsOf, isAny, isCell, tableColumn } from "../fields.ts";
import { normalised } from "../numerals.ts";
import { counted, GARBLED, looksGarbled, quote } from "../text.ts";
import { findDelimiter } from "./delimiters.ts";
import { EarlyReader } from "./early-reader.ts";
import { findHeading, sampleOf } from "./heading.ts";
import { RowReader } from "./rows.ts";
import { Table, type Lines } from "./table.ts";

const SAMPLE_BYTES = 1 << 16;
const WIDEST_GUESSED_TUPLE = 16;

/** The lines of a whole file of `size` bytes, or else only the first of a file or a stream. */
export interface TableText {
  readonly lines: Lines;
  readonly size?: number;
}

export class TableDatum implements Datum {
  private readonly lines: Lines;
  private readonly isPartial: boolean;
  private opened?: Table;
  private early?: EarlyReader;

  constructor(
    private readonly text: TableText,
    /** If the file is named as a table. */
    private readonly usualDelimiter: string | undefined,
    private readonly options: ReadOptions,
  ) {
    this.lines = text.lines;
    this.isPartial = text.size === undefined;
  }

  offer(wrapped: OpenType, unknowns: Unknowns): void {
    const [type, table] = [unwrapped(wrapped), this.table(wrapped)];
    const shapes = table.columns.map((column) => table.shape(column, true));
    const element = elementOf(type);
    if (isAny(type))
      return offerShape(type, { kind: "sequence", element: rowShape(table, shapes) }, unknowns);
    if (element && isAny(element)) return offerShape(element, rowShape(table, shapes), unknowns);
    const { how, fields } = this.arrange(type, table);
    fields.forEach((field, k) => {
      const cell = elementOf(field) ?? field;
      for (const column of table.columns.slice(k, cell === field ? k + 1 : undefined)) {
        const shape = table.shape(column, isAny(cell));
        const isChar = cell.kind === "unknown" && cell.members && isString(shape);
        const isColumn = how === "columns" && fieldsOf(type)[k].kind === "unknown";
        offerShape(
          cell,
          isChar ? { kind: "char" } : isColumn ? { kind: "sequence", element: shape } : shape,
          unknowns,
        );
      }
    });
  }

  convert(type: ValueType): Column {
    const table = this.table(type);
    const fresh = this.readerFor(type);
    const reader = this.early?.take(type, table) ?? fresh;
    if (reader === fresh) {
      reader.reserve();
      table.newCells().forEach(this.lines(), (cells) => table.isData(cells) && reader.add(cells));
    }
    for (const warning of reader.warnings(table)) this.options.note(warning);
    if (this.arrange(type, table).how !== "row")
      return tableColumn(type, reader.rows, reader.take());
    if (reader.rows === 0)
      throw new DataError("its only row has a missing value, and cannot be dropped");
    return assemble(type, reader.take());
  }

  /** Refuses a type that the table does not fit. */
  readerFor(type: ValueType): RowReader {
    const table = this.table(type);
    const { how, fields } = this.arrange(type, table);
    this.requireFit(type, how, fields, table);
    return new RowReader(table, fields as ValueType[], how === "row");
  }

  private arrange(
    type: OpenType,
    table: Table,
  ): { how: "rows" | "columns" | "row"; fields: OpenType[] } {
    const [element, fields] = [elementOf(type), fieldsOf(type)];
    const isOneRow = table.rowCount === 1 && !this.isPartial;
    const isAcross = element && isCell(element) && isOneRow && table.columns.length > 1;
    if (element && !isAcross) return { how: "rows", fields: fieldsOf(element) };
    const columns = fields.flatMap(
      (field) => elementOf(field) ?? (isAny(field) && !isOneRow ? field : []),
    );
    const areColumns = !element && columns.length === fields.length && columns.every(isCell);
    return areColumns ? { how: "columns", fields: columns } : { how: "row", fields };
  }

  private requireFit(type: ValueType, how: string, fields: OpenType[], table: Table): void {
    const wanted = typeText(type);
    const { header } = table.heading;
    if (header && table.rowCount === 0 && !this.usualDelimiter)
      throw new DataError(
        `row ${header.row}: expected ${wanted}, but found only ${quote(header.cells.join())}`,
      );
    const rest = elementOf(fields[fields.length - 1]);
    if (!fields.slice(0, -1).every(isCell) || (rest && !isCell(rest)))
      throw new DataError(`a table cannot hold ${wanted}; JSON can`);
    if (how === "row" && this.isPartial)
      throw new DataError(
        `a batch must be a sequence of rows, or a tuple of columns, and not ${wanted}`,
      );
    if (how === "row" && table.rowCount !== 1)
      throw new DataError(`${wanted} takes one row, but the table has ${table.rowCount}`);
    const width = table.columns.length;
    // In a ragged table the row at fault says more.
    if (
      rest ||
      width === 0 ||
      width === fields.length ||
      (table.isRagged && !this.options.selection.isGiven)
    )
      return;
    const hint = width > fields.length ? "; choose after the file's name, as in #2 or #x,y" : "";
    const counts = `${counted(fields.length, "column")}, but the table has ${table.describeColumns()}`;
    throw new DataError(`${wanted} takes ${counts}${hint}`);
  }

  table(type: OpenType): Table {
    if (this.opened) return this.opened;
    const leaves = cellsOf(type);
    const isText = (leaf: OpenType): boolean => isString(leaf) || leaf.kind === "char";
    const mayBeText = (leaf: OpenType): boolean =>
      isText(leaf) || (leaf.kind === "unknown" && (leaf.members?.includes("char") ?? true));
    const wants = leaves.every(isText) ? "text" : leaves.every(mayBeText) ? "either" : "numbers";
    const sample = this.sample();
    if (looksGarbled(sample)) this.options.note(GARBLED);
    const found = findDelimiter(sample, this.usualDelimiter);
    const delimiter = found === "," && this.isOneColumn(type) ? "\t" : found;
    this.early = this.earlyReader(type);
    return (this.opened = new Table(
      this.lines,
      { delimiter, wants, early: this.early },
      this.options,
    ));
  }

  private earlyReader(type: OpenType): EarlyReader | undefined {
    const [{ size = 0 }, [first]] = [this.text, this.lines()];
    if (first.length === 0 || size < 2 * first.length) return undefined;
    const quiet = { ...this.options, note: () => undefined };
    const sample = new TableDatum(
      { lines: () => [Buffer.from(first)] },
      this.usualDelimiter,
      quiet,
    );
    return new EarlyReader(sample, type, size / first.length);
  }

  private sample(): string {
    let text = "";
    for (const lines of this.lines()) {
      text += lines.toString("utf8", 0, SAMPLE_BYTES);
      if (lines.length >= SAMPLE_BYTES || text.length >= SAMPLE_BYTES)
        return text.slice(0, text.lastIndexOf("\n") + 1) || text;
    }
    return text;
  }

  /** A spreadsheet saves one column of decimal commas with no delimiter to tell it from two columns. */
  private isOneColumn(type: OpenType): boolean {
    const { decimal, skipRows } = this.options;
    const cell = elementOf(type) ?? unwrapped(type);
    if (decimal === "point" || (!decimal && cell.kind !== "float" && cell.kind !== "unknown"))
      return false;
    const rows = sampleOf(this.lines(), ",");
    const { skipped } =
      skipRows === undefined ? findHeading(rows, "numbers") : { skipped: skipRows };
    const [above, data] = [
      rows.findLast(({ row }) => row <= skipped),
      rows.filter(({ row }) => row > skipped),
    ];
    const example = data.find(({ cells }) => cells.length === 2);
    const couldBe = data.every(
      ({ cells }) => cells.length <= 2 && normalised(cells.join(","), "comma"),
    );
    if (!example || !couldBe || (above?.cells.length ?? 0) > 1) return false;
    if (decimal || (above && !isAny(cell))) return true;
    if (isAny(cell) && !above && data.every(({ cells }) => cells.length === 2)) return false;
    if (this.options.selection.isGiven) return false;
    const both = "2 columns (--decimal point) or one number (--decimal comma)";
    throw new DataError(
      `row ${example.row}: ${quote(example.cells.join(","))} is ambiguous: it could be ${both}`,
    );
  }
}

/** What a row is when the type leaves that open. */
function rowShape(table: Table, shapes: readonly Shape[]): Shape {
  const element = shapes.reduce<Shape | undefined>((a, b) => a && join(a, b), ANYTHING);
  if (shapes.length === 0) return ANYTHING;
  if (shapes.length <= WIDEST_GUESSED_TUPLE && !(table.isRagged && element))
    return tupleType(shapes);
  return { kind: "sequence", element: element ?? shapes[0] };
}
