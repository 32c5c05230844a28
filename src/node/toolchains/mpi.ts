/** Finds the compiler and the launcher of MPI, or those of SimGrid. */
import type { Units } from "../../backends/c/units.ts";
import { InternalError } from "../../source/internal-error.ts";
import { Unavailable } from "../errors.ts";
import { cRecipe } from "./c.ts";
import type { Recipe } from "./cache.ts";
import { findCommand, type Compiler } from "./compilers.ts";

export interface MpiToolchain {
  readonly compiler: Compiler;
  readonly launcher: Compiler;
  readonly recipe: Recipe<Units>;
}

const ENGINES = {
  real: {
    compiler: "mpicc",
    launcher: "mpirun",
    packages: "Open MPI (openmpi-bin and libopenmpi-dev)",
  },
  simulated: { compiler: "smpicc", launcher: "smpirun", packages: "SimGrid (libsimgrid-dev)" },
};

export function findMpi(kind: keyof typeof ENGINES): MpiToolchain {
  const engine = ENGINES[kind];
  const find = (name: string, flags?: string): Compiler => {
    const variable = name.toUpperCase();
    const command = findCommand(process.env[variable], [name], flags);
    if (command) return command;
    throw new Unavailable(
      `${name} was not found (looked for $${variable}, or else on the PATH); install ${engine.packages}`,
    );
  };
  const compiler = find(engine.compiler, process.env.NESSIE_CFLAGS);
  const plain = cRecipe(compiler);
  const build: Recipe<Units>["build"] = (folder, source) =>
    plain.build(folder, source).catch((error: unknown) => {
      if (error instanceof InternalError && /error.*\bmpi\.h\b/.test(error.message))
        throw new Unavailable(`${compiler.path} cannot find mpi.h; install ${engine.packages}`);
      throw error;
    });
  return { compiler, launcher: find(engine.launcher), recipe: { ...plain, build } };
}
