/** Turns the flags that `run` and `compile` share into a run of the compiler. */
import type { ImpProgram } from "../../backends/imp/ir.ts";
import type { TypedProgram } from "../../frontend/program.ts";
import type { FloatType } from "../../ir/scalar-types.ts";
import { compileToImp, type Options } from "../../pipelines.ts";
import { UsageError } from "../errors.ts";

export interface CompilerFlags {
  readonly float?: "32" | "64";
  readonly fusion: Options["fusion"];
  readonly serialise: boolean;
  readonly shortcuts: boolean;
  /** What inspecting or profiling asks of the compiler. */
  readonly watch?: Pick<Options, "observer" | "profile">;
}

export function floatTypeOf({ float }: Pick<CompilerFlags, "float">, onWebGpu: boolean): FloatType {
  if (onWebGpu && float === "64")
    throw new UsageError("WebGPU has only 32-bit floats, so --float 64 cannot be used with it");
  return onWebGpu || float === "32" ? "f32" : "f64";
}

export function isValidating(): boolean {
  return Boolean(process.env.NESSIE_VALIDATE);
}

export function translate(
  program: TypedProgram,
  flags: CompilerFlags,
  machine: Options["machine"],
): Promise<ImpProgram> {
  const { serialise, shortcuts, fusion } = flags;
  return compileToImp(program, {
    machine,
    ...flags.watch,
    serialise,
    shortcuts,
    fusion,
    validate: isValidating(),
  });
}
