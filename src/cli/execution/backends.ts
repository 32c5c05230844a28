/** The back ends of `run`. Each compiles a program and runs it, or fails; none falls back on another. */
import { cpus } from "node:os";
import type { Frame, RuntimeBase, Stats } from "../../../runtime/js/base.ts";
import { leavesOf } from "../../../runtime/js/columns.ts";
import type { PortInput } from "../../../runtime/js/ports.ts";
import { Runtime } from "../../../runtime/js/runtime.ts";
import { openDevice, type OpenDevice } from "../../../runtime/node/gpu.ts";
import { GpuRuntime } from "../../../runtime/webgpu/runtime.ts";
import { CPU } from "../../backends/c/program.ts";
import { printUnits } from "../../backends/c/units.ts";
import { printCuda } from "../../backends/cuda/print.ts";
import { Interpreter } from "../../backends/interp/interpret.ts";
import type { Costs } from "../../backends/interp/meter.ts";
import { evaluate } from "../../backends/js/evaluate.ts";
import { printJs } from "../../backends/js/print.ts";
import { TARGETS } from "../../backends/targets.ts";
import { printWgsl } from "../../backends/wgsl/print.ts";
import type { TypedProgram } from "../../frontend/program.ts";
import { failureOf, forCaller } from "../../node/native-programs.ts";
import { cRecipe } from "../../node/toolchains/c.ts";
import { findCompiler } from "../../node/toolchains/compilers.ts";
import { withExecutable } from "../../node/toolchains/cache.ts";
import { cudaRecipe, findCuda } from "../../node/toolchains/cuda.ts";
import { inPass } from "../../source/internal-error.ts";
import { isValidating, translate, type CompilerFlags } from "../options/compiler.ts";
import type { MpiFlags } from "../options/mpi.ts";
import { eachRun, type Caller } from "./caller.ts";
import { runOnRanks } from "./mpi.ts";
import { driverFor, runNative } from "./native.ts";
import { noteSlowDoubles } from "./slow-doubles.ts";

export interface RunRequest {
  readonly program: TypedProgram;
  readonly flags: CompilerFlags &
    MpiFlags & {
      readonly seed: number;
      readonly threads?: number;
      readonly adapter?: string;
      /** Whether `interp` counts work and depth. */
      readonly costs?: boolean;
    };
  readonly io: Caller;
  /** For `webgpu`: a device that serves several runs. */
  readonly open?: OpenDevice;
  /** To be called when compiling ends and running starts. */
  started(): void;
}

export type RunReport = Stats & Partial<Costs> & { device: string; runSeconds?: number };

const NODE = `Node ${process.versions.node}`;

function supply(rt: Pick<RuntimeBase<object>, "supply">, inputs: readonly PortInput[]): void {
  for (const { port, column } of inputs) rt.supply(port, leavesOf(column), "adopt");
}

async function interp({ program, flags, io, started }: RunRequest): Promise<RunReport> {
  const options = {
    seed: flags.seed,
    costs: flags.costs,
    validate: isValidating(),
  };
  started();
  const interpreter = new Interpreter(program, options, io);
  await eachRun(io, (inputs) => interpreter.run(inputs));
  const { costs } = interpreter.effort();
  return {
    device: NODE,
    kernels: 0,
    dispatches: 0,
    readbacks: 0,
    peakBytes: process.resourceUsage().maxRSS * 1024,
    ...costs,
  };
}

async function js({ program, flags, io, started }: RunRequest): Promise<RunReport> {
  const imp = await translate(program, flags, TARGETS.js);
  const compiled = inPass("print JavaScript", () => evaluate<Runtime, undefined>(printJs(imp)));
  started();
  const rt = new Runtime(compiled.tables, io);
  const main = compiled.link(rt);
  await eachRun(io, (inputs) => (supply(rt, inputs), main(flags.seed)));
  return { device: NODE, ...rt.stats };
}

async function webgpu({
  program,
  flags,
  io,
  open: given,
  started,
}: RunRequest): Promise<RunReport> {
  const imp = await translate(program, flags, TARGETS.wgsl);
  const compiled = inPass("print WGSL", () => evaluate<GpuRuntime, Frame>(printWgsl(imp)));
  const open = given ?? (await openDevice(flags.adapter));
  started();
  const rt = new GpuRuntime(compiled.tables, io, open.device);
  const main = compiled.link(rt);
  await eachRun(io, (inputs) => (supply(rt, inputs), rt.run(main(flags.seed)))).finally(() =>
    given ? undefined : open.device.destroy(),
  );
  // The note comes last, so that an error is always the first thing on standard error.
  if (open.isSoftware && !given)
    io.writeError(`nessie-ts: note: this ran on ${open.description}\n`);
  return { device: open.description, ...rt.stats };
}

async function cpu({ program, flags, io, started }: RunRequest): Promise<RunReport> {
  const compiler = findCompiler();
  const imp = await translate(program, flags, TARGETS.c);
  return withExecutable(
    inPass("print C", () => printUnits(imp, CPU, driverFor(io))),
    cRecipe(compiler),
    async (path) => {
      started();
      const args = ["--seed", flags.seed, "--threads", flags.threads ?? 0];
      const { threads, ...stats } = await runNative<Omit<Stats, "readbacks"> & { threads: number }>(
        path,
        args,
        io,
      );
      const device = `${cpus().at(0)?.model.trim() ?? process.arch}, ${threads} ${threads === 1 ? "thread" : "threads"}`;
      return { device, readbacks: 0, ...stats };
    },
  );
}

async function cuda({ program, flags, io, started }: RunRequest): Promise<RunReport> {
  const toolchain = await findCuda();
  const imp = await translate(program, flags, TARGETS.cuda);
  const source = inPass("print CUDA", () => forCaller(printCuda(imp), driverFor(io)));
  return withExecutable(source, cudaRecipe(toolchain), async (path) => {
    started();
    const stats = await runNative<Stats>(path, ["--seed", flags.seed], io);
    if (flags.float === undefined) noteSlowDoubles(imp, toolchain, io);
    return { device: toolchain.device, ...stats };
  });
}

const mpi = (request: RunRequest): Promise<RunReport> => runOnRanks(request, failureOf);

export const BACKENDS = { interp, js, cpu, webgpu, cuda, mpi };
