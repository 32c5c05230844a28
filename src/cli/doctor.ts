/** `nessie-ts doctor`: tries each back end's toolchain. */
import { tmpdir } from "node:os";
import { hasSubgroups, listAdapters, NoDevice, openDevice } from "../../runtime/node/gpu.ts";
import { cacheFolder, withScratchFolder } from "./cache.ts";
import { findCuda } from "./cuda.ts";
import { UsageError } from "./errors.ts";
import { checkMpi } from "./mpi-toolchain.ts";
import { buildIn, findCompiler, NO_COMPILER } from "./toolchain.ts";

export async function doctor(show: (text: string) => void): Promise<void> {
  const node = async (): Promise<string> => `Node ${process.versions.node}`;
  const checks = {
    interp: node,
    js: node,
    cpu: checkCompiler,
    webgpu: checkAdapters,
    cuda: () => findCuda().then(({ nvcc, device }) => `${nvcc.path}, ${device}`),
    mpi: checkMpi,
  };
  for (const [backend, check] of Object.entries(checks)) {
    const verdict = await check().then(
      (detail) => `ready    ${detail}`,
      (error: unknown) => {
        if (error instanceof UsageError || error instanceof NoDevice)
          return `missing  ${error.message}`;
        throw error;
      },
    );
    show(`${backend.padEnd(8)}${verdict}\n`);
  }
  show(
    `\nbuild cache: ${cacheFolder() ?? "none, since no folder private to this user could be made"}\n`,
  );
}

async function checkAdapters(): Promise<string> {
  const { description } = await openDevice();
  const choices = (await listAdapters()).map((found) => {
    const kind = found.isSoftware ? "software" : "hardware";
    return `--adapter "${found.name}": ${kind}, ${hasSubgroups(found) ? "with" : "no"} subgroups`;
  });
  return [description, ...choices].join(`\n${" ".repeat(17)}`);
}

async function checkCompiler(): Promise<string> {
  const compiler = findCompiler();
  if (!compiler) throw new UsageError(NO_COMPILER);
  const source = "#ifdef _OPENMP\n#include <omp.h>\n#endif\nint main(void) { return 0; }\n";
  const { openMp } = await withScratchFolder(tmpdir(), (folder) =>
    buildIn(folder, source, compiler),
  );
  return `${compiler.path}, ${openMp ? "with OpenMP" : "on one thread: install gcc, or libomp for clang, to get OpenMP"}`;
}
