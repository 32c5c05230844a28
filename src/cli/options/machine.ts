/**
 * Turns `--machine NAME|FILE`, `--ranks`, `--layer` and `--router` into a simulation, or a usage
 * error. src/machines/simulation.ts says how to launch one, and gives the arguments for real MPI.
 */
import { BUILT_IN_MACHINES } from "../../machines/built-in.ts";
import { SettingsError } from "../../data/settings.ts";
import { parseMachine } from "../../machines/parse.ts";
import { simulation, type Messaging, type Simulation } from "../../machines/simulation.ts";
import { readIfThere } from "../../node/source-files.ts";
import { UsageError } from "../errors.ts";

/** A built-in name wins over a file of that name, which can be given as `./cm5`. */
export function prepareSimulation(machine: string, ranks: number, choice?: Messaging): Simulation {
  try {
    const text = BUILT_IN_MACHINES.get(machine) ?? readMachineFile(machine);
    return simulation(parseMachine(text, machine), ranks, choice);
  } catch (error) {
    throw error instanceof SettingsError ? new UsageError(error.message) : error;
  }
}

function readMachineFile(path: string): string {
  const file = readIfThere(path);
  if (file) return file.text;
  const names = [...BUILT_IN_MACHINES.keys()].join(", ");
  throw new UsageError(`the machine ${path} is neither a file nor one of ${names}`);
}
