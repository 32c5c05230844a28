/** Files, child processes and the environment under Node, all without the event loop. */
import type * as ChildProcess from "node:child_process";
import type * as Fs from "node:fs";
import { NO_STREAM, STDERR, STDIN, STDOUT, SystemFailure } from "../js/system.ts";
import type { OpenMode, System } from "../js/system.ts";
import { codeOf, isBrokenPipe, MOST_BYTES, Stream, systemError } from "./streams.ts";

/** In the C library's words, so that a program prints the same on every back end. */
const REASONS: Partial<Record<string, string>> = {
  EACCES: "Permission denied",
  EBADF: "Bad file descriptor",
  EFBIG: "File too large",
  EINVAL: "Invalid argument",
  EISDIR: "Is a directory",
  ELOOP: "Too many levels of symbolic links",
  EMFILE: "Too many open files",
  ENAMETOOLONG: "File name too long",
  ENOENT: "No such file or directory",
  ENOSPC: "No space left on device",
  ENOTDIR: "Not a directory",
  EPERM: "Operation not permitted",
  EPIPE: "Broken pipe",
  EROFS: "Read-only file system",
};

function withStatus<T>(action: () => T): T {
  try {
    return action();
  } catch (error) {
    const code = codeOf(error);
    if (code === undefined) throw error;
    throw new SystemFailure(REASONS[code] ?? (error as Error).message);
  }
}

interface Pipe {
  readonly ours: Stream;
  readonly theirs: number;
}

export class NodeSystem implements System {
  private readonly streams = new Map<number, Stream>();
  /** Numbers are not used twice, so a closed stream stays closed. */
  private opened = 0;

  constructor(
    private readonly fs: typeof Fs,
    private readonly processes: typeof ChildProcess,
    /** Flushes standard output, so that no visible effect overtakes it. */
    private readonly flush: () => void,
  ) {
    for (const descriptor of [STDIN, STDOUT, STDERR]) this.add(new Stream(fs, descriptor));
  }

  open(path: Uint8Array, mode: OpenMode): number {
    return withStatus(() => {
      if (path.includes(0)) throw systemError("EINVAL");
      return this.add(new Stream(this.fs, this.fs.openSync(Buffer.from(path), mode)));
    });
  }

  close(number: number): void {
    withStatus(() => {
      const stream = this.stream(number);
      this.streams.delete(number);
      stream.close();
    });
  }

  write(number: number, bytes: Uint8Array): void {
    this.flush();
    // A child that cannot write may have stopped reading.
    const drainAll = (): void => this.streams.forEach((stream) => stream.drain());
    withStatus(() => this.stream(number).write(bytes, drainAll));
  }

  read(number: number, limit: number, delimiters: Uint8Array): ReturnType<System["read"]> {
    this.flush();
    return withStatus(() => this.stream(number).read(limit, delimiters));
  }

  spawn(words: readonly string[], numbers: readonly number[]): number[] {
    this.flush();
    const pipes: (Pipe | undefined)[] = [];
    return withStatus(() => {
      try {
        const stdio = numbers.map((number, k) =>
          number === NO_STREAM
            ? (pipes[k] = this.pipe(k === STDIN)).theirs
            : this.stream(number).descriptor,
        );
        this.start(words, stdio);
        return numbers.map((number, k) => (pipes[k] ? this.add(pipes[k].ours) : number));
      } catch (error) {
        for (const pipe of pipes) pipe?.ours.close();
        throw error;
      } finally {
        for (const pipe of pipes) if (pipe) this.fs.closeSync(pipe.theirs);
      }
    });
  }

  run([command, ...args]: readonly string[], input: Uint8Array): Uint8Array {
    this.flush();
    return withStatus(() => {
      if (!command) throw systemError("ENOENT");
      const stdio: ChildProcess.StdioOptions = ["pipe", "pipe", "inherit"];
      const ending = this.processes.spawnSync(command, args, {
        input,
        stdio,
        maxBuffer: MOST_BYTES,
      });
      // A command need not read its input.
      if (ending.error && !isBrokenPipe(ending.error)) throw ending.error;
      return ending.stdout;
    });
  }

  environment(name: string): string {
    return Object.hasOwn(process.env, name) ? (process.env[name] ?? "") : "";
  }

  private add(stream: Stream): number {
    this.streams.set(this.opened, stream);
    return this.opened++;
  }

  private stream(number: number): Stream {
    const stream = this.streams.get(number);
    if (!stream) throw systemError("EBADF");
    return stream;
  }

  private start([command, ...args]: readonly string[], stdio: number[]): void {
    if (!command) throw systemError("ENOENT");
    const child = this.processes.spawn(command, args, { stdio }).on("error", () => {});
    child.unref();
    if (child.pid !== undefined) return;
    // `spawn` reports its error only through the event loop. `spawnSync` fails alike, and returns it.
    const { error } = this.processes.spawnSync(command, args, { stdio: "ignore", timeout: 1 });
    throw error ?? systemError("EINVAL");
  }

  /** Node's own pipes work only through the event loop, so this is a FIFO, unlinked once it is open. */
  private pipe(toChild: boolean): Pipe {
    const { fs } = this;
    if (process.platform === "win32")
      throw new SystemFailure("Cannot make a pipe: on Windows that needs WSL");
    const { O_RDONLY, O_WRONLY, O_NONBLOCK } = fs.constants;
    const folder = fs.mkdtempSync(`${process.env.TMPDIR || "/tmp"}/nessie-`);
    try {
      const path = `${folder}/pipe`;
      const env = { PATH: `/usr/bin:/bin:${process.env.PATH}` };
      if (this.processes.spawnSync("mkfifo", [path], { env }).status !== 0)
        throw new SystemFailure("Cannot make a pipe: `mkfifo` is missing or has failed");
      const reader = fs.openSync(path, O_RDONLY | O_NONBLOCK);
      const writer = fs.openSync(path, toChild ? O_WRONLY | O_NONBLOCK : O_WRONLY);
      const waitingReader = fs.openSync(path, O_RDONLY);
      if (!toChild) return { ours: new Stream(fs, waitingReader, reader), theirs: writer };
      fs.closeSync(reader);
      return { ours: new Stream(fs, writer), theirs: waitingReader };
    } finally {
      fs.rmSync(folder, { recursive: true });
    }
  }
}
