/** Chooses the writer for a file, by its name. */
import { arrowWriter } from "./arrow.ts";
import { parquetWriter } from "./parquet.ts";
import type { Writer } from "./write-columns.ts";
import { writeNpy } from "./write-npy.ts";
import { writeCsv, writeJson, writeJsonLines } from "./write-text.ts";

export interface Format {
  load(): Writer | Promise<Writer>;
  readonly hasHeader?: boolean;
  /** Whether the text of more rows can follow that of some. If so, whether each piece needs the header. */
  readonly appends?: "with names" | "without names";
}

export const FORMATS: Partial<Record<string, Format>> = {
  ".json": { load: () => writeJson },
  ".jsonl": { load: () => writeJsonLines, hasHeader: true, appends: "with names" },
  ".npy": { load: () => writeNpy },
  ".csv": { load: () => writeCsv, hasHeader: true, appends: "without names" },
  ".tsv": {
    load: () => (value, write, header) => writeCsv(value, write, header, "\t"),
    hasHeader: true,
    appends: "without names",
  },
  ".arrow": { load: arrowWriter, hasHeader: true },
  ".feather": { load: arrowWriter, hasHeader: true },
  ".parquet": { load: parquetWriter, hasHeader: true },
};
