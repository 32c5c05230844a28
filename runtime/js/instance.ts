/**
 * A runtime that keeps the program's globals between the calls of a JavaScript caller.
 * A failed call leaves it as it was.
 */
import { RuntimeFailure, type RuntimeBase, type Tables } from "./base.ts";
import { copyEchoed, leavesOf, type TypedValue } from "./columns.ts";
import type { Echoed } from "./echo.ts";
import { formatOf } from "./formats.ts";
import type { Keeper, Range } from "./handles.ts";
import { NeslError } from "./nesl-error.ts";
import { intInput, type PortInput } from "./ports.ts";
import type { Program } from "./program.ts";
import { Runtime } from "./runtime.ts";
import type { Io, System } from "./system.ts";
import type { Scalar, ValueType } from "./value-types.ts";

export interface Settings {
  readonly seed?: number;
  readonly print?: (text: string) => void;
}

/** The first elements of a caller's `GPUBuffer`. */
export interface DeviceArray {
  readonly buffer: GPUBuffer;
  readonly length: number;
  readonly element: Scalar;
}

export type ArrayInput = DeviceArray & { readonly port: number };
/** Fills a range with what the ports from `from` on hold. */
export type Copy = Range & { readonly from: number };

export interface Request {
  readonly inputs: readonly PortInput[];
  readonly copies: readonly Copy[];
  readonly arrays: readonly ArrayInput[];
  /** The ports to empty afterwards. */
  readonly used: Range;
  /** Where a result that is kept goes. The outcome of a sequence is then its length. */
  readonly kept?: Copy & { readonly isSequence: boolean };
}

/** The run that computes the globals. */
export const FIRST_RUN: Request = {
  inputs: [],
  copies: [],
  arrays: [],
  used: { port: 0, count: 0 },
};

/** Runs a unit. */
export type Run<Result = Outcome> = (request: Request) => Result;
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

/** What is common to the runtimes in JavaScript. */
export abstract class Instance<R extends RuntimeBase<object>> {
  readonly longPorts = 2;

  constructor(
    protected readonly rt: R,
    protected readonly caller: Caller,
  ) {}

  clear({ port, count }: Range): void {
    for (let k = 0; k < count; k++) this.rt.export(port + k, 0);
  }

  protected fill({ inputs, copies }: Request): void {
    for (const { port, column } of inputs) this.rt.supply(port, leavesOf(column));
    for (const copy of copies) this.copy(copy);
  }

  /** After a run that has succeeded. */
  protected outcomeOf({ kept }: Request): Outcome {
    if (!kept) return this.caller.end();
    this.copy(kept);
    const length = kept.isSequence ? Number(this.rt.peek(kept.port + 1)) : 0;
    return { type: { kind: "int" }, column: intInput(0, length).column };
  }

  /** What `echo` takes to give the caller a kept value. */
  protected echoOf({ port, count }: Range, type: ValueType): [string, ReturnType<R["peek"]>[]] {
    const format = formatOf(type).replace(/%./g, (field) => (field === "%l" ? "%w" : field));
    return [
      format,
      Array.from({ length: count }, (_, k) => this.rt.peek(port + k) as ReturnType<R["peek"]>),
    ];
  }

  private copy({ from, port, count }: Copy): void {
    for (let k = 0; k < count; k++) this.rt.export(port + k, this.rt.peek(from + k));
  }
}

export class JsInstance extends Instance<Runtime> implements Keeper {
  readonly epoch = 0;
  private isRunning = false;

  constructor(caller: Caller) {
    super(new Runtime(NO_TABLES, caller), caller);
  }

  load(program: Program<Runtime, void>): Run {
    const { rt, caller } = this;
    rt.tables = program.tables;
    const main = program.link(rt);
    return (request) => {
      if (this.isRunning) throw new NeslError("argument", "`print` may not call the program");
      [rt.tables, rt.depth] = [program.tables, 0];
      this.isRunning = true;
      try {
        this.fill(request);
        main(caller.seed);
        return this.outcomeOf(request);
      } finally {
        this.isRunning = false;
        this.clear(request.used);
        caller.end();
      }
    };
  }

  read(range: Range, type: ValueType): TypedValue {
    this.rt.echo(...this.echoOf(range, type));
    return this.caller.end() as TypedValue;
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
