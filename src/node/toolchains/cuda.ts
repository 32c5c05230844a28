/** Finds nvcc and a GPU, and builds with the one for the other. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { probeText } from "../../backends/cuda/runtime-text.ts";
import { InternalError } from "../../source/internal-error.ts";
import { Unavailable } from "../errors.ts";
import { runChild } from "../processes.ts";
import { findCommand, identityOf, runCompiler, type Compiler } from "./compilers.ts";
import { withExecutable, type Recipe } from "./cache.ts";

export interface CudaToolchain {
  readonly nvcc: Compiler;
  readonly device: string;
}

const NO_NVCC =
  "nvcc was not found (looked for $NVCC, or else on the PATH and in /usr/local/cuda/bin); install the CUDA toolkit";

export async function findCuda(): Promise<CudaToolchain> {
  const { NVCC, NESSIE_NVCCFLAGS } = process.env;
  const nvcc = findCommand(NVCC, ["nvcc", "/usr/local/cuda/bin/nvcc"], NESSIE_NVCCFLAGS);
  if (!nvcc) throw new Unavailable(NO_NVCC);
  const refused = (output: string): Error =>
    new Unavailable(`${nvcc.path} cannot build a CUDA program:\n${output}`);
  const { code, output } = await withExecutable(
    probeText(),
    recipe(nvcc, [], "", refused),
    ({ path }) => runChild(path, [], { stdio: ["ignore", "pipe", "pipe"] }),
  );
  if (code === 0) return { nvcc, device: output.trim() };
  const reason = output.trim().replace(/^error: /, "") || "no CUDA GPU was found";
  throw new Unavailable(`${nvcc.path} works, but ${reason}`);
}

export function cudaRecipe({ nvcc, device }: CudaToolchain): Recipe {
  const refused = (output: string): Error =>
    new InternalError("print CUDA", `${nvcc.path} refused the generated code:\n${output}`);
  return recipe(nvcc, ["-O2", "-arch=native"], device, refused);
}

function recipe(
  nvcc: Compiler,
  flags: readonly string[],
  device: string,
  refused: (output: string) => Error,
): Recipe {
  return {
    fingerprint: JSON.stringify([identityOf(nvcc), flags, device]),
    async build(folder, source) {
      writeFileSync(join(folder, "program.cu"), source);
      const args = [...flags, ...nvcc.flags, "program.cu", "-o", "program"];
      const { code, output } = await runCompiler(nvcc, args, folder);
      if (code !== 0) throw refused(output.slice(0, 2000));
      return { openMp: false };
    },
  };
}
