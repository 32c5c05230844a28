/** Turns the flags that `run` and `compile` share into a run of the compiler. */
import type { ImpProgram } from "../../backends/imp/ir.ts";
import { TARGETS, type Target } from "../../backends/targets.ts";
import type { TypedProgram } from "../../frontend/program.ts";
import { isFloat, type FloatType } from "../../ir/scalar-types.ts";
import type { Options } from "../../pass-manager.ts";
import { compileToImp } from "../../pipelines.ts";

export interface CompilerFlags {
  readonly float?: "32" | "64";
  readonly fastMath?: boolean;
  readonly fusion: Options["fusion"];
  readonly serialise: boolean;
  readonly shortcuts: boolean;
  /** What inspecting or profiling asks of the compiler. */
  readonly watch?: Pick<Options, "observer" | "profile">;
}

/** The interpreter has no target. */
export function floatTypeOf({ float }: Pick<CompilerFlags, "float">, target?: Target): FloatType {
  return float === undefined ? (target ?? TARGETS.js).scalars.filter(isFloat)[0] : `f${float}`;
}

export function isValidating(): boolean {
  return Boolean(process.env.NESSIE_VALIDATE);
}

export function translate(
  program: TypedProgram,
  flags: CompilerFlags,
  target: Target,
): Promise<ImpProgram> {
  const { serialise, shortcuts, fusion, fastMath } = flags;
  return compileToImp(program, {
    target,
    ...flags.watch,
    serialise,
    shortcuts,
    fusion,
    fastMath,
    validate: isValidating(),
  });
}
