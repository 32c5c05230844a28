/**
 * One compilation, watched: its dumps, graphs and explanations, and the meaning of its profile.
 * Each is worked out when it is asked for. Nothing in this folder needs Node.
 *
 *     const inspection = await inspect(checkSource(text), options);
 *     inspection.dump("fused");
 *     inspection.code(printWgsl(inspection.imp));
 *
 * For a profile, set `options.profile`, run the printed program with `runOnJs` or `runOnWebGpu`,
 * and pass the `timings` of the statistics that those return to `profile`. A WebGPU device times
 * its kernels only if it was requested with the feature `timestamp-query`.
 */
import type { Timings } from "../../runtime/js/profile.ts";
import type { ImpProgram } from "../backends/imp/ir.ts";
import { evaluateLoadPath } from "../backends/interp/interpret.ts";
import { checkProgram, type TypedProgram } from "../frontend/program.ts";
import type { FloatType } from "../ir/scalar-types.ts";
import { tuningOf } from "../ir/tuning.ts";
import type { Options } from "../pass-manager.ts";
import { compileToImp } from "../pipelines.ts";
import { inPass } from "../source/internal-error.ts";
import { explainApplyToEach } from "./apply-to-each.ts";
import { codeLines, kernelPlaces } from "./code.ts";
import { dumpOf } from "./dumps.ts";
import { graphsOf, namerOf } from "./graphs.ts";
import { kernelOrigins } from "./kernels.ts";
import { linearProgramText } from "./linear-program.ts";
import { explainLoops } from "./loops.ts";
import { placeOf } from "./places.ts";
import { profileOf } from "./profile.ts";
import { select } from "./selection.ts";
import { Transcript } from "./transcript.ts";
import type {
  Definition,
  DumpLine,
  Explanation,
  Graph,
  KernelOrigin,
  Profile,
  Stage,
} from "./types.ts";
import { explainUnfused } from "./unfused.ts";

/** Checks a program that loads no files. A fault is thrown as a `Diagnostic`. */
export function checkSource(text: string, float?: FloatType): TypedProgram {
  const host = { readFile: () => undefined, evaluate: evaluateLoadPath };
  return inPass("check", () => checkProgram({ name: "program.nesl", text }, host, float));
}

export async function inspect(
  program: TypedProgram,
  options: Omit<Options, "observer">,
): Promise<Inspection> {
  const observer = new Transcript();
  await compileToImp(program, { ...options, observer });
  return new Inspection(program, observer, options);
}

/** Where a method takes `only`, that is the name of the one function to show. */
export class Inspection {
  constructor(
    private readonly program: TypedProgram,
    private readonly transcript: Transcript,
    private readonly options: Pick<Options, "fusion" | "shortcuts" | "tuning">,
  ) {}

  /** What the printers of the targets take. */
  get imp(): ImpProgram {
    return this.transcript.ir("imp");
  }

  dump(stage: Stage, only?: string): Definition[] {
    return dumpOf(stage, this.program, this.transcript, select(this.program, only));
  }

  /** The lines of what a target's printer made of `imp`. Those of kernels have a place. */
  code(text: string): DumpLine[] {
    return codeLines(text.split("\n"), kernelPlaces(this.transcript.ir("fused")));
  }

  graphs(only?: string): Graph[] {
    const selection = select(this.program, only);
    return graphsOf(this.transcript, this.options.fusion).filter((graph) =>
      selection.has(graph.function, ...graph.nodes.map(({ place }) => place)),
    );
  }

  kernels(): KernelOrigin[] {
    return kernelOrigins(this.transcript.ir("fused"), this.graphs());
  }

  /** Of each apply-to-each in the order of the source, then of the kernels left unfused, and then of the loops. */
  explanations(only?: string): Explanation[] {
    const { program, transcript, options } = this;
    const selection = select(program, only);
    return [
      ...explainApplyToEach(program, transcript, tuningOf(options)).filter((e) =>
        selection.has(undefined, e.place),
      ),
      ...explainUnfused(transcript.ir("fused"), options.fusion).filter((e) =>
        selection.has(e.function, e.place, e.earlier),
      ),
      ...explainLoops(transcript).filter((e) => selection.has(undefined, e.place)),
    ];
  }

  /** In CPLEX LP format. */
  linearProgram(only?: string): string {
    const selection = select(this.program, only);
    const schedules = this.transcript.schedules.filter(({ fn, before }) =>
      selection.has(fn, ...before.kernels().map(({ stmt }) => placeOf(stmt.span))),
    );
    return linearProgramText(schedules, namerOf(this.transcript.ir("lambda-cu"), "K"));
  }

  /** `timings` are from the statistics of a run on `js` or `webgpu`. */
  profile(timings: Timings | undefined): Profile {
    return profileOf(this.transcript.ir("fused"), timings);
  }
}
