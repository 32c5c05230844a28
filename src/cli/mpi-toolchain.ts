/** Finds the compiler and the launcher of MPI, or those of SimGrid. */
import { InternalError } from "../source/internal-error.ts";
import { withExecutable, type Recipe } from "./cache.ts";
import { UsageError } from "./errors.ts";
import { cRecipe, findCommand, type Compiler } from "./toolchain.ts";

export interface MpiToolchain {
  readonly compiler: Compiler;
  readonly launcher: Compiler;
  readonly recipe: Recipe;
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
    throw new UsageError(
      `${name} was not found (looked for $${variable}, or else on the PATH); install ${engine.packages}`,
    );
  };
  const compiler = find(engine.compiler, process.env.NESSIE_CFLAGS);
  const plain = cRecipe(compiler);
  const build: Recipe["build"] = (folder, source) =>
    plain.build(folder, source).catch((error: unknown) => {
      if (error instanceof InternalError && /error.*\bmpi\.h\b/.test(error.message))
        throw new UsageError(`${compiler.path} cannot find mpi.h; install ${engine.packages}`);
      throw error;
    });
  return { compiler, launcher: find(engine.launcher), recipe: { ...plain, build } };
}

const PROBE = "#include <mpi.h>\nint main(void) { return MPI_Finalize(); }\n";

/** The row of `doctor`. Either engine is of use without the other. */
export async function checkMpi(): Promise<string> {
  const check = async (kind: keyof typeof ENGINES): Promise<string | UsageError> => {
    try {
      const { compiler, launcher, recipe } = findMpi(kind);
      return await withExecutable(PROBE, recipe, async () => `${compiler.path}, ${launcher.path}`);
    } catch (error) {
      if (error instanceof UsageError) return error;
      throw error;
    }
  };
  const [real, simulated] = [await check("real"), await check("simulated")];
  const margin = `\n${" ".repeat(17)}`;
  const machines =
    simulated instanceof UsageError
      ? `no --machine: ${simulated.message}`
      : `--machine: ${simulated}`;
  if (real instanceof UsageError) throw new UsageError(real.message + margin + machines);
  return real + margin + machines;
}
