/** Finds nvcc and a GPU, and builds with the one for the other. */
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { probeText } from "../../backends/cuda/runtime-text.ts";
import { InternalError } from "../../source/internal-error.ts";
import { Unavailable } from "../errors.ts";
import { type ExitStatus, runChild } from "../processes.ts";
import { findCommand, identityOf, runCompiler, type Compiler } from "./compilers.ts";
import { withExecutable, type Recipe } from "./cache.ts";

export interface CudaToolchain {
  readonly nvcc: Compiler;
  readonly device: string;
  /** How many times slower its 64-bit floats are than its 32-bit ones. */
  readonly doublesCost: number;
}

const FLAGS = ["-O2", "-arch=native"];

const NO_NVCC =
  "nvcc was not found (looked for $NVCC, or else on the PATH and in /usr/local/cuda/bin); install the CUDA toolkit";

export async function findCuda(): Promise<CudaToolchain> {
  const { NVCC, NESSIE_NVCCFLAGS } = process.env;
  const nvcc = findCommand(NVCC, ["nvcc", "/usr/local/cuda/bin/nvcc"], NESSIE_NVCCFLAGS);
  if (!nvcc) throw new Unavailable(NO_NVCC);
  const refused = (output: string): Error =>
    new Unavailable(
      /unsupported gpu architecture/i.test(output)
        ? `${nvcc.path} does not support this GPU; install a toolkit that does, or use webgpu (${output.trim()})`
        : `${nvcc.path} cannot build a CUDA program, which needs CUDA 11.8 or later:\n${output}`,
    );
  const probe = (key: string): Promise<ExitStatus> =>
    withExecutable(probeText(), recipe(nvcc, key, refused), (path) =>
      runChild(path, [], { stdio: ["ignore", "pipe", "pipe"] }),
    );
  // A probe from the cache may have been built for another GPU, or for none. What it says is then the key of a new one.
  let { code, output } = await probe("");
  if (code !== 0 && output.includes("cannot run")) ({ code, output } = await probe(output));
  const [, cost, device] = /^(\d+) (.*)/.exec(output) ?? [];
  if (code === 0 && device) return { nvcc, device, doublesCost: Number(cost) };
  const reason = output.trim().replace(/^error: /, "") || "no CUDA GPU was found";
  throw new Unavailable(`${nvcc.path} works, but ${reason}`);
}

export function cudaRecipe({ nvcc, device }: CudaToolchain): Recipe {
  const refused = (output: string): Error =>
    new InternalError("print CUDA", `${nvcc.path} refused the generated code:\n${output}`);
  return recipe(nvcc, device, refused);
}

function recipe(nvcc: Compiler, device: string, refused: (output: string) => Error): Recipe {
  return {
    fingerprint: JSON.stringify([identityOf(nvcc), FLAGS, device]),
    async build(folder, source) {
      writeFileSync(join(folder, "program.cu"), source);
      const args = [...FLAGS, ...nvcc.flags, "program.cu", "-o", "program"];
      const { code, output } = await runCompiler(nvcc, args, folder);
      if (code !== 0) throw refused(output.slice(0, 2000));
    },
  };
}
