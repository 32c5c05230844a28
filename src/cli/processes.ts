/** Runs child processes so that none outlives us. */
import { spawn, type SpawnOptions } from "node:child_process";
import { constants } from "node:os";
import { Reported } from "./errors.ts";

export interface Ending {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
  /** What the child wrote to the descriptors that are pipes. */
  readonly output: string;
}

const INTERRUPTS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** A `detached` child is stopped together with its own children. `hear` gets its output instead. */
export async function runChild(
  command: string,
  args: readonly string[],
  options: SpawnOptions,
  hear?: (chunk: Buffer) => void,
): Promise<Ending> {
  const child = spawn(command, args, options);
  let interrupt: NodeJS.Signals | undefined;
  const forward = (signal: NodeJS.Signals): void => {
    interrupt = signal;
    if (child.pid !== undefined && child.exitCode === null)
      process.kill(options.detached ? -child.pid : child.pid, "SIGTERM");
  };
  INTERRUPTS.forEach((signal) => process.on(signal, forward));
  try {
    let output = "";
    for (const stream of child.stdio)
      stream?.on("data", hear ?? ((chunk: Buffer) => (output += chunk.toString())));
    const ending = await new Promise<Ending>((resolve, reject) => {
      child.on("error", reject).on("close", (code, signal) => resolve({ code, signal, output }));
    });
    if (ending.signal === "SIGINT") interrupt = "SIGINT";
    if (interrupt) throw new Reported(128 + constants.signals[interrupt]);
    return ending;
  } finally {
    INTERRUPTS.forEach((signal) => process.off(signal, forward));
  }
}
