/** Turns the flags that `run` and `compile` share into a run of the compiler. */
import { InvalidArgumentError } from "commander";
import type { ImpProgram } from "../../backends/imp/ir.ts";
import { TARGETS, type Target } from "../../backends/targets.ts";
import type { TypedProgram } from "../../frontend/program.ts";
import { isFloat, type FloatType } from "../../ir/scalar-types.ts";
import type { Tuning } from "../../ir/tuning.ts";
import type { Options } from "../../pass-manager.ts";
import { compileToImp } from "../../pipelines.ts";
import { UsageError } from "../errors.ts";

export interface CompilerFlags {
  readonly float?: "32" | "64";
  readonly fastMath?: boolean;
  readonly fusion: Options["fusion"];
  readonly serialise: boolean;
  readonly shortcuts: boolean;
  readonly tuning?: Tuning;
  /** In bytes. */
  readonly memoryLimit?: number;
  /** What inspecting or profiling asks of the compiler. */
  readonly watch?: Pick<Options, "observer" | "profile">;
}

/** The interpreter has no target. */
export function floatTypeOf({ float }: Pick<CompilerFlags, "float">, target?: Target): FloatType {
  return float === undefined ? (target ?? TARGETS.js).scalars.filter(isFloat)[0] : `f${float}`;
}

/** A size such as 512M or 1.5GiB, in bytes. */
export function parseSize(text: string): number {
  const [, digits, unit] = /^(\d+(?:\.\d+)?) ?(?:([KMGT])i?)?B?$/i.exec(text.trim()) ?? [];
  const bytes = Number(digits) * 1024 ** (unit ? "KMGT".indexOf(unit.toUpperCase()) + 1 : 0);
  if (bytes >= 2 ** 20 && bytes <= 2 ** 40) return bytes;
  throw new InvalidArgumentError("Expected a size from 1M to 1T, such as 512M or 1.5G.");
}

export function checkDeviceFlags({ tuning, memoryLimit }: CompilerFlags, target?: Target): void {
  if ((tuning ?? memoryLimit) && target?.memory !== "device")
    throw new UsageError(`${tuning ? "--tuning" : "--memory-limit"} is for WebGPU and CUDA`);
}

export function isValidating(): boolean {
  return Boolean(process.env.NESSIE_VALIDATE);
}

export function translate(
  program: TypedProgram,
  flags: CompilerFlags,
  target: Target,
): Promise<ImpProgram> {
  const { serialise, shortcuts, fusion, fastMath, tuning, memoryLimit } = flags;
  return compileToImp(program, {
    target,
    ...flags.watch,
    serialise,
    shortcuts,
    fusion,
    fastMath,
    tuning,
    memoryLimit,
    validate: isValidating(),
  });
}
