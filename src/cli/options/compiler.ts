/** Turns the flags that `run` and `compile` share into a run of the compiler. */
import type { ImpProgram } from "../../backends/imp/ir.ts";
import { TARGETS, type Target } from "../../backends/targets.ts";
import type { TypedProgram } from "../../frontend/program.ts";
import { isFloat, type FloatType } from "../../ir/scalar-types.ts";
import type { Options } from "../../pass-manager.ts";
import { compileToImp } from "../../pipelines.ts";
import { UsageError } from "../errors.ts";

export interface CompilerFlags {
  readonly float?: "32" | "64";
  readonly fusion: Options["fusion"];
  readonly serialise: boolean;
  readonly shortcuts: boolean;
  /** What inspecting or profiling asks of the compiler. */
  readonly watch?: Pick<Options, "observer" | "profile">;
}

/** The interpreter has no target, and both types. */
export function floatTypeOf({ float }: Pick<CompilerFlags, "float">, target?: Target): FloatType {
  const floats = (target ?? TARGETS.js).scalars.filter(isFloat);
  if (float === undefined) return floats[0];
  if (floats.includes(`f${float}`)) return `f${float}`;
  throw new UsageError(`WebGPU has only 32-bit floats, so --float ${float} cannot be used with it`);
}

export function isValidating(): boolean {
  return Boolean(process.env.NESSIE_VALIDATE);
}

export function translate(
  program: TypedProgram,
  flags: CompilerFlags,
  target: Target,
): Promise<ImpProgram> {
  const { serialise, shortcuts, fusion } = flags;
  return compileToImp(program, {
    target,
    ...flags.watch,
    serialise,
    shortcuts,
    fusion,
    validate: isValidating(),
  });
}
