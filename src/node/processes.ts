/** Runs child processes so that none outlives us. */
import { spawn, type SpawnOptions } from "node:child_process";
import { Signalled } from "./errors.ts";

export interface Ending {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
  /** What the child wrote to the descriptors that are pipes. */
  readonly output: string;
}

const INTERRUPTS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/**
 * A `detached` child is stopped together with its own children. `hear` gets its output instead, and
 * stops it by throwing.
 */
export async function runChild(
  command: string,
  args: readonly string[],
  options: SpawnOptions,
  hear?: (chunk: Buffer, descriptor: number) => void,
): Promise<Ending> {
  let interrupt: NodeJS.Signals | undefined;
  let stop = (): void => undefined;
  const forward = (signal: NodeJS.Signals): void => {
    interrupt = signal;
    stop();
  };
  // Before the child exists, or an early signal would end us and leave it running.
  INTERRUPTS.forEach((signal) => process.on(signal, forward));
  try {
    const child = spawn(command, args, options);
    stop = () => {
      if (child.pid !== undefined && child.exitCode === null && child.signalCode === null)
        process.kill(options.detached ? -child.pid : child.pid, "SIGTERM");
    };
    let output = "";
    const thrown: unknown[] = [];
    child.stdio.forEach((stream, descriptor) => {
      stream?.on("data", (chunk: Buffer) => {
        try {
          if (!hear) output += chunk.toString();
          else if (thrown.length === 0) hear(chunk, descriptor);
        } catch (error) {
          thrown.push(error);
          stop();
        }
      });
    });
    const ending = await new Promise<Ending>((resolve, reject) => {
      child.on("error", reject).on("close", (code, signal) => resolve({ code, signal, output }));
    });
    if (ending.signal === "SIGINT") interrupt = "SIGINT";
    if (interrupt) throw new Signalled(interrupt);
    if (thrown.length > 0) throw thrown[0];
    return ending;
  } finally {
    INTERRUPTS.forEach((signal) => process.off(signal, forward));
  }
}
