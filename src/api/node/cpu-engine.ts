/** The library's `cpu` back end. One child process holds the globals and the handles, and is started again after a failure. */
import { closeSync } from "node:fs";
import type { TypedValue } from "../../../runtime/js/columns.ts";
import { formatOf } from "../../../runtime/js/formats.ts";
import type { Keeper, Range } from "../../../runtime/js/handles.ts";
import {
  FIRST_RUN,
  type Caller,
  type Outcome,
  type Request,
  type Run,
} from "../../../runtime/js/instance.ts";
import { NeslError } from "../../../runtime/js/nesl-error.ts";
import type { ValueType } from "../../../runtime/js/value-types.ts";
import { printServed, printServer, type Units } from "../../backends/c/units.ts";
import type { ImpProgram } from "../../backends/imp/ir.ts";
import { TARGETS } from "../../backends/targets.ts";
import { Signalled, Unavailable } from "../../node/errors.ts";
import { namelessFile } from "../../node/temporary.ts";
import { cRecipe } from "../../node/toolchains/c.ts";
import { withExecutable } from "../../node/toolchains/cache.ts";
import { findCompiler, type Compiler } from "../../node/toolchains/compilers.ts";
import type { Engine } from "../engines.ts";
import { Server, type ServerFiles } from "./server.ts";

export class CpuEngine implements Engine, Keeper {
  readonly target = TARGETS.c;
  readonly keeper = this;
  readonly longPorts = 1;
  epoch = 0;
  private readonly compiler: Compiler;
  private readonly files: ServerFiles;
  private server?: Server;
  /** The ports to empty before the next command. */
  private readonly unused: Range[] = [];

  constructor(private readonly caller: Caller) {
    try {
      this.compiler = findCompiler();
      this.files = { saved: namelessFile(), exchange: namelessFile() };
    } catch (error) {
      throwUnavailable(error);
    }
  }

  load(unit: ImpProgram): Run<Promise<Outcome>> {
    const source = printServed(unit);
    return async (request) => {
      const server = await this.running();
      const number = server.numberOf(source) ?? (await this.build(source, server));
      return this.call(server, number, request);
    };
  }

  async read(range: Range, type: ValueType): Promise<TypedValue> {
    const server = await this.running();
    server.send(range, formatOf(type));
    return (await this.answerOf(server)) as TypedValue;
  }

  clear(range: Range): void {
    if (!this.server?.isAlive) return void this.unused.push(range);
    const { server } = this;
    server.clear(range);
    // A call that follows at once takes this along, and spares the server a waking.
    setImmediate(() => server.flush());
  }

  async close(): Promise<void> {
    await this.server?.stop();
    Object.values(this.files).forEach(closeSync);
  }

  private call(server: Server, unit: number, request: Request): Promise<Outcome> {
    const { inputs, copies, kept, used } = request;
    for (const input of inputs) server.fill(input);
    for (const copy of copies) server.copy(copy);
    server.run(unit);
    if (request === FIRST_RUN) server.save();
    if (kept) server.copy(kept);
    if (kept?.isSequence) server.send({ port: kept.port + 1, count: 1 }, "%i");
    server.clear(used);
    return this.answerOf(server).catch((error: unknown) => {
      this.unused.push(used);
      throw error;
    });
  }

  private async answerOf(server: Server): Promise<Outcome> {
    try {
      await server.answer();
      return this.caller.end();
    } finally {
      this.caller.end();
    }
  }

  private async running(): Promise<Server> {
    if (this.server?.isAlive) return this.server;
    const lose = (): void => void this.epoch++;
    const start = (path: string): Promise<Server> =>
      Server.start(path, this.files, this.caller, lose);
    const server = await withExecutable(
      printServer(),
      cRecipe(this.compiler, "server"),
      start,
    ).catch(throwUnavailable);
    for (const range of this.unused.splice(0)) server.clear(range);
    return (this.server = server);
  }

  private build(source: Units, server: Server): Promise<number> {
    const load = (path: string): Promise<number> => server.load(source, path);
    return withExecutable(source, cRecipe(this.compiler, "served"), load).catch(throwUnavailable);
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
