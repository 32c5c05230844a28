/** The options of `run` for a user's own data. */
import { InvalidArgumentError, Option, type Command } from "commander";
import type { DecimalMark } from "../../data/numerals.ts";

export interface DataFlags {
  readonly entry?: string;
  readonly arg?: readonly string[];
  readonly decimal?: DecimalMark;
  readonly skipRows?: number;
  readonly output?: string;
  readonly json?: boolean;
}

function count(text: string): number {
  if (/^\d{1,9}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("Expected a whole number.");
}

export function withDataOptions(command: Command): Command {
  return withArgumentOptions(command)
    .option("-o, --output <file>", "write the last value to a .json, .npy, .csv or .tsv file")
    .option("--json", "print each value as a line of JSON");
}

export function withArgumentOptions(command: Command): Command {
  return command
    .option("--entry <name>", "call this function, and print only its result")
    .option(
      "--arg <value>",
      "its next argument: a NESL literal, or @FILE for JSON, .npy, CSV, TSV, Matrix Market or a number list",
      (value, earlier: string[] = []) => [...earlier, value],
    )
    .addOption(
      new Option("--decimal <mark>", "the decimal mark of tables that leave it open").choices([
        "point",
        "comma",
      ]),
    )
    .option("--skip-rows <n>", "how many rows come before the data of tables", count);
}
