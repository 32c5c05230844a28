/**
 * Converts the rows of a large table during the first pass, as if its first rows stood for all. They nearly
 * always do, and a second pass is spared. If a later row changes a type, a decimal mark or the like, or cannot
 * be converted, this work is dropped, and the second pass gives the result or the error.
 */
import { ConversionError } from "../../../runtime/js/column-builders.ts";
import { Unknowns } from "../../../runtime/js/unknowns.ts";
import type { OpenType, ValueType } from "../../../runtime/js/value-types.ts";
import { DataError } from "../datum.ts";
import type { Cells } from "./cells.ts";
import type { TableDatum } from "./datum.ts";
import type { RowReader } from "./rows.ts";
import type { Table } from "./table.ts";

/** Later rows may be shorter than the first. Room that stays unused takes no memory. */
const SPARE_ROOM = 1.25;

export class EarlyReader {
  private reader?: RowReader;
  private assumed = "";

  /** The file is `scale` times as long as the sample. */
  constructor(sample: TableDatum, open: OpenType, scale: number) {
    try {
      const unknowns = new Unknowns();
      sample.offer(open, unknowns);
      const type = unknowns.close(open);
      this.assumed = JSON.stringify([type, sample.table(type).decisions()]);
      this.reader = sample.readerFor(type);
      this.reader.reserve(scale * SPARE_ROOM);
    } catch (error) {
      this.giveUp(error);
    }
  }

  add(cells: Cells): void {
    try {
      this.reader?.add(cells);
    } catch (error) {
      this.giveUp(error);
    }
  }

  /** The reader with all the rows in it, if the whole table has borne the sample out. */
  take(type: ValueType, table: Table): RowReader | undefined {
    const { reader } = this;
    this.reader = undefined;
    return this.assumed === JSON.stringify([type, table.decisions()]) ? reader : undefined;
  }

  private giveUp(error: unknown): void {
    if (!(error instanceof DataError || error instanceof ConversionError)) throw error;
    this.reader = undefined;
  }
}
