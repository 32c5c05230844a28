/** The options of `run` for a user's own data. */
import { InvalidArgumentError, Option, type Command } from "commander";
import type { DateOrder } from "../../data/dates.ts";
import type { DecimalMark } from "../../data/numerals.ts";
import { withPictureOptions, type PictureFlags } from "./pictures.ts";

export interface DataFlags extends PictureFlags {
  readonly entry?: string;
  readonly arg?: readonly string[];
  readonly decimal?: DecimalMark;
  readonly dates?: DateOrder;
  readonly missing?: string;
  readonly skipRows?: number;
  /** As `@FILE#PARTS`. */
  readonly stream?: string;
  readonly batch?: number;
  readonly header?: readonly string[];
  readonly output?: string;
  readonly json?: boolean;
}

function count(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Expected a whole number.");
}

function positive(text: string): number {
  if (count(text) > 0) return count(text);
  throw new InvalidArgumentError("Expected at least 1.");
}

function streamSource(text: string): string {
  if (/^(?:@.|-(?:#|$))/.test(text)) return text.replace(/^-/, "@-");
  throw new InvalidArgumentError("Expected @ and the name of a file, or - for standard input.");
}

export function withDataOptions(command: Command): Command {
  return withArgumentOptions(withPictureOptions(command))
    .option(
      "--stream <source>",
      "call it with a state and each batch of rows from @FILE, or - for standard input",
      streamSource,
    )
    .option("--batch <rows>", "the most rows in a batch (default: 262144)", positive)
    .option(
      "-o, --output <file>",
      "write the last value to a .json, .jsonl, .npy, .csv, .tsv, .arrow or .parquet file, or draw it as .svg or .png",
    )
    .option("--header <names>", "name the columns of that, or print it as CSV: a,b", (text) =>
      text.split(",").map((name) => name.trim()),
    )
    .option("--json", "print each value as a line of JSON");
}

export function withArgumentOptions(command: Command): Command {
  return command
    .option("--entry <name[:type]>", "call this function, and print only its result")
    .option(
      "--arg <value>",
      "its next argument: a NESL literal, or @FILE for CSV, TSV, JSON, .npy, Arrow, Parquet, Matrix Market or a number list",
      (value, earlier: string[] = []) => [...earlier, value],
    )
    .addOption(
      new Option("--decimal <mark>", "the decimal mark of tables that leave it open").choices([
        "point",
        "comma",
      ]),
    )
    .addOption(
      new Option("--dates <order>", "what comes first in a date like 01/02/24").choices([
        "dmy",
        "mdy",
        "ymd",
      ]),
    )
    .option("--missing <what>", "for a missing value: nan, drop its row, or a value to put there")
    .option("--skip-rows <n>", "how many rows come before the data of tables", count);
}
