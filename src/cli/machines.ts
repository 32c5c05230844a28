/**
 * Turns `--machine NAME|FILE`, `--ranks`, `--layer` and `--router` into a simulation, or a usage
 * error. src/machines/simulation.ts says how to launch one, and gives the arguments for real MPI.
 */
import { existsSync, readFileSync, statSync } from "node:fs";
import { BUILT_IN_MACHINES } from "../machines/built-in.ts";
import { MachineError } from "../machines/machine.ts";
import { parseMachine } from "../machines/parse.ts";
import { simulation, type Messaging, type Simulation } from "../machines/simulation.ts";
import { reasonOf, UsageError } from "./errors.ts";

const LARGEST_FILE = 1 << 20;

/** A built-in name wins over a file of that name, which can be given as `./cm5`. */
export function prepareSimulation(machine: string, ranks: number, choice?: Messaging): Simulation {
  try {
    const text = BUILT_IN_MACHINES.get(machine) ?? readMachineFile(machine);
    return simulation(parseMachine(text, machine), ranks, choice);
  } catch (error) {
    throw error instanceof MachineError ? new UsageError(error.message) : error;
  }
}

function readMachineFile(path: string): string {
  if (!existsSync(path)) {
    const names = [...BUILT_IN_MACHINES.keys()].join(", ");
    throw new UsageError(`the machine ${path} is neither a file nor one of ${names}`);
  }
  try {
    if (statSync(path).size > LARGEST_FILE) throw new Error("it is larger than 1 MiB");
    return new TextDecoder().decode(readFileSync(path));
  } catch (error) {
    throw new UsageError(`cannot read ${path}: ${reasonOf(error)}`);
  }
}
