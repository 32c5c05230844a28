/** Runs a list of passes: hands each its IR, validates and shows what it gives, and blames it for a crash. */
import type { ImpProgram } from "./backends/imp/ir.ts";
import { validateImp } from "./backends/imp/validate.ts";
import type { GenerateOptions } from "./backends/skeletons/generate.ts";
import type { Target } from "./backends/targets.ts";
import type { KnownPorts } from "./flatten/layout/outlines.ts";
import type { Strategy } from "./flatten/translate/bodies.ts";
import type { VcodeUnit } from "./flatten/vcode/ir.ts";
import { validateVcode } from "./flatten/vcode/validate.ts";
import type { CoreStmt, CoreUnit } from "./frontend/core/ir.ts";
import { validateCore } from "./frontend/core/validate.ts";
import type { Program } from "./frontend/mono/ir.ts";
import { validateMono } from "./frontend/mono/validate.ts";
import type { TypedProgram } from "./frontend/script.ts";
import type { Fusion, Schedule } from "./lambda-cu/fusion/fuse.ts";
import type { CuUnit } from "./lambda-cu/ir/ir.ts";
import { validateLambdaCu } from "./lambda-cu/ir/validate.ts";
import { blame } from "./source/internal-error.ts";

/** The IR of each stage. */
export interface Stages {
  checked: TypedProgram;
  mono: Program;
  core: CoreUnit;
  vcode: VcodeUnit;
  "lambda-cu": CuUnit;
  fused: CuUnit;
  imp: ImpProgram;
}

export type Stage = keyof Stages;

/** Is told what the passes do. `src/inspect/` makes dumps and explanations of that. */
export interface Observer {
  passed<S extends Stage>(stage: S, ir: Stages[S], pass: string): void;
  readonly decided: (each: CoreStmt, strategy: Strategy) => void;
  readonly scheduled: (schedule: Schedule) => void;
}

export interface Options extends GenerateOptions {
  readonly target: Target;
  readonly fusion: Fusion;
  /** If not, an element runs only a thunk, whatever the target could do. */
  readonly serialise: boolean;
  /** Shared by the units of one program, so that later ones know how the earlier ones' globals lie. */
  readonly ports?: KnownPorts;
  /** Checks the IR after every pass. */
  readonly validate?: boolean;
  readonly observer?: Observer;
}

export interface Pass {
  readonly name: string;
  /** Gives the next IR in place of the latest, which it finds under its stage. */
  run(irs: Partial<Stages>, options: Options): Promise<Partial<Stages>>;
}

const VALIDATORS: { readonly [S in Stage]?: (ir: Stages[S]) => void } = {
  mono: validateMono,
  core: validateCore,
  vcode: validateVcode,
  "lambda-cu": validateLambdaCu,
  fused: validateLambdaCu,
  imp: validateImp,
};

/** A pass from one stage to another, or to the same. */
export function pass<From extends Stage, To extends Stage>(
  name: string,
  [from, to]: readonly [From, To],
  transform: (ir: Stages[From], options: Options) => Stages[To] | Promise<Stages[To]>,
): Pass {
  const run: Pass["run"] = async (irs, options) => {
    const given: Stages[From] | undefined = irs[from];
    if (!given) throw new Error(`it is not given ${from}`);
    const ir = await transform(given, options);
    if (options.validate && ir !== (given as unknown)) VALIDATORS[to]?.(ir);
    options.observer?.passed(to, ir, name);
    return { [to]: ir };
  };
  return { name, run };
}

/** The pass, for options that ask for it. */
export function onlyIf(isWanted: (options: Options) => boolean, { name, run }: Pass): Pass {
  return { name, run: async (irs, options) => (isWanted(options) ? run(irs, options) : irs) };
}

export async function runPasses(
  passes: readonly Pass[],
  first: Partial<Stages>,
  given: Options,
): Promise<ImpProgram> {
  const options: Options = given.serialise
    ? given
    : { ...given, target: { ...given.target, element: "thunk" } };
  let irs = first;
  for (const { name, run } of passes)
    irs = await run(irs, options).catch((error: unknown) => {
      throw blame(name, error);
    });
  if (!irs.imp) throw new Error("the passes do not end in imp");
  return irs.imp;
}
