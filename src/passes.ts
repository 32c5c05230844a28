/** The map of the compiler: every pass from the typed program to imp, in order. */
import { generate, type GenerateOptions } from "./backends/imp/generate.ts";
import type { ImpProgram } from "./backends/imp/ir.ts";
import { printImp } from "./backends/imp/print.ts";
import { validateImp } from "./backends/imp/validate.ts";
import { flatten } from "./flatten/flatten.ts";
import { printVcode } from "./flatten/print.ts";
import { simplifyVcode } from "./flatten/simplify.ts";
import { validateVcode } from "./flatten/validate.ts";
import { optimiseCore } from "./frontend/core/optimise.ts";
import { printCore } from "./frontend/core/print.ts";
import { validateCore } from "./frontend/core/validate.ts";
import type { TypedProgram } from "./frontend/program.ts";
import { Diagnostic } from "./frontend/source.ts";
import { specialise } from "./frontend/specialise/specialise.ts";
import { forkCalls } from "./lambda-cu/fork.ts";
import { fuse, type Fusion } from "./lambda-cu/fuse.ts";
import type { CuUnit } from "./lambda-cu/ir.ts";
import { lower } from "./lambda-cu/lower.ts";
import { planMemory } from "./lambda-cu/memory.ts";
import { printLambdaCu } from "./lambda-cu/print.ts";
import { keepResident } from "./lambda-cu/resident.ts";
import { tidy } from "./lambda-cu/tidy.ts";
import { validateLambdaCu } from "./lambda-cu/validate.ts";
import { chooseVersions } from "./lambda-cu/versions.ts";

export type Stage = "core" | "vcode" | "lambda-cu" | "fused" | "imp";

type Pass<Ir> = [name: string, transform: (ir: Ir) => Ir];

export interface Options extends GenerateOptions {
  readonly floatBits: 32 | 64;
  readonly fusion: Fusion;
  readonly serialise: boolean;
  /** Checks the IR after every pass. */
  readonly validate?: boolean;
  /** Is offered the text of each stage. */
  readonly dump?: (stage: Stage, text: () => string) => void;
}

export async function compileToImp(program: TypedProgram, options: Options): Promise<ImpProgram> {
  const { floatBits, fusion } = options;
  const onGpu = options.machine === "gpu";
  const serialise = !options.serialise ? "nothing" : onGpu ? "loops" : "anything";

  const core = await runStage("core", validateCore, printCore, options, [
    ["specialise", () => specialise(program, { floatBits })],
    ["optimise", (unit) => optimiseCore(unit, { unroll: serialise === "anything" })],
  ]);
  const vcode = await runStage("vcode", validateVcode, printVcode, options, [
    ["flatten", () => flatten(core, { serialise, remote: onGpu })],
    ["simplify", simplifyVcode],
    // Dropping dead results and finding shapes each make way for more of the other.
    ["simplify again", simplifyVcode],
  ]);
  const kernels = await runStage("lambda-cu", validateLambdaCu, printLambdaCu, options, [
    ["lower", () => lower(vcode)],
  ]);
  const forCpu: Pass<CuUnit>[] = [["fork", forkCalls]];
  const forGpu: Pass<CuUnit>[] = [
    ["choose versions", (unit) => tidy(chooseVersions(unit, options.shortcuts))],
    ["keep scalars resident", (unit) => tidy(keepResident(unit))],
  ];
  const fused = await runStage("fused", validateLambdaCu, printLambdaCu, options, [
    ["fuse", () => fuse(kernels, fusion)],
    ...(onGpu ? forGpu : forCpu),
    ["plan memory", planMemory],
  ]);
  return runStage("imp", validateImp, printImp, options, [
    ["generate", () => generate(fused, options)],
  ]);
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
async function runStage<Ir>(
  stage: Stage,
  validate: (ir: Ir) => void,
  print: (ir: Ir) => string,
  options: Options,
  [first, ...rest]: [[string, () => Ir | Promise<Ir>], ...Pass<Ir>[]],
): Promise<Ir> {
  const run = async (pass: string, work: () => Ir | Promise<Ir>): Promise<Ir> => {
    try {
      const ir = await work();
      if (options.validate) validate(ir);
      return ir;
    } catch (error) {
      throw blame(pass, error);
    }
  };
  let ir = await run(...first);
  for (const [pass, transform] of rest) ir = await run(pass, () => transform(ir));
  options.dump?.(stage, () => print(ir));
  return ir;
}
