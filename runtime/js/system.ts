/**
 * The one operation by which a program reaches streams, processes, windows and its environment:
 * ints in, ints out. `stdlib/streams.nesl` makes the requests, and `runtime/c/io/system.h` serves
 * them too.
 *
 * A request is `call, operand, n` and `n` more ints. Its reply is 1 and what the table shows, or 0
 * and the reason for a failure. Requests may come end to end, one from each element of an
 * apply-to-each; the result is the length of each reply, and then the replies end to end.
 *
 * | Call        | Operand         | Further ints                       | Reply                   |
 * | ----------- | --------------- | ---------------------------------- | ----------------------- |
 * | open        | an `OpenMode`   | path                               | stream                  |
 * | close       | stream          |                                    |                         |
 * | write       | stream          | bytes                              |                         |
 * | read        | stream          | limit, delimiters                  | what stopped it, bytes  |
 * | spawn       |                 | three streams, words               | three streams           |
 * | run         | length of words | words, input                       | output                  |
 * | environment |                 | name                               | value                   |
 * | stopwatch   | 1 to restart it |                                    | seconds, nanoseconds    |
 * | screen      | its request     | see `Screen`                       | the screen's reply      |
 *
 * Each word ends with a 0.
 */
import type { Echoed } from "./echo.ts";

export interface Io {
  /** Standard output. */
  write(bytes: Uint8Array): void;
  /** Receives each top-level value in place of its text. */
  echo?(value: Echoed): void;
  /** Without it, as in a browser, whatever needs it gives a status that says so. */
  readonly system?: System;
  readonly screen?: Screen;
}

/** Where windows appear. `src/pictures/windows/requests.ts` gives the requests and their replies. */
export interface Screen {
  /** `data` is valid only during the call. */
  serve(request: number, data: Int32Array): readonly number[];
  /** For a host that cannot block. A program that can wait does so for this after each operation. */
  pause?(): Promise<void> | undefined;
}

export const [NO_STREAM, STDIN, STDOUT, STDERR] = [-1, 0, 1, 2];
/** What can stop a read, other than a delimiter. */
export const [END_OF_INPUT, LIMIT_REACHED] = [-1, -2];

const OPEN_MODES = ["r", "w", "a"] as const;
export type OpenMode = (typeof OPEN_MODES)[number];

/** A failure that the program sees as a status. */
export class SystemFailure extends Error {}

export interface System {
  open(path: Uint8Array, mode: OpenMode): number;
  close(stream: number): void;
  write(stream: number, bytes: Uint8Array): void;
  /** Consumes the delimiter, but leaves it out. A negative limit is none. */
  read(stream: number, limit: number, delimiters: Uint8Array): { stop: number; bytes: Uint8Array };
  /** Gives the streams back, with our end of a new pipe for each `NO_STREAM`. */
  spawn(words: readonly string[], streams: readonly number[]): number[];
  run(words: readonly string[], input: Uint8Array): Uint8Array;
  environment(name: string): string;
}

enum Call {
  Open,
  Close,
  Write,
  Read,
  Spawn,
  Run,
  Environment,
  Stopwatch,
  Screen,
}

/** They may be large, so they are copied only once, and that before the next request. */
export interface Replies {
  readonly length: number;
  copyTo(target: Pick<Int32Array, "set">): void;
}

type Reply = readonly ArrayLike<number>[];

const encode = (text: string): Uint8Array => new TextEncoder().encode(text);
const decode = (codes: Int32Array): string => new TextDecoder().decode(new Uint8Array(codes));
const wordsOf = (codes: Int32Array): string[] => decode(codes).split("\0").slice(0, -1);
const sizeOf = (parts: Reply): number => parts.reduce((size, { length }) => size + length, 0);

export class SystemCalls {
  private startedAt = performance.now();

  constructor(private readonly io: Io) {}

  serve(requests: Int32Array): Replies {
    const replies: Reply[] = [];
    for (let at = 0; at < requests.length;) {
      const [call, operand, count] = [requests[at], requests[at + 1], requests[at + 2]];
      replies.push(this.reply(call, operand, requests.subarray(at + 3, (at += 3 + count))));
    }
    const lengths = replies.map(sizeOf);
    const parts = [lengths, ...replies.flat()];
    return {
      length: sizeOf(parts),
      copyTo(target) {
        let filled = 0;
        for (const part of parts) {
          target.set(part, filled);
          filled += part.length;
        }
      },
    };
  }

  private get system(): System {
    if (this.io.system) return this.io.system;
    throw new SystemFailure("There are no files, processes or input here");
  }

  private reply(call: Call, operand: number, data: Int32Array): Reply {
    try {
      return [[1], ...this.perform(call, operand, data)];
    } catch (error) {
      if (error instanceof SystemFailure) return [[0], encode(error.message)];
      throw error;
    }
  }

  private perform(call: Call, operand: number, data: Int32Array): Reply {
    switch (call) {
      case Call.Open:
        return [[this.system.open(new Uint8Array(data), OPEN_MODES[operand])]];
      case Call.Close:
        if (operand < NO_STREAM || operand > STDERR) this.system.close(operand);
        return [];
      case Call.Write:
        if (operand === STDOUT) this.io.write(new Uint8Array(data));
        else this.system.write(operand, new Uint8Array(data));
        return [];
      case Call.Read: {
        const { stop, bytes } = this.system.read(operand, data[0], new Uint8Array(data.slice(1)));
        return [[stop], bytes];
      }
      case Call.Spawn:
        return [this.system.spawn(wordsOf(data.subarray(3)), [...data.subarray(0, 3)])];
      case Call.Run: {
        const input = new Uint8Array(data.subarray(operand));
        return [this.system.run(wordsOf(data.subarray(0, operand)), input)];
      }
      case Call.Environment:
        return [encode(this.system.environment(decode(data)))];
      case Call.Stopwatch: {
        if (operand === 1) this.startedAt = performance.now();
        const milliseconds = performance.now() - this.startedAt;
        return [[milliseconds / 1e3, (milliseconds % 1e3) * 1e6]];
      }
      case Call.Screen:
        if (!this.io.screen) throw new SystemFailure("No such device");
        return [this.io.screen.serve(operand, data)];
    }
  }
}
