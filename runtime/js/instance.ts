/**
 * A runtime that keeps the program's globals between the calls of a JavaScript caller.
 * A failed call leaves it as it was.
 */
import { RuntimeFailure, type RuntimeBase, type Tables } from "./base.ts";
import { copyEchoed, leavesOf, type TypedValue } from "./columns.ts";
import type { Echoed } from "./echo.ts";
import { NeslError } from "./nesl-error.ts";
import type { Program } from "./program.ts";
import { Runtime } from "./runtime.ts";
import type { Io, System } from "./system.ts";
import type { Column } from "./value-types.ts";

export interface Settings {
  readonly seed?: number;
  readonly print?: (text: string) => void;
}

/** A value for the ports from `port` on. */
export interface PortInput {
  readonly port: number;
  readonly column: Column;
}

/** Runs a unit. Only one that is supplied with an argument has a result. */
export type Run<Result = Outcome> = (inputs: readonly PortInput[]) => Result;
export type Outcome = TypedValue | undefined;

export const NO_TABLES: Tables = { sites: [], messages: [] };

/** The caller's side of a run: it takes the text that is printed, and the result. */
export class Caller implements Io {
  readonly seed: number;
  private readonly print: (text: string) => void;
  private readonly decoder = new TextDecoder();
  private unfinishedLine = "";
  private result: Outcome;

  constructor(
    { seed = 0, print }: Settings,
    readonly system?: System,
  ) {
    if (seed !== (seed | 0)) throw new NeslError("argument", "`seed` must be a 32-bit integer");
    if (print !== undefined && typeof print !== "function")
      throw new NeslError("argument", "`print` must be a function");
    this.seed = seed;
    this.print = print ?? ((text) => this.log(text));
  }

  write(bytes: Uint8Array): void {
    const text = this.decoder.decode(bytes, { stream: true });
    if (text) this.print(text);
  }

  echo(value: Echoed): void {
    try {
      this.result = copyEchoed(value);
    } catch (error) {
      throw error instanceof RangeError ? new RuntimeFailure(error.message) : error;
    }
  }

  /** Ends a run, whether or not it has failed. */
  end(): Outcome {
    const { result } = this;
    this.result = undefined;
    if (this.unfinishedLine) this.log("\n");
    return result;
  }

  /** The console takes whole lines only. */
  private log(text: string): void {
    const lines = text.split("\n");
    lines[0] = this.unfinishedLine + lines[0];
    this.unfinishedLine = lines.pop() ?? "";
    for (const line of lines) console.log("%s", line);
  }
}

/** Fills the ports, and gives the function that empties them again. */
export function fillPorts(rt: RuntimeBase<object>, inputs: readonly PortInput[]): () => void {
  const ports = inputs.flatMap(({ port, column }) => rt.supply(port, leavesOf(column)));
  return () => ports.forEach((port) => rt.export(port, 0));
}

export class JsInstance {
  private readonly rt: Runtime;
  private isRunning = false;

  constructor(private readonly caller: Caller) {
    this.rt = new Runtime(NO_TABLES, caller);
  }

  load(program: Program<Runtime, void>): Run {
    const { rt, caller } = this;
    rt.tables = program.tables;
    const main = program.link(rt);
    return (inputs) => {
      if (this.isRunning) throw new NeslError("argument", "`print` may not call the program");
      [rt.tables, rt.depth] = [program.tables, 0];
      const clearPorts = fillPorts(rt, inputs);
      this.isRunning = true;
      try {
        main(caller.seed);
        return caller.end();
      } finally {
        this.isRunning = false;
        clearPorts();
        caller.end();
      }
    };
  }
}

/** Lets asynchronous calls run one at a time, in the order in which they were made. */
export class CallQueue {
  private last: Promise<unknown> = Promise.resolve();
  private closing: Promise<void> | undefined;

  enqueue<T>(work: () => Promise<T>): Promise<T> {
    if (this.closing) return Promise.reject(disposed());
    const result = this.last.then(work);
    // Keeping the result here would keep it alive.
    this.last = result.then(ignore, ignore);
    return result;
  }

  /** Does `work` once, after all the calls so far. Later calls are refused. */
  close(work: () => void | Promise<void>): Promise<void> {
    return (this.closing ??= this.last.then(work));
  }
}

function ignore(): void {}

export function disposed(): NeslError {
  return new NeslError("argument", "the program has been disposed of");
}
