/** The map of the compiler: every pass from the typed program to imp, in order. */
import { generate, type GenerateOptions } from "./backends/imp/generate.ts";
import type { ImpProgram } from "./backends/imp/ir.ts";
import { validateImp } from "./backends/imp/validate.ts";
import type { Strategy } from "./flatten/bodies.ts";
import { flatten } from "./flatten/flatten.ts";
import type { VcodeUnit } from "./flatten/ir.ts";
import { simplifyVcode } from "./flatten/simplify.ts";
import { validateVcode } from "./flatten/validate.ts";
import type { CoreStmt, CoreUnit } from "./frontend/core/ir.ts";
import { optimiseCore } from "./frontend/core/optimise.ts";
import { validateCore } from "./frontend/core/validate.ts";
import type { TypedProgram } from "./frontend/program.ts";
import { Diagnostic } from "./frontend/source.ts";
import { specialise } from "./frontend/specialise/specialise.ts";
import { forkCalls } from "./lambda-cu/fork.ts";
import { fuse, type Fusion, type Schedule } from "./lambda-cu/fuse.ts";
import { joinInPlace } from "./lambda-cu/in-place.ts";
import type { CuUnit } from "./lambda-cu/ir.ts";
import { lower } from "./lambda-cu/lower.ts";
import { planMemory } from "./lambda-cu/memory.ts";
import { distinguishKernels } from "./lambda-cu/numbering.ts";
import { swapShortReductions } from "./lambda-cu/outer-lanes.ts";
import { keepResident } from "./lambda-cu/resident.ts";
import { tidy } from "./lambda-cu/tidy.ts";
import { validateLambdaCu } from "./lambda-cu/validate.ts";
import { chooseVersions } from "./lambda-cu/versions.ts";

/** The IR of each stage. */
export interface Stages {
  core: CoreUnit;
  vcode: VcodeUnit;
  "lambda-cu": CuUnit;
  fused: CuUnit;
  imp: ImpProgram;
}

/** Is told what the passes do. `src/inspect/` makes dumps and explanations of that. */
export interface Observer {
  passed<S extends keyof Stages>(stage: S, ir: Stages[S]): void;
  readonly decided: (each: CoreStmt, strategy: Strategy) => void;
  readonly scheduled: (schedule: Schedule) => void;
}

type Pass<Ir> = [name: string, transform: (ir: Ir) => Ir];

export interface Options extends GenerateOptions {
  readonly floatBits: 32 | 64;
  readonly fusion: Fusion;
  readonly serialise: boolean;
  /** Checks the IR after every pass. */
  readonly validate?: boolean;
  readonly observer?: Observer;
}

export async function compileToImp(program: TypedProgram, options: Options): Promise<ImpProgram> {
  const { floatBits, fusion, observer } = options;
  const onGpu = options.machine === "gpu";
  // A rank has only its own blocks of a vector, which serial code could not work with.
  const flattensAll = !options.serialise || options.machine === "ranks";
  const serialise = flattensAll ? "nothing" : onGpu ? "loops" : "anything";

  const core = await runStage("core", validateCore, options, [
    ["specialise", () => specialise(program, { floatBits })],
    ["optimise", (unit) => optimiseCore(unit, { unroll: serialise === "anything" })],
  ]);
  const vcode = await runStage("vcode", validateVcode, options, [
    ["flatten", () => flatten(core, { serialise, remote: onGpu, decided: observer?.decided })],
    ["simplify", simplifyVcode],
    // Dropping dead results and finding shapes each make way for more of the other.
    ["simplify again", simplifyVcode],
  ]);
  const kernels = await runStage("lambda-cu", validateLambdaCu, options, [
    ["lower", () => (observer ? distinguishKernels(lower(vcode)) : lower(vcode))],
  ]);
  const forThreads: Pass<CuUnit>[] = [["fork", forkCalls]];
  const forCpu: Pass<CuUnit>[] = [
    ["swap short reductions", (unit) => tidy(swapShortReductions(unit))],
    ...(options.machine === "threads" || !options.shortcuts ? forThreads : []),
    ["join in place", joinInPlace],
  ];
  const forGpu: Pass<CuUnit>[] = [
    ["choose versions", (unit) => tidy(chooseVersions(unit, options.shortcuts))],
    ["keep scalars resident", (unit) => tidy(keepResident(unit))],
  ];
  const fused = await runStage("fused", validateLambdaCu, options, [
    ["fuse", () => fuse(kernels, fusion, observer?.scheduled)],
    ...(onGpu ? forGpu : options.machine === "ranks" ? [] : forCpu),
    ["plan memory", planMemory],
  ]);
  return runStage("imp", validateImp, options, [["generate", () => generate(fused, options)]]);
}

/** A bug in the compiler. */
export class InternalError extends Error {
  constructor(
    readonly pass: string,
    cause: unknown,
  ) {
    super(cause instanceof Error ? cause.message : String(cause), { cause });
  }
}

/** Anything but a diagnostic is the fault of the pass. */
function blame(pass: string, error: unknown): unknown {
  const isExpected = [Diagnostic, AggregateError, InternalError].some(
    (kind) => error instanceof kind,
  );
  return isExpected ? error : new InternalError(pass, error);
}

export function inPass<T>(pass: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw blame(pass, error);
  }
}

/** The first pass of a stage makes its IR, and the others transform that. */
async function runStage<S extends keyof Stages, Ir extends Stages[S] = Stages[S]>(
  stage: S,
  validate: (ir: Ir) => void,
  options: Options,
  [first, ...rest]: [[string, () => Ir | Promise<Ir>], ...Pass<Ir>[]],
): Promise<Ir> {
  const run = async (pass: string, work: () => Ir | Promise<Ir>): Promise<Ir> => {
    try {
      const ir = await work();
      if (options.validate) validate(ir);
      options.observer?.passed(stage, ir);
      return ir;
    } catch (error) {
      throw blame(pass, error);
    }
  };
  let ir = await run(...first);
  for (const [pass, transform] of rest) ir = await run(pass, () => transform(ir));
  return ir;
}
