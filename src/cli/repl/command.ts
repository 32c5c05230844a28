/** `nessie-ts repl` */
import { Option, type Command } from "commander";
import type { ProcessIo } from "../../../runtime/node/io.ts";
import type { ReplFlags } from "./evaluator.ts";
import { Repl } from "./repl.ts";

export function replCommand(
  cli: Command,
  io: ProcessIo,
  parseSeed: (text: string) => number,
): void {
  cli
    .command("repl")
    .description("evaluate statements as they are typed or piped in")
    .addOption(
      new Option("--float <bits>", "the width of floats (default: 64)").choices(["32", "64"]),
    )
    .option("--seed <n>", "the seed of rand", parseSeed, 0)
    .action((flags: ReplFlags) => new Repl(flags, io).run());
}
