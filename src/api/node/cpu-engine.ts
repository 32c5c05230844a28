/**
 * The library's `cpu` back end. Each unit is a child process that waits for calls, and is started
 * again after one fails. `runtime/c/program/server.h` is the other end.
 */
import { spawn, type ChildProcess } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { closeSync, openSync, unlinkSync } from "node:fs";
import type { Socket } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { RuntimeFailure } from "../../../runtime/js/base.ts";
import type { Caller, Outcome, PortInput, Run } from "../../../runtime/js/instance.ts";
import { NeslError } from "../../../runtime/js/nesl-error.ts";
import { CPU } from "../../backends/c/program.ts";
import { printUnits, SERVE_CALLS, type Units } from "../../backends/c/units.ts";
import type { ImpProgram } from "../../backends/imp/ir.ts";
import { TARGETS } from "../../backends/targets.ts";
import { encodeArgument, ValueDecoder } from "../../data/wire.ts";
import { reasonOf, Signalled, Unavailable } from "../../node/errors.ts";
import { failureOf } from "../../node/native-programs.ts";
import { cRecipe } from "../../node/toolchains/c.ts";
import { findCompiler } from "../../node/toolchains/compilers.ts";
import { withExecutable, type Recipe } from "../../node/toolchains/cache.ts";
import type { Engine } from "../engines.ts";

/** A first port and a count of 0. */
const NO_ARGUMENT = new Uint8Array(8);

export class CpuEngine implements Engine {
  readonly target = TARGETS.c;
  private readonly recipe: Recipe<Units>;
  /** A file without a name, through which the children share the globals. */
  private readonly globals: number;
  private readonly servers = new Set<Server>();

  constructor(private readonly caller: Caller) {
    try {
      this.recipe = cRecipe(findCompiler());
    } catch (error) {
      throwUnavailable(error);
    }
    const path = join(tmpdir(), `nessie-${randomBytes(16).toString("hex")}`);
    try {
      this.globals = openSync(path, "wx+", 0o600);
      unlinkSync(path);
    } catch (error) {
      throw new NeslError("unavailable", `cannot write in ${tmpdir()}: ${reasonOf(error)}`);
    }
  }

  load(unit: ImpProgram): Run<Promise<Outcome>> {
    const source = printUnits(unit, CPU, SERVE_CALLS);
    let current: Server | undefined;
    return async (inputs) => {
      if (!current?.isAlive) current = await this.start(source);
      try {
        await current.call(inputs.at(0));
        // The top-level statements run only once.
        if (inputs.length === 0) await current.stop();
        return this.caller.end();
      } finally {
        this.caller.end();
      }
    };
  }

  async close(): Promise<void> {
    await Promise.all([...this.servers].map((one) => one.stop()));
    closeSync(this.globals);
  }

  private async start(source: Units): Promise<Server> {
    const mark = `\x1e${randomBytes(16).toString("hex")}`;
    const child = await withExecutable(source, this.recipe, async (path) => {
      const started = spawn(path, ["--seed", String(this.caller.seed)], {
        stdio: ["inherit", "pipe", "inherit", "pipe", this.globals],
        env: { ...process.env, NESSIE_MARK: mark },
      });
      await once(started, "spawn");
      return started;
    }).catch(throwUnavailable);
    const started = new Server(child, mark, this.caller);
    this.servers.add(started);
    child.on("close", () => this.servers.delete(started));
    return started;
  }
}

function throwUnavailable(error: unknown): never {
  if (error instanceof Signalled) {
    // We have caught a signal in order to stop the C compiler. It was meant for the application.
    const { signal } = error;
    if (process.listenerCount(signal) === 0) process.kill(process.pid, signal);
    throw new NeslError("unavailable", `the C compiler was stopped by ${signal}`);
  }
  const isOfSystem = error instanceof Unavailable || (error instanceof Error && "syscall" in error);
  throw isOfSystem ? new NeslError("unavailable", error.message) : error;
}

class Server {
  isAlive = true;
  private readonly socket: Socket;
  private readonly output: Socket;
  private readonly ended: Promise<void>;
  private waiting?: { resolve(): void; reject(error: unknown): void };

  constructor(
    private readonly child: ChildProcess,
    mark: string,
    caller: Caller,
  ) {
    [this.output, this.socket] = [child.stdio[1] as Socket, child.stdio[3] as Socket];
    const decoder = new ValueDecoder(mark, {
      write: (bytes) => caller.write(bytes),
      echo: (value) => (value.format === "" ? this.waiting?.resolve() : caller.echo(value)),
    });
    const report: Buffer[] = [];
    const thrown: unknown[] = [];
    this.output.on("data", (chunk: Buffer) => {
      try {
        if (thrown.length === 0) decoder.push(chunk);
      } catch (error) {
        thrown.push(error);
        child.kill("SIGKILL");
      }
    });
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
  }

  async call(input: PortInput | undefined): Promise<void> {
    this.holdProcess("ref");
    try {
      await new Promise<void>((resolve, reject) => {
        this.waiting = { resolve, reject };
        const pieces = input ? encodeArgument(input.port, input.column) : [NO_ARGUMENT];
        this.socket.cork();
        for (const piece of pieces) this.socket.write(piece);
        this.socket.uncork();
      });
    } finally {
      this.waiting = undefined;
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

  /** A child that is idle must not keep Node from exiting. It ends when Node does. */
  private holdProcess(method: "ref" | "unref"): void {
    if (this.isAlive) for (const handle of [this.child, this.socket, this.output]) handle[method]();
  }
}
