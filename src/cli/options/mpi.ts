/** The options of `run` that belong to the mpi back end. */
import { Option, type Command } from "commander";
import { LAYERS, ROUTERS } from "../../machines/machine.ts";
import type { Messaging } from "../../machines/simulation.ts";
import { UsageError } from "../errors.ts";
import { integerIn } from "./integers.ts";

export interface MpiFlags extends Messaging {
  readonly ranks?: number;
  readonly machine?: string;
  readonly launcherArg?: readonly string[];
}

/** The messaging runtime numbers ranks in 16 bits. */
const MOST_RANKS = 65536;

export const SIMULATED_RANKS = 32;

/** Any of these options chooses mpi, unless another back end has been named, which is refused. */
export function withMpiOptions(command: Command): Command {
  const options = [
    new Option(
      "--ranks <n>",
      `processes for mpi (default: one per core, or ${SIMULATED_RANKS} simulated)`,
    ).argParser(integerIn(1, MOST_RANKS)),
    new Option("--machine <name|file>", "a machine to simulate, such as cm5"),
    new Option("--layer <name>", "how ranks send messages").choices(LAYERS),
    new Option("--router <name>", "how ranks exchange data").choices(ROUTERS),
    new Option(
      "--launcher-arg <argument>",
      "one more argument for mpirun; may be repeated",
    ).argParser((argument: string, earlier: readonly string[] = []) => [...earlier, argument]),
  ];
  for (const option of options) command.addOption(option.helpGroup("Message passing:"));
  return command.hook("preAction", () => {
    const given = options.find((o) => command.getOptionValue(o.attributeName()) !== undefined);
    const backend = String(command.getOptionValue("backend"));
    if (!given || backend === "mpi") return;
    if (backend !== "auto")
      throw new UsageError(`${given.long} is for --backend mpi, not for --backend ${backend}`);
    command.setOptionValue("backend", "mpi");
  });
}
