/** The options of `run` for pictures of results, and for windows. */
import { Option, type Command } from "commander";
import { resolve } from "node:path";
import { HOST } from "../../node/local-server.ts";
import { KINDS, type Kind } from "../../pictures/plots/kinds.ts";
import { UsageError } from "../errors.ts";
import { isPicture } from "../picture-file.ts";
import { checkWritable } from "../files.ts";
import { integerIn } from "./integers.ts";

export interface PictureFlags {
  readonly plot?: Kind;
  readonly picture?: string;
  readonly events?: string;
  readonly port?: number;
}

export function withPictureOptions(command: Command): Command {
  const options = [
    new Option(
      "--plot <kind>",
      "how -o FILE.svg or FILE.png draws (default: by the value's type)",
    ).choices(KINDS),
    new Option(
      "--picture <file>",
      "serve no page, and write the last window to an .svg or .png file",
    ),
    new Option(
      "--events <file>",
      "serve no page, and take the windows' clicks and keys from a file",
    ),
    new Option("--port <n>", `the port on ${HOST} for the windows' page (default: any free one)`)
      .argParser(integerIn(0, 65535))
      .conflicts(["picture", "events"]),
  ];
  for (const option of options) command.addOption(option.helpGroup("Pictures and windows:"));
  return command;
}

export function checkPictureFlags({
  plot,
  picture,
  output,
}: PictureFlags & { readonly output?: string }): void {
  if (plot && !isPicture(output)) throw new UsageError("--plot needs -o FILE.svg or -o FILE.png");
  if (picture === undefined) return;
  if (!isPicture(picture)) throw new UsageError("--picture needs a name that ends in .svg or .png");
  if (output !== undefined && resolve(picture) === resolve(output))
    throw new UsageError(`--picture and --output both name ${picture}`);
  checkWritable(picture);
}
