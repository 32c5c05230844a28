/** The text of the library, a file per topic. */
import anyType from "../../../stdlib/any-type.nesl?raw";
import dates from "../../../stdlib/dates.nesl?raw";
import files from "../../../stdlib/files.nesl?raw";
import formats from "../../../stdlib/formats.nesl?raw";
import hashTables from "../../../stdlib/hash-tables.nesl?raw";
import nesting from "../../../stdlib/nesting.nesl?raw";
import numerals from "../../../stdlib/numerals.nesl?raw";
import permuting from "../../../stdlib/permuting.nesl?raw";
import printing from "../../../stdlib/printing.nesl?raw";
import processes from "../../../stdlib/processes.nesl?raw";
import random from "../../../stdlib/random.nesl?raw";
import reductions from "../../../stdlib/reductions.nesl?raw";
import scalars from "../../../stdlib/scalars.nesl?raw";
import sequences from "../../../stdlib/sequences.nesl?raw";
import sets from "../../../stdlib/sets.nesl?raw";
import order from "../../../stdlib/order.nesl?raw";
import sorting from "../../../stdlib/sorting.nesl?raw";
import streams from "../../../stdlib/streams.nesl?raw";
import strings from "../../../stdlib/strings.nesl?raw";
import windows from "../../../stdlib/windows.nesl?raw";
import type { SourceFile } from "../../source/span.ts";

/** In the order of the manual. */
export const LIBRARY_SOURCES: readonly SourceFile[] = Object.entries({
  scalars,
  random,
  "any-type": anyType,
  sequences,
  permuting,
  reductions,
  nesting,
  sorting,
  order,
  sets,
  "hash-tables": hashTables,
  strings,
  numerals,
  dates,
  printing,
  streams,
  formats,
  files,
  processes,
  windows,
}).map(([topic, text]) => ({ name: `stdlib/${topic}.nesl`, text }));
