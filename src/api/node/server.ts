/** The child process of the `cpu` back end. `runtime/c/program/server.h` is the other end, and describes the commands. */
import { spawn, type ChildProcess } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import type { Socket } from "node:net";
import { RuntimeFailure } from "../../../runtime/js/base.ts";
import type { Range } from "../../../runtime/js/handles.ts";
import type { Caller, Copy } from "../../../runtime/js/instance.ts";
import type { PortInput } from "../../../runtime/js/ports.ts";
import { bytesOf, encodeArgument, ValueDecoder, type Exchange } from "../../data/wire.ts";
import { failureOf } from "../../node/native-programs.ts";
import { readAt, writeAt } from "../../node/temporary.ts";

const COMMANDS = ["fill", "copy", "clear", "send", "load", "run", "save", "answer"] as const;
/** The server ends so once it has reported a failure and saved its ports. */
const EXIT_SAVED = 3;

export type ServerFiles = Readonly<Record<"saved" | "exchange", number>>;

/** Commands wait for a `flush`, or until an `answer` is asked for. */
export class Server {
  isAlive = true;
  private readonly socket: Socket;
  private readonly output: Socket;
  private readonly ended: Promise<void>;
  private readonly units = new Map<object, number>();
  private readonly commands: Uint8Array[] = [];
  private exchanged = 0;
  private waiting?: { resolve(): void; reject(error: unknown): void };
  private readonly exchange: Exchange = {
    get: (into, at) => readAt(this.files.exchange, into, at),
    put: (bytes) => {
      try {
        writeAt(this.files.exchange, bytes, this.exchanged);
      } catch {
        // With a full disk, the socket still works.
        return false;
      }
      this.exchanged += bytes.length;
      return true;
    },
  };

  /** `onLoss` is called if it ends without having saved the handles. */
  static async start(
    path: string,
    files: ServerFiles,
    caller: Caller,
    onLoss: () => void,
  ): Promise<Server> {
    const mark = `\x1e${randomBytes(16).toString("hex")}`;
    const child = spawn(path, ["--seed", String(caller.seed)], {
      stdio: ["inherit", "pipe", "inherit", "pipe", files.saved, files.exchange],
      env: { ...process.env, NESSIE_MARK: mark },
    });
    await once(child, "spawn");
    child.on("close", (code) => code !== EXIT_SAVED && onLoss());
    return new Server(child, files, mark, caller);
  }

  private constructor(
    private readonly child: ChildProcess,
    private readonly files: ServerFiles,
    mark: string,
    caller: Caller,
  ) {
    [this.output, this.socket] = [child.stdio[1] as Socket, child.stdio[3] as Socket];
    const thrown: unknown[] = [];
    const guarded = (work: () => void): void => {
      try {
        if (thrown.length === 0) work();
      } catch (error) {
        thrown.push(error);
        child.kill("SIGKILL");
      }
    };
    const decoder = new ValueDecoder(
      mark,
      {
        write: (bytes) => caller.write(bytes),
        echo: (value) => (value.format === "" ? this.waiting?.resolve() : caller.echo(value)),
      },
      this.exchange,
    );
    const report: Buffer[] = [];
    this.output.on("data", (chunk: Buffer) => guarded(() => decoder.push(chunk)));
    this.socket.on("data", (chunk: Buffer) => report.push(chunk)).on("error", () => undefined);
    this.ended = new Promise((resolve) => {
      child.on("close", (code, signal) => {
        this.isAlive = false;
        const text = Buffer.concat(report).toString();
        const failure = text
          ? new RuntimeFailure(text)
          : signal === "SIGINT" || signal === "SIGHUP"
            ? new RuntimeFailure(`the program was stopped by ${signal}`)
            : failureOf({ code, signal, output: "" });
        this.waiting?.reject(thrown.length > 0 ? thrown[0] : failure);
        resolve();
      });
    });
    this.holdProcess("unref");
  }

  numberOf(unit: object): number | undefined {
    return this.units.get(unit);
  }

  /** Gives the unit's number. */
  async load(unit: object, path: string): Promise<number> {
    this.withText("load", path);
    await this.answer();
    return this.units.set(unit, this.units.size).size - 1;
  }

  fill(input: PortInput): void {
    this.command("fill");
    this.commands.push(...encodeArgument(input, this.exchange));
  }

  copy(copy: Copy): void {
    this.command("copy", copy, copy.from);
  }

  clear(range: Range): void {
    this.command("clear", range);
  }

  send(range: Range, format: string): void {
    this.withText("send", format, range);
  }

  run(unit: number): void {
    this.command("run", undefined, unit);
  }

  save(): void {
    this.command("save");
  }

  flush(): void {
    if (this.commands.length === 0) return;
    this.socket.cork();
    for (const piece of this.commands.splice(0)) this.socket.write(piece);
    this.socket.uncork();
  }

  async answer(): Promise<void> {
    this.command("answer");
    this.holdProcess("ref");
    try {
      await new Promise<void>((resolve, reject) => {
        this.waiting = { resolve, reject };
        if (!this.isAlive)
          reject(new RuntimeFailure("the process that runs the program has ended"));
        this.flush();
      });
    } finally {
      [this.waiting, this.exchanged] = [undefined, 0];
      this.holdProcess("unref");
    }
  }

  stop(): Promise<void> {
    this.holdProcess("ref");
    this.socket.end();
    // A process that the program has spawned may hold its standard output open.
    this.output.destroy();
    return this.ended;
  }

  private command(
    kind: (typeof COMMANDS)[number],
    { port, count }: Range = { port: 0, count: 0 },
    other = 0,
  ): void {
    this.commands.push(bytesOf(Int32Array.of(COMMANDS.indexOf(kind), port, count, other)));
  }

  private withText(kind: "send" | "load", text: string, range?: Range): void {
    const bytes = Buffer.from(text);
    this.command(kind, range, bytes.length);
    this.commands.push(bytes);
  }

  /** A child that is idle must not keep Node from exiting. It ends when Node does. */
  private holdProcess(method: "ref" | "unref"): void {
    if (this.isAlive) for (const handle of [this.child, this.socket, this.output]) handle[method]();
  }
}
