/** What stands between a running program and the user: its output, its values, and the progress shown. */
import * as fs from "node:fs";
import { isatty } from "node:tty";
import type { Io } from "../../../runtime/js/base.ts";
import type { PortInput } from "../../../runtime/js/ports.ts";
import { STDERR } from "../../../runtime/js/system.ts";
import { Stream } from "../../../runtime/node/streams.ts";
import type { TypedProgram } from "../../frontend/program.ts";
import type { Progress } from "./progress.ts";
import type { Results } from "./results.ts";

export interface BufferedIo extends Io {
  flush(): void;
}

export interface Caller extends BufferedIo {
  readonly argument?: PortInput;
  /** For a program in parts, the inputs of each run. They may come from standard input, which is then not the program's. */
  readonly runs?: AsyncIterable<readonly PortInput[]>;
  /** Writes to standard error, after all earlier output. */
  writeError(text: string | Uint8Array): void;
  /** Whether a child process must leave standard error to `writeError`. */
  readonly ownsErrors: boolean;
}

/** Standard output. On a terminal it is written at once, and never into the line of progress. */
export function outputOf(io: BufferedIo, progress: Progress): Io["write"] {
  if (!isatty(1)) return (bytes) => io.write(bytes);
  return (bytes) => progress.writing(bytes, () => (io.write(bytes), io.flush()));
}

/** Standard error, after all earlier output. */
export function errorsOf(io: BufferedIo, progress: Progress): Caller["writeError"] {
  const errors = new Stream(fs, STDERR);
  return (text) => {
    const bytes = Buffer.from(text);
    io.flush();
    try {
      progress.writing(bytes, () => errors.write(bytes));
    } catch {
      // There is nowhere left to report that standard error is closed.
    }
  };
}

export function callerOf(
  io: BufferedIo,
  progress: Progress,
  results: Results,
  call: Pick<Caller, "argument" | "runs" | "ownsErrors" | "screen">,
): Caller {
  return {
    ...call,
    system: io.system,
    write: outputOf(io, progress),
    flush: () => io.flush(),
    echo: results.wantsValues ? (value) => results.receive(value) : undefined,
    writeError: errorsOf(io, progress),
  };
}

/** Makes each run of a program in this process. The next inputs are read while a run waits for its device. */
export async function eachRun(
  io: Caller,
  run: (inputs: readonly PortInput[]) => void | Promise<void>,
): Promise<void> {
  if (!io.runs) return run(io.argument ? [io.argument] : []);
  const runs = io.runs[Symbol.asyncIterator]();
  for (let next = await runs.next(); !next.done;) {
    const running = Promise.resolve(run(next.value)).then(() => io.flush());
    const reading = runs.next();
    // Its failure counts only after that of the run.
    reading.catch(() => undefined);
    await running;
    next = await reading;
  }
}

/**
 * What the names in a program show that it may do with the terminal: ask questions and the like, which
 * progress would disturb, or pass on or reopen its descriptors, which must then be the real ones.
 */
export function terminalUse({ statements }: TypedProgram): "none" | "streams" | "descriptors" {
  const texts = [...new Set(statements.map(({ syntax }) => syntax.span.file.text))];
  const mentions = (names: RegExp): boolean => texts.some((text) => names.test(text));
  if (mentions(/\bspawn\b|\/dev\//i)) return "descriptors";
  return mentions(/\b(?:stdin|stderr|prompt|shell_command)\b/i) ? "streams" : "none";
}
