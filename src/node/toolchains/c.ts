/** Finds the system's C compiler, and builds with it. */
import {
  accessSync,
  constants,
  readFileSync,
  realpathSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { cpus } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { InternalError } from "../../source/internal-error.ts";
import { Unavailable } from "../errors.ts";
import { runChild, type ExitStatus } from "../processes.ts";
import type { Recipe } from "./cache.ts";

export interface Compiler {
  readonly path: string;
  /** From the environment. They come last, and so win. */
  readonly flags: readonly string[];
}

const FLAGS = [
  "-std=gnu11",
  "-O2",
  "-fno-math-errno",
  "-fno-trapping-math",
  "-ffp-contract=off",
  "-DCONTRACTION_IS_OFF",
  "-pthread",
  "-w",
];

/** What to ask for, best first. */
const FEATURES = [["-fopenmp", "-march=native"], ["-fopenmp"], ["-march=native"], []];

export const NO_COMPILER =
  "no C compiler was found (looked for $CC, or else gcc, cc and clang); install gcc";

function words(text: string | undefined): string[] {
  return text?.match(/\S+/g) ?? [];
}

function locate(command: string): string | undefined {
  const folders = command.includes("/")
    ? [""]
    : (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders
    .map((folder) => resolve(folder, command))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return statSync(path).isFile();
      } catch {
        return false;
      }
    });
}

/** The command that the user has named, perhaps with flags, or else the first of the usual ones. */
export function findCommand(
  named: string | undefined,
  usual: readonly string[],
  moreFlags: string | undefined,
): Compiler | undefined {
  const [command, ...flags] = named && locate(named) ? [named] : words(named);
  const path = (command ? [command] : usual).map(locate).find(Boolean);
  return path === undefined ? undefined : { path, flags: [...flags, ...words(moreFlags)] };
}

export function findCompiler(): Compiler | undefined {
  return findCommand(process.env.CC, ["gcc", "cc", "clang"], process.env.NESSIE_CFLAGS);
}

export function identityOf({ path, flags }: Compiler): unknown[] {
  const { size, mtimeMs } = statSync(path);
  return [realpathSync(path), size, mtimeMs, flags, process.arch];
}

export function cRecipe(compiler: Compiler): Recipe {
  return {
    fingerprint: JSON.stringify([identityOf(compiler), FLAGS, processor()]),
    build: (folder, source) => buildIn(folder, source, compiler),
  };
}

export function runCompiler(
  { path }: Compiler,
  args: readonly string[],
  folder: string,
): Promise<ExitStatus> {
  const env = { ...process.env, TMPDIR: folder };
  return runChild(path, args, {
    cwd: folder,
    env,
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
}

function processor(): string {
  try {
    const lines = readFileSync("/proc/cpuinfo", "latin1").split("\n\n", 1)[0].split("\n");
    return lines.filter((line) => /^(model name|flags|Features|CPU part)/.test(line)).join();
  } catch {
    return cpus().at(0)?.model ?? "";
  }
}

/** Builds `folder/program` with the best features that the compiler has, and says if OpenMP is one. */
export async function buildIn(
  folder: string,
  source: string,
  compiler: Compiler,
): Promise<{ openMp: boolean }> {
  const attempt = (text: string, features: readonly string[]): Promise<ExitStatus> => {
    writeFileSync(join(folder, "program.c"), text);
    const args = [...FLAGS, ...features, ...compiler.flags, "program.c", "-o", "program", "-lm"];
    return runCompiler(compiler, args, folder);
  };
  let last = await attempt(source, FEATURES[0]);
  if (last.code === 0) return { openMp: true };
  for (const features of FEATURES) {
    const probe =
      "#ifdef _OPENMP\n#include <omp.h>\n#endif\n#include <stdatomic.h>\n#include <sys/mman.h>\nint main(void) { return 0; }\n";
    const trial = await attempt(probe, features);
    if (trial.code !== 0) {
      last = trial;
      continue;
    }
    if (features !== FEATURES[0]) last = await attempt(source, features);
    if (last.code === 0) return { openMp: features.includes("-fopenmp") };
    throw new InternalError(
      "print C",
      `${compiler.path} refused the generated code:\n${last.output.slice(0, 2000)}`,
    );
  }
  throw new Unavailable(
    `${compiler.path} cannot build a C program:\n${last.output.slice(0, 2000)}`,
  );
}
