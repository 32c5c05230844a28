/** `nessie-ts doctor`: tries each back end's toolchain, and if asked verifies its answers. */
import { tmpdir } from "node:os";
import { hasSubgroups, listAdapters, NoDevice, openDevice } from "../../../runtime/node/gpu.ts";
import { Reported, Unavailable } from "../../node/errors.ts";
import { bestFeatures } from "../../node/toolchains/c.ts";
import { findCompiler } from "../../node/toolchains/compilers.ts";
import { cacheFolder, withExecutable, withScratchFolder } from "../../node/toolchains/cache.ts";
import { findCuda } from "../../node/toolchains/cuda.ts";
import { findMpi } from "../../node/toolchains/mpi.ts";
import { EXIT, UsageError } from "../errors.ts";
import { BACKENDS } from "../execution/backends.ts";
import { verify, type VerifyFlags } from "../verify/verify.ts";

export interface DoctorFlags extends VerifyFlags {
  readonly verify?: boolean;
  readonly backend?: keyof typeof BACKENDS;
}

/** What `--verify` takes, if it is ready and none is named. */
const VERIFIED = ["cpu", "webgpu", "cuda"] as const;

export async function doctor(flags: DoctorFlags, show: (text: string) => void): Promise<void> {
  if (!flags.verify && (flags.backend ?? flags.adapter))
    throw new UsageError("--backend and --adapter are for --verify");
  const ready = await diagnose(show);
  if (!flags.verify) return;
  const backends = flags.backend ? [flags.backend] : VERIFIED.filter((name) => ready.has(name));
  let hasPassed = true;
  for (const backend of backends.length > 0 ? backends : (["js"] as const))
    if (!(await verify(backend, flags, show))) hasPassed = false;
  if (!hasPassed) throw new Reported(EXIT.runtime);
}

/** Gives the back ends that are ready. */
async function diagnose(show: (text: string) => void): Promise<Set<string>> {
  const ready = new Set<string>();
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
      (detail) => (ready.add(backend), `ready    ${detail}`),
      (error: unknown) => {
        if (error instanceof Unavailable || error instanceof NoDevice)
          return `missing  ${error.message}`;
        throw error;
      },
    );
    show(`${backend.padEnd(8)}${verdict}\n`);
  }
  show(
    `\nbuild cache: ${cacheFolder() ?? "none, since no folder private to this user could be made"}\n`,
  );
  return ready;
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
  await withScratchFolder(tmpdir(), (folder) => bestFeatures(compiler, folder));
  return compiler.path;
}

const MPI_PROBE = "#include <mpi.h>\nint main(void) { return MPI_Finalize(); }\n";

/** Either engine is of use without the other. */
async function checkMpi(): Promise<string> {
  const check = async (kind: "real" | "simulated"): Promise<string | Unavailable> => {
    try {
      const { compiler, launcher, recipe } = findMpi(kind);
      return await withExecutable(
        { runtime: MPI_PROBE, units: [] },
        recipe,
        async () => `${compiler.path}, ${launcher.path}`,
      );
    } catch (error) {
      if (error instanceof Unavailable) return error;
      throw error;
    }
  };
  const [real, simulated] = [await check("real"), await check("simulated")];
  const margin = `\n${" ".repeat(17)}`;
  const machines =
    simulated instanceof Unavailable
      ? `no --machine: ${simulated.message}`
      : `--machine: ${simulated}`;
  if (real instanceof Unavailable) throw new Unavailable(real.message + margin + machines);
  return real + margin + machines;
}
