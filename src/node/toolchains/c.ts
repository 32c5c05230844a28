/**
 * Builds C: the units side by side, the runtime's unless its object is in the cache, and then a link.
 * If that fails, a small program finds out what the compiler lacks.
 */
import { readFileSync, writeFileSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { join } from "node:path";
import type { Units } from "../../backends/c/units.ts";
import { InternalError } from "../../source/internal-error.ts";
import { Unavailable } from "../errors.ts";
import { obtainObject, type Recipe } from "./cache.ts";
import { identityOf, runCompiler, type Compiler } from "./compilers.ts";

const FLAGS = [
  "-std=gnu11",
  "-fno-math-errno",
  "-fno-trapping-math",
  "-ffp-contract=off",
  "-DCONTRACTION_IS_OFF",
  "-pthread",
  "-w",
];

/** For each kind of thing to build, the flags of its units and of its link. */
const KINDS = {
  // The runtime's thread-local variables are in the executable, so their offsets are constants.
  program: { unit: ["-ftls-model=local-exec"], link: [] },
  server: { unit: ["-DSERVED", "-ftls-model=local-exec"], link: ["-rdynamic", "-ldl"] },
  served: {
    unit: ["-DSERVED", "-fPIC", "-fvisibility=hidden", "-ftls-model=initial-exec"],
    link: ["-shared", ...(process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : [])],
  },
};
type Kind = keyof typeof KINDS;

/** gcc takes little longer over `-Og` than over `-O0`, and keeps variables in registers. */
const LEVELS = { hot: "-O2", cold: "-Og" };

/** What to ask for, best first. */
const FEATURES = [["-march=native"], []];

const PROBE = `#include <stdatomic.h>
#include <sys/mman.h>
int main(void) { return 0; }
`;

/** What a compiler has written before it failed. */
class Refusal extends Error {}

export function cRecipe(compiler: Compiler, kind: Kind = "program"): Recipe<Units> {
  const fingerprint = JSON.stringify([
    identityOf(compiler),
    FLAGS,
    KINDS[kind],
    LEVELS,
    processor(),
  ]);
  return {
    fingerprint,
    async build(folder, source) {
      const attempt = (features: readonly string[]): Promise<string | undefined> =>
        refusalOf(buildUnits({ compiler, features, folder }, source, kind, fingerprint));
      let refusal = await attempt(FEATURES[0]);
      if (refusal === undefined) return;
      const features = await bestFeatures(compiler, folder);
      if (features !== FEATURES[0]) refusal = await attempt(features);
      if (refusal === undefined) return;
      throw new InternalError(
        "print C",
        `${compiler.path} refused the generated code:\n${refusal}`,
      );
    },
  };
}

/** The first of `FEATURES` with which the compiler can build a program. */
export async function bestFeatures(compiler: Compiler, folder: string): Promise<readonly string[]> {
  writeFileSync(join(folder, "probe.c"), PROBE);
  let refusal: string | undefined;
  for (const features of FEATURES) {
    refusal = await refusalOf(
      invoke({ compiler, features, folder }, [], ["probe.c", "-o", "probe", "-lm"]),
    );
    if (refusal === undefined) return features;
  }
  throw new Unavailable(`${compiler.path} cannot build a C program:\n${refusal}`);
}

interface Build {
  readonly compiler: Compiler;
  readonly features: readonly string[];
  readonly folder: string;
}

async function buildUnits(
  build: Build,
  { runtime, units }: Units,
  kind: Kind,
  fingerprint: string,
): Promise<void> {
  const { features, folder } = build;
  const compile = (name: string, text: string, level: string): Promise<void> => {
    writeFileSync(join(folder, `${name}.c`), text);
    return invoke(
      build,
      [level, "-c", "-pipe", ...KINDS[kind].unit],
      [`${name}.c`, "-o", `${name}.o`],
    );
  };
  await inParallel([
    () =>
      obtainObject([fingerprint, ...features, runtime], join(folder, "runtime.o"), () =>
        compile("runtime", runtime, LEVELS.hot),
      ),
    ...units.map(
      ({ text, isHot }, k) =>
        () =>
          compile(`unit${k}`, text, isHot ? LEVELS.hot : LEVELS.cold),
    ),
  ]);
  const objects = ["runtime.o", ...units.map((_, k) => `unit${k}.o`)];
  await invoke(build, [LEVELS.hot], [...objects, "-o", "program", "-lm", ...KINDS[kind].link]);
}

async function invoke(
  { compiler, features, folder }: Build,
  flags: readonly string[],
  files: readonly string[],
): Promise<void> {
  const args = [...FLAGS, ...flags, ...features, ...compiler.flags, ...files];
  const { code, output } = await runCompiler(compiler, args, folder);
  if (code !== 0) throw new Refusal(output.slice(0, 2000));
}

async function refusalOf(work: Promise<void>): Promise<string | undefined> {
  try {
    return void (await work);
  } catch (error) {
    if (error instanceof Refusal) return error.message;
    throw error;
  }
}

/** Runs a job on each processor. After a failure it starts no more, but waits for those that have started. */
async function inParallel(jobs: readonly (() => Promise<void>)[]): Promise<void> {
  const queue = [...jobs];
  const errors: unknown[] = [];
  const work = async (): Promise<void> => {
    for (let job; errors.length === 0 && (job = queue.shift());) {
      try {
        await job();
      } catch (error) {
        errors.push(error);
      }
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  // A signal, or a fault of the system, matters more than what a compiler has said.
  if (errors.length > 0) throw errors.find((error) => !(error instanceof Refusal)) ?? errors[0];
}

function processor(): string {
  try {
    const lines = readFileSync("/proc/cpuinfo", "latin1").split("\n\n", 1)[0].split("\n");
    return lines.filter((line) => /^(model name|flags|Features|CPU part)/.test(line)).join();
  } catch {
    return cpus().at(0)?.model ?? "";
  }
}
