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
import { fuse, type Scheduler } from "./lambda-cu/fuse.ts";
import { lower } from "./lambda-cu/lower.ts";
import { planMemory } from "./lambda-cu/memory.ts";
import { printLambdaCu } from "./lambda-cu/print.ts";
import { keepResident } from "./lambda-cu/resident.ts";
import { tidy } from "./lambda-cu/tidy.ts";
import { validateLambdaCu } from "./lambda-cu/validate.ts";

export type Stage = "core" | "vcode" | "lambda-cu" | "fused" | "imp";

export interface Options extends GenerateOptions {
  readonly floatBits: 32 | 64;
  /** Without one, nothing is fused. */
  readonly scheduler: Scheduler | undefined;
  readonly serialise: boolean;
  /** Checks the IR after every pass. */
  readonly validate?: boolean;
  /** Is offered the text of each stage. */
  readonly dump?: (stage: Stage, text: () => string) => void;
}

export function compileToImp(program: TypedProgram, options: Options): ImpProgram {
  const { floatBits, scheduler, machine } = options;
  const onGpu = machine === "gpu";
  const serialise = options.serialise && !onGpu;
  const core = stage("core", validateCore, printCore, options);
  const vcode = stage("vcode", validateVcode, printVcode, options);
  const unfused = stage("lambda-cu", validateLambdaCu, printLambdaCu, options);
  const fused = stage("fused", validateLambdaCu, printLambdaCu, options);
  const imp = stage("imp", validateImp, printImp, options);

  const coreUnit = core(
    ["specialise", () => specialise(program, { floatBits })],
    [["optimise", (unit) => optimiseCore(unit, { unroll: serialise })]],
  );
  const vcodeUnit = vcode(
    ["flatten", () => flatten(coreUnit, { serialise, nativeSort: !onGpu })],
    [
      ["simplify", simplifyVcode],
      // Dropping dead results and finding shapes each make way for more of the other.
      ["simplify again", simplifyVcode],
    ],
  );
  const kernels = unfused(["lower", () => lower(vcodeUnit)], []);
  const planned = fused(
    ["fuse", () => (scheduler ? fuse(kernels, scheduler) : kernels)],
    [
      ["place work", (unit) => (onGpu ? tidy(keepResident(unit)) : forkCalls(unit))],
      ["plan memory", planMemory],
    ],
  );
  return imp(["generate", () => generate(planned, options)], []);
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

/** Runs `work`, and puts the blame for anything but a diagnostic on the pass. */
export function inPass<T>(pass: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    const isExpected = [Diagnostic, AggregateError, InternalError].some(
      (kind) => error instanceof kind,
    );
    throw isExpected ? error : new InternalError(pass, error);
  }
}

/** Runs the passes of one stage: the first makes its IR, and the others transform that. */
function stage<Ir>(
  name: Stage,
  validate: (ir: Ir) => void,
  print: (ir: Ir) => string,
  options: Options,
) {
  const run = (pass: string, work: () => Ir): Ir =>
    inPass(pass, () => {
      const ir = work();
      if (options.validate) validate(ir);
      return ir;
    });
  return (first: [string, () => Ir], rest: readonly [string, (ir: Ir) => Ir][]): Ir => {
    const last = rest.reduce(
      (ir, [pass, transform]) => run(pass, () => transform(ir)),
      run(...first),
    );
    options.dump?.(name, () => print(last));
    return last;
  };
}
