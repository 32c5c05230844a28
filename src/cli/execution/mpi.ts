/** `run --backend mpi`: builds the SPMD program, and launches it on real or on simulated ranks. */
import { symlinkSync, writeFileSync } from "node:fs";
import { availableParallelism, constants, tmpdir } from "node:os";
import { join } from "node:path";
import type { Stats } from "../../../runtime/js/base.ts";
import { printUnits } from "../../backends/c/units.ts";
import { MPI } from "../../backends/mpi/print.ts";
import { TARGETS } from "../../backends/targets.ts";
import type { TypedProgram } from "../../frontend/program.ts";
import { messagingArguments, type Simulation } from "../../machines/simulation.ts";
import { Reported } from "../../node/errors.ts";
import { runChild, type ExitStatus } from "../../node/processes.ts";
import { withExecutable, withScratchFolder } from "../../node/toolchains/cache.ts";
import type { Compiler } from "../../node/toolchains/compilers.ts";
import { findMpi } from "../../node/toolchains/mpi.ts";
import { inPass } from "../../source/internal-error.ts";
import { UsageError } from "../errors.ts";
import { translate, type CompilerFlags } from "../options/compiler.ts";
import { prepareSimulation } from "../options/machine.ts";
import { SIMULATED_RANKS, type MpiFlags } from "../options/mpi.ts";
import type { Caller } from "./caller.ts";
import { Reports } from "./mpi-reports.ts";
import { driverFor, withCaller, type Channel } from "./native.ts";

interface Request {
  readonly program: TypedProgram;
  readonly flags: CompilerFlags & MpiFlags & { readonly seed: number };
  readonly io: Caller;
  started(): void;
}

/** A built program, with the launcher's arguments and its own. */
interface Launch {
  readonly launcher: Compiler;
  readonly options: readonly string[];
  readonly path: string;
  readonly args: readonly string[];
  readonly reports: Reports;
  readonly channel: Channel;
}

/** Asking Node for its stream would make the descriptor non-blocking, for the program too. */
const STDOUT = 1;

/** Without arguments for the launcher, all ranks are processes of this machine. */
const MOST_LOCAL_RANKS = 256;

/** Settings of Open MPI 4 and 5, which other launchers ignore and the user's own override. */
const OPEN_MPI = {
  OMPI_ALLOW_RUN_AS_ROOT: "1",
  OMPI_ALLOW_RUN_AS_ROOT_CONFIRM: "1",
  OMPI_MCA_rmaps_base_oversubscribe: "1",
  PRTE_MCA_rmaps_default_mapping_policy: ":oversubscribe",
  OMPI_MCA_odls_base_sigkill_timeout: "0",
};

/** `failureOf` explains a process that has ended without a word. */
export async function runOnRanks(
  { program, flags, io, started }: Request,
  failureOf: (status: ExitStatus) => Error,
): Promise<Stats & { device: string }> {
  const { machine, launcherArg = [] } = flags;
  const ranks = flags.ranks ?? (machine === undefined ? availableParallelism() : SIMULATED_RANKS);
  const simulation = machine === undefined ? undefined : prepareSimulation(machine, ranks, flags);
  if (!simulation && launcherArg.length === 0 && flags.ranks && ranks > MOST_LOCAL_RANKS) {
    throw new UsageError(
      `${ranks} ranks are too many for one machine, where the limit is ${MOST_LOCAL_RANKS}; ` +
        "name more hosts with --launcher-arg, or simulate them with --machine",
    );
  }
  const { launcher, recipe } = findMpi(simulation ? "simulated" : "real");

  const imp = await translate(program, flags, TARGETS.mpi);
  const source = inPass("print MPI", () => printUnits(imp, MPI, driverFor(io)));
  const reports = new Reports((bytes) => io.writeError(bytes));
  const status = await withExecutable(source, recipe, (path) => {
    started();
    const options = [...launcher.flags, "-n", String(ranks), ...launcherArg];
    const args = ["--seed", flags.seed, "--stats-fd", 2, "--mark", reports.mark].map(String);
    return withCaller(io, (channel) => {
      const launch = { launcher, options, path, args, reports, channel };
      return simulation ? simulate(launch, simulation) : launchRanks(launch, flags);
    });
  });

  const report = reports.first;
  if (report && report.code !== 0) {
    io.writeError(report.text);
    throw new Reported(report.code);
  }
  if (status.code !== 0 || !report) throw unreported(launcher, status, reports, failureOf);
  io.writeError(reports.rest);
  const [, layer, , router] = messagingArguments(simulation ?? flags);
  const place = simulation ? `${simulation.name}, simulated` : launcher.path;
  return {
    device: `${place}: ${ranks} ${ranks === 1 ? "rank" : "ranks"}, ${layer} layer, ${router} router`,
    ...{ dispatches: 0, readbacks: 0 },
    ...(JSON.parse(report.text.toString()) as Pick<Stats, "kernels" | "peakBytes">),
  };
}

function launchRanks(
  { launcher, options, path, args, reports, channel }: Launch,
  flags: MpiFlags,
): Promise<ExitStatus> {
  return runChild(
    launcher.path,
    [...options, path, ...args, ...messagingArguments(flags)],
    {
      env: { ...OPEN_MPI, ...process.env, ...channel.env },
      stdio: [channel.input, channel.readOutput ? "pipe" : "inherit", "pipe"],
    },
    (chunk, descriptor) => (descriptor === 2 ? reports.receive : channel.readOutput)?.(chunk),
  );
}

/** smpirun splits its arguments again, so all its paths lead into a folder with a plain name. */
function simulate(
  { launcher, options, path, args, reports, channel }: Launch,
  machine: Simulation,
): Promise<ExitStatus> {
  const parent = /^[\w/.+-]+$/.test(tmpdir()) ? tmpdir() : "/tmp";
  return withScratchFolder(parent, (folder) => {
    const [platform, hosts, program] = ["platform.xml", "hosts", "program"].map((name) =>
      join(folder, name),
    );
    writeFileSync(platform, machine.platform);
    writeFileSync(hosts, machine.hosts);
    symlinkSync(path, program);
    const files = ["-platform", platform, "-hostfile", hosts];
    const ownArgs = [...args, "--output-fd", "4", ...machine.programArguments];
    return runChild(
      launcher.path,
      ["-quiet", ...files, ...machine.options, ...options, program, ...ownArgs],
      {
        env: { ...process.env, ...channel.env, TMPDIR: folder },
        stdio: [channel.input, "ignore", "pipe", "ignore", channel.readOutput ? "pipe" : STDOUT],
      },
      (chunk, descriptor) => (descriptor === 2 ? reports.receive : channel.readOutput)?.(chunk),
    );
  });
}

/** A launcher ends with 128 plus the number of the signal that ended a rank. */
function unreported(
  launcher: Compiler,
  status: ExitStatus,
  { rest }: Reports,
  failureOf: (status: ExitStatus) => Error,
): Error {
  const signals = Object.keys(constants.signals) as NodeJS.Signals[];
  const signal =
    status.signal ?? signals.find((name) => 128 + constants.signals[name] === status.code);
  if (signal) return failureOf({ ...status, signal });
  const reason = rest.toString().trim();
  return new UsageError(
    `${launcher.path} ended with code ${status.code} before the program did${reason && `:\n${reason}`}`,
  );
}
