/**
 * A program that JavaScript calls. Its top-level statements are one unit. A function becomes another
 * when it is first called, and again for each new choice of its type variables.
 */
import { convertArguments, makeCall, type Callee } from "../../runtime/js/calls.ts";
import { Handles } from "../../runtime/js/handles.ts";
import { Caller, CallQueue, disposed, FIRST_RUN, type Outcome } from "../../runtime/js/instance.ts";
import { NeslError } from "../../runtime/js/nesl-error.ts";
import type { ClosedShape } from "../../runtime/js/value-types.ts";
import { borrow } from "../../runtime/webgpu/instance.ts";
import { evaluateLoadPath } from "../backends/interp/interpret.ts";
import type { KnownPorts } from "../flatten/layout/outlines.ts";
import { findRequested, shapesOf, type Requested } from "../frontend/exports.ts";
import { Session, type TypedProgram } from "../frontend/program.ts";
import { compileToImp } from "../pipelines.ts";
import { inPass } from "../source/internal-error.ts";
import type { SourceFile } from "../source/span.ts";
import { jsEngine, webGpuEngine, type Engine, type Platform } from "./engines.ts";
import { problemOf, toApiError } from "./errors.ts";
import { checkOptions } from "./options.ts";
import type * as api from "./public.d.ts";

type Unit = Callee<Outcome | Promise<Outcome>>;

export async function openProgram(
  source: string,
  options: api.Options,
  platform: Platform,
): Promise<api.Program> {
  checkOptions(source, options);
  const { backend = "js", float = backend === "webgpu" ? 32 : 64, files = {}, device } = options;
  const warnings: api.Problem[] = [];
  const session = new Session(
    {
      readFile: (path) =>
        Object.hasOwn(files, path) ? fileOf(path, files[path]) : platform.readFile(path),
      evaluate: evaluateLoadPath,
      warn: (warning) => warnings.push(problemOf(warning)),
    },
    `f${float}`,
  );
  const system = platform.newSystem();
  const caller = new Caller(options, system);
  const startEngine = async (): Promise<Engine> => {
    if (backend === "js") return jsEngine(caller);
    if (backend === "cpu") return platform.cpuEngine(caller);
    return webGpuEngine(
      caller,
      device === undefined ? await platform.leaseDevice() : borrow(device),
    );
  };
  let program: OpenProgram | undefined;
  const queue = new CallQueue();
  const dispose = (): Promise<void> => {
    if (program) program.handles.isOpen = false;
    return queue.close(async () => {
      await program?.engine.close();
      system?.closeAll();
      program = undefined;
    });
  };
  try {
    inPass("check", () => session.add(fileOf(options.file ?? "<source>", source)));
    program = new OpenProgram(session, await startEngine(), queue, options);
    await program.prepareGlobals();
  } catch (error) {
    await dispose();
    throw toApiError(error, warnings);
  }
  const method =
    (keeps: boolean) =>
    async (name: string, ...args: readonly unknown[]): Promise<unknown> => {
      try {
        if (!program) throw disposed();
        return await program.call(name, args, keeps);
      } catch (error) {
        throw toApiError(error);
      }
    };
  return {
    warnings,
    call: method(false) as api.Program["call"],
    keep: method(true) as api.Program["keep"],
    dispose,
  };
}

class OpenProgram {
  readonly handles: Handles;
  private readonly signatures = new Map<string, Requested>();
  private readonly units = new Map<string, Promise<Unit>>();
  private readonly ports: KnownPorts = new Map();

  constructor(
    private readonly session: Session,
    readonly engine: Engine,
    private readonly queue: CallQueue,
    private readonly options: Pick<api.Options, "fastMath">,
  ) {
    this.handles = new Handles(engine.keeper, queue);
  }

  async prepareGlobals(): Promise<void> {
    const unit = this.session.script.nextUnit();
    const statements = unit.monomorphic.statements.map((one) => ({ ...one, display: undefined }));
    if (statements.length === 0) return;
    const run = await this.load({ ...unit, monomorphic: { ...unit.monomorphic, statements } });
    await run(FIRST_RUN);
  }

  /** The arguments are copied before this returns. */
  call(name: string, values: readonly unknown[], keeps: boolean): Promise<unknown> {
    const signature = this.signatureOf(name);
    const args = convertArguments(signature, values, this.handles);
    const chosen = signature.types.length > 0 ? shapesOf(signature.types) : args.types;
    return this.queue.enqueue(async () => {
      const key = JSON.stringify([signature.name, chosen]);
      const unit = this.units.get(key) ?? this.compile(signature.name, chosen);
      this.units.set(key, unit);
      return makeCall(await unit, args, this.handles, keeps);
    });
  }

  private signatureOf(name: string): Requested {
    if (typeof name !== "string")
      throw new NeslError("argument", "a function's name must be a string");
    const signature = this.signatures.get(name) ?? findRequested(this.session, name);
    this.signatures.set(name, signature);
    return signature;
  }

  private async compile(name: string, types: readonly ClosedShape[]): Promise<Unit> {
    const call = inPass("check", () => this.session.call(name, types));
    return { port: call.port, inputs: [], run: await this.load(this.session.script.unitOf(call)) };
  }

  private async load(unit: TypedProgram): Promise<Unit["run"]> {
    const { engine } = this;
    const settings = { fusion: "ilp", serialise: true, shortcuts: true } as const;
    const imp = await compileToImp(unit, {
      ...settings,
      fastMath: this.options.fastMath,
      target: engine.target,
      ports: this.ports,
    });
    return inPass("print", () => engine.load(imp));
  }
}

/** As the command line would have read it. */
function fileOf(name: string, text: string): SourceFile {
  return { name, text: text.replace(/^\ufeff/, "").replace(/\r\n?/g, "\n") };
}
