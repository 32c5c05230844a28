/**
 * A table as a datum. The type says how to read it: a sequence takes an element from each row, a
 * tuple of sequences takes the columns, and anything else is a single row. Within a row each scalar
 * or string takes a cell, and a sequence at its end takes the cells that are left.
 */
import { ANYTHING, join, tupleType, type Unknowns } from "../../runtime/js/unknowns.ts";
import { isString, typeText, unwrapped } from "../../runtime/js/value-types.ts";
import type { Column, OpenType, Shape, ValueType } from "../../runtime/js/value-types.ts";
import { offerShape } from "../../runtime/js/values-in.ts";
import { Cells, findCells } from "./cells.ts";
import { DataError, type Datum } from "./datum.ts";
import { findHeading, sampleOf } from "./heading.ts";
import { normalised } from "./numerals.ts";
import { readFields } from "./table-rows.ts";
import { Table, type TableOptions } from "./table.ts";
import { counted, quote } from "./text.ts";

const WIDEST_GUESSED_TUPLE = 16;

/** The parts of a type that are no tuples. */
function fieldsOf(wrapped: OpenType): OpenType[] {
  const type = unwrapped(wrapped);
  return type.kind === "pair" ? [...fieldsOf(type.first), ...fieldsOf(type.rest)] : [type];
}

/** The element of a sequence that is no string. */
function elementOf(wrapped: OpenType): OpenType | undefined {
  const type = unwrapped(wrapped);
  return type.kind === "sequence" && !isString(type) ? unwrapped(type.element) : undefined;
}

const isCell = (type: OpenType): boolean => unwrapped(type).kind !== "pair" && !elementOf(type);
const isAny = (type: OpenType): boolean => type.kind === "unknown" && !type.members;

function cellsOf(type: OpenType): OpenType[] {
  return fieldsOf(type).flatMap((field) => {
    const element = elementOf(field);
    return element ? cellsOf(element) : [field];
  });
}

/** Puts columns, one for each field, together as a column of the type. */
function assemble(wrapped: OpenType, fields: Column[]): Column {
  const type = unwrapped(wrapped);
  if (type.kind !== "pair") return fields.splice(0, 1)[0];
  return { kind: "pair", first: assemble(type.first, fields), rest: assemble(type.rest, fields) };
}

export class TableDatum implements Datum {
  private opened?: Table;

  constructor(
    private readonly text: string,
    /** If the file is named as a table. */
    private readonly usualDelimiter: string | undefined,
    private readonly options: TableOptions,
    private readonly note: (message: string) => void,
  ) {}

  offer(wrapped: OpenType, unknowns: Unknowns): void {
    const [type, table] = [unwrapped(wrapped), this.table(wrapped)];
    const shapes = table.columns.map((column) => table.shape(column));
    const element = elementOf(type);
    if (isAny(type))
      return offerShape(type, { kind: "sequence", element: rowShape(table, shapes) }, unknowns);
    if (element && isAny(element)) return offerShape(element, rowShape(table, shapes), unknowns);
    const { how, fields } = this.arrange(type, table);
    fields.forEach((field, k) => {
      const cell = elementOf(field) ?? field;
      for (const shape of shapes.slice(k, cell === field ? k + 1 : undefined)) {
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
    const { how, fields } = this.arrange(type, table);
    this.requireFit(type, how, fields, table);
    const columns = readFields(table, fields as ValueType[]);
    for (const warning of table.warnings) this.note(warning);
    const lengths = Int32Array.of(table.rowCount);
    const whole = (elements: Column): Column => ({ kind: "sequence", lengths, elements });
    if (how === "rows") return whole(assemble(elementOf(type) ?? type, columns));
    return assemble(type, how === "columns" ? columns.map(whole) : columns);
  }

  private arrange(
    type: OpenType,
    table: Table,
  ): { how: "rows" | "columns" | "row"; fields: OpenType[] } {
    const [element, fields] = [elementOf(type), fieldsOf(type)];
    const isAcross = element && isCell(element) && table.rowCount === 1 && table.columns.length > 1;
    if (element && !isAcross) return { how: "rows", fields: fieldsOf(element) };
    const columns = fields.flatMap(
      (field) => elementOf(field) ?? (isAny(field) && table.rowCount !== 1 ? field : []),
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

  private table(type: OpenType): Table {
    if (this.opened) return this.opened;
    const leaves = cellsOf(type);
    const isText = (leaf: OpenType): boolean => isString(leaf) || leaf.kind === "char";
    const mayBeText = (leaf: OpenType): boolean =>
      isText(leaf) || (leaf.kind === "unknown" && (leaf.members?.includes("char") ?? true));
    const wants = leaves.every(isText) ? "text" : leaves.every(mayBeText) ? "either" : "numbers";
    let cells = findCells(this.text, this.usualDelimiter);
    if (cells.delimiter === "," && this.isOneColumn(type, cells))
      cells = new Cells(this.text, "\t");
    return (this.opened = new Table(cells, this.options, wants));
  }

  /** A spreadsheet saves one column of decimal commas with no delimiter to tell it from two columns. */
  private isOneColumn(type: OpenType, split: Cells): boolean {
    const { decimal, skipRows } = this.options;
    const cell = elementOf(type) ?? unwrapped(type);
    if (decimal === "point" || (!decimal && cell.kind !== "float" && cell.kind !== "unknown"))
      return false;
    const rows = sampleOf(split);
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
