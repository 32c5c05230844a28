/** The map of the compiler: every pass from the typed program to imp, in order. */
import type { ImpProgram } from "./backends/imp/ir.ts";
import { validateImp } from "./backends/imp/validate.ts";
import { generate, type GenerateOptions } from "./backends/skeletons/generate.ts";
import type { Strategy } from "./flatten/translate/bodies.ts";
import { flatten } from "./flatten/translate/flatten.ts";
import type { VcodeUnit } from "./flatten/vcode/ir.ts";
import { simplifyVcode } from "./flatten/vcode/simplify.ts";
import { validateVcode } from "./flatten/vcode/validate.ts";
import type { CoreStmt, CoreUnit } from "./frontend/core/ir.ts";
import { optimiseCore } from "./frontend/core/optimise.ts";
import { validateCore } from "./frontend/core/validate.ts";
import { validateMono } from "./frontend/mono/validate.ts";
import type { TypedProgram } from "./frontend/program.ts";
import { specialise } from "./frontend/specialise/specialise.ts";
import { forkCalls } from "./lambda-cu/cpu/fork.ts";
import { fuse, type Fusion, type Schedule } from "./lambda-cu/fusion/fuse.ts";
import { keepResident } from "./lambda-cu/gpu/resident.ts";
import { chooseVersions } from "./lambda-cu/gpu/versions.ts";
import type { CuUnit } from "./lambda-cu/ir/ir.ts";
import { distinguishKernels } from "./lambda-cu/ir/numbering.ts";
import { validateLambdaCu } from "./lambda-cu/ir/validate.ts";
import { lower } from "./lambda-cu/lower.ts";
import { joinInPlace } from "./lambda-cu/memory/in-place.ts";
import { planMemory } from "./lambda-cu/memory/reference-counts.ts";
import { swapShortReductions } from "./lambda-cu/nests/interchange.ts";
import { tidy } from "./lambda-cu/simplify.ts";
import { blame, inPass } from "./source/internal-error.ts";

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

export interface Options extends Omit<GenerateOptions, "float"> {
  readonly fusion: Fusion;
  readonly serialise: boolean;
  /** Checks the IR after every pass. */
  readonly validate?: boolean;
  readonly observer?: Observer;
}

export async function compileToImp(program: TypedProgram, options: Options): Promise<ImpProgram> {
  const { fusion, observer } = options;
  const onGpu = options.machine === "gpu";
  // A rank has only its own blocks of a vector, which serial code could not work with.
  const flattensAll = !options.serialise || options.machine === "ranks";
  const serialise = flattensAll ? "nothing" : onGpu ? "loops" : "anything";

  if (options.validate) inPass("monomorphise", () => validateMono(program.monomorphic));
  const core = await runStage("core", validateCore, options, [
    ["specialise", () => specialise(program.monomorphic)],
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
  return runStage("imp", validateImp, options, [
    ["generate", () => generate(fused, { ...options, float: program.float })],
  ]);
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
