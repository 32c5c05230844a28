/** Runs child processes so that none outlives us. */
import { spawn, type SpawnOptions } from "node:child_process";
import { dirname } from "node:path";
import { Signalled, Unavailable } from "./errors.ts";

export interface ExitStatus {
  readonly code: number | null;
  readonly signal: NodeJS.Signals | null;
  /** What the child wrote to the descriptors that are pipes. */
  readonly output: string;
}

const INTERRUPTS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** One for each child. Node would warn of a leak if more than ten listened to the process itself. */
const listeners = new Set<(signal: NodeJS.Signals) => void>();

function tellListeners(signal: NodeJS.Signals): void {
  for (const listener of listeners) listener(signal);
}

/**
 * A `detached` child is stopped together with its own children. `onOutput` gets its output
 * instead, and stops it by throwing.
 */
export async function runChild(
  command: string,
  args: readonly string[],
  options: SpawnOptions,
  onOutput?: (chunk: Buffer, descriptor: number) => void,
): Promise<ExitStatus> {
  let interrupt: NodeJS.Signals | undefined;
  let stop = (): void => undefined;
  const forward = (signal: NodeJS.Signals): void => {
    interrupt = signal;
    stop();
  };
  // Before the child exists, or an early signal would end us and leave it running.
  if (listeners.size === 0) INTERRUPTS.forEach((signal) => process.on(signal, tellListeners));
  listeners.add(forward);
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
          if (!onOutput) output += chunk.toString();
          else if (thrown.length === 0) onOutput(chunk, descriptor);
        } catch (error) {
          thrown.push(error);
          stop();
        }
      });
    });
    const status = await new Promise<ExitStatus>((resolve, reject) => {
      child.on("error", reject).on("close", (code, signal) => resolve({ code, signal, output }));
    });
    if (status.signal === "SIGINT") interrupt = "SIGINT";
    if (interrupt) throw new Signalled(interrupt);
    if (thrown.length > 0) throw thrown[0];
    return status;
  } finally {
    listeners.delete(forward);
    if (listeners.size === 0) INTERRUPTS.forEach((signal) => process.off(signal, tellListeners));
  }
}

export async function makePipes(...paths: string[]): Promise<void> {
  const { code, output } = await runChild("mkfifo", paths, { stdio: ["ignore", "pipe", "pipe"] });
  if (code !== 0)
    throw new Unavailable(`cannot make a pipe in ${dirname(paths[0])}: ${output.trim()}`);
}
