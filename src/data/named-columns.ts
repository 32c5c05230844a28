/** The columns of an Arrow or Parquet file as a datum. The type says how to read them, as for a table of text. */
import { builderFor, Tagged, untagged } from "../../runtime/js/column-builders.ts";
import { tupleType, type Unknowns } from "../../runtime/js/unknowns.ts";
import { isString, typeText, unwrapped } from "../../runtime/js/value-types.ts";
import type { Column, OpenType, Shape, ValueType } from "../../runtime/js/value-types.ts";
import { offerShape } from "../../runtime/js/values-in.ts";
import { DataError, withLocation, type Datum, type ReadOptions } from "./datum.ts";
import { asColumn, elementOf, fieldsOf, isAny, isCell, tableColumn } from "./fields.ts";
import { filledShape } from "./missing.ts";
import { listed } from "./selection.ts";
import { counted, quote } from "./text.ts";
import { DROPPED, Tidier } from "./tidy.ts";

export interface NamedColumn {
  readonly name: string;
  /** Of one value. A date is a long of milliseconds. */
  readonly shape: Shape;
  readonly values: ArrayLike<unknown>;
}

export class ColumnsDatum implements Datum {
  private readonly columns: readonly NamedColumn[];

  constructor(
    columns: readonly NamedColumn[],
    private readonly options: ReadOptions,
  ) {
    this.columns = columns.flatMap(withoutRecords);
  }

  offer(wrapped: OpenType, unknowns: Unknowns): void {
    const shapes = this.columns.map((column) => this.shapeOf(column));
    const sequenceOf = (element: Shape): Shape => ({ kind: "sequence", element });
    const type = unwrapped(wrapped);
    const element = elementOf(type);
    if (isAny(element ?? type)) return offerShape(type, sequenceOf(tupleType(shapes)), unknowns);
    const fields = fieldsOf(element ?? type);
    shapes.forEach((shape, k) => {
      const isRest = this.restOf(type) !== undefined && k >= fields.length - 1;
      const field = fields.at(isRest ? -1 : k);
      if (field) offerShape(field, isRest || !element ? sequenceOf(shape) : shape, unknowns);
    });
  }

  convert(type: ValueType): Column {
    const [element, rest] = [elementOf(type), this.restOf(type)];
    const fields = element ? fieldsOf(element) : fieldsOf(type).map(elementOf);
    const fixed = fields.length - (rest ? 1 : 0);
    if (fields.includes(undefined)) throw new DataError(`a table cannot hold ${typeText(type)}`);
    if (rest ? this.columns.length < fixed : this.columns.length !== fixed) {
      const found = `${this.columns.length} (${listed(this.columns.map(({ name }) => name))})`;
      const hint =
        this.columns.length > fixed ? "; choose after the file's name, as in #2 or #x,y" : "";
      throw new DataError(
        `${typeText(type)} takes ${counted(fixed, "column")}, but the table has ${found}${hint}`,
      );
    }
    const types = this.columns.map((_, k) => (k < fixed ? fields[k] : rest) as ValueType);
    const { values, rows } = this.tidied(types);
    const columns = values.map((column, k) => {
      const ready = asColumn(types[k], column);
      if (ready) return ready;
      const builder = builderFor(types[k]);
      withLocation(
        ([row]) => this.place(rows?.[row] ?? row, k),
        () => builder.addAll(column),
      );
      return builder.finish();
    });
    const count = values[0].length;
    if (!rest) return tableColumn(type, count, columns);
    const across = builderFor(fields[fixed] as ValueType);
    for (let row = 0; row < count; row++)
      across.add(values.slice(fixed).map((column) => column[row]));
    return tableColumn(type, count, [...columns.slice(0, fixed), across.finish()]);
  }

  /** The type of the cells that a last sequence takes, unless the column there has sequences itself. */
  private restOf(type: OpenType): OpenType | undefined {
    const fields = fieldsOf(elementOf(type) ?? type);
    const cell = elementOf(type) && elementOf(fields[fields.length - 1]);
    const shape = this.columns.at(fields.length - 1)?.shape;
    return cell && isCell(cell) && shape && (shape.kind !== "sequence" || isString(shape))
      ? cell
      : undefined;
  }

  private shapeOf({ shape, values }: NamedColumn): Shape {
    return Array.isArray(values) && values.includes(null)
      ? filledShape(shape, this.options.missing)
      : shape;
  }

  /** `rows` are the numbers of those that are left, if any were dropped. */
  private tidied(types: readonly ValueType[]): { values: ArrayLike<unknown>[]; rows?: number[] } {
    const values = this.columns.map(({ values, shape }, k) => {
      const isPlain =
        !Array.isArray(values) &&
        (shape.kind === "float" ? this.options.missing === undefined : types[k].kind !== "float");
      if (isPlain) return values;
      let row = 0;
      const tidier = new Tidier(this.options);
      tidier.placeOf = () => this.place(row, k);
      tidier.survey(values);
      const tidy = (value: unknown, at: number): unknown => {
        row = at;
        return tidier.tidy(
          types[k],
          shape.kind === "float" && value !== null ? new Tagged(shape, value) : value,
          true,
        );
      };
      const column = withLocation(
        () => this.place(row, k),
        () => Array.from(values, tidy),
      );
      tidier.report();
      return column;
    });
    const gaps = values.filter((column) => Array.isArray(column) && column.includes(DROPPED));
    if (gaps.length === 0) return { values };
    const rows = Array.from(values[0], (_, row) => row).filter((row) =>
      gaps.every((column) => column[row] !== DROPPED),
    );
    this.options.note(`--missing dropped ${counted(values[0].length - rows.length, "row")}`);
    return { values: values.map((column) => rows.map((row) => column[row])), rows };
  }

  private place(row: number, column: number): string {
    return `row ${row + 1}, column ${quote(this.columns[column].name)}`;
  }
}

/** Each field of a column of records counts as a column. */
function withoutRecords(column: NamedColumn): NamedColumn[] {
  const { name, shape } = column;
  if (shape.kind !== "pair") return [column];
  const records = Array.from(column.values, (value) => untagged(value) as unknown[] | null);
  const rests = records.map(
    (items) => items && (items.length === 2 ? items[1] : new Tagged("tuple", items.slice(1))),
  );
  return [
    { name, shape: shape.first, values: records.map((items) => items && items[0]) },
    { name, shape: shape.rest, values: rests },
  ].flatMap(withoutRecords);
}
