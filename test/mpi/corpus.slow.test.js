// Programs with known results, on real and simulated ranks. NESSIE_SWEEP=1 runs all of them everywhere.
import {
  checkPrograms,
  CONFORMANCE,
  EXAMPLES,
  isLarge,
  isSweep,
  OWN,
  sample,
} from "../support/corpus.js";
import { QUICK_BUILD } from "./ranks.js";

const FAR_READS = "test/mpi/far-reads.nesl";
const MACHINES = ["--ranks 1", "--ranks 3", "--ranks 4", "--ranks 64 --machine cm5"];
/** With shortcuts, a short vector is not distributed, and nothing is sent. */
const DISTRIBUTED = ["--ranks 3 --no-shortcuts", "--ranks 7 --machine cm5 --no-shortcuts"];
const check = (files, flags) => checkPrograms(files, "mpi", flags, QUICK_BUILD);
const named = (...names) => names.map((name) => `test/conformance/programs/${name}.nesl`);

if (isSweep) {
  const all = [FAR_READS, ...CONFORMANCE, ...OWN, ...EXAMPLES];
  for (const flags of [...MACHINES, ...DISTRIBUTED]) check(all, flags);
} else {
  for (const flags of MACHINES.slice(0, 3)) check([FAR_READS], flags);
  check(CONFORMANCE.filter(isLarge), "--ranks 4");
  const small = [...CONFORMANCE, ...OWN].filter((file) => !isLarge(file));
  for (const [turn, flags] of DISTRIBUTED.entries())
    check(sample(small, 2 * DISTRIBUTED.length, turn), flags);
  check(named("library-reduce-scan", "fusion-updates"), "--ranks 64 --machine cm5 --no-shortcuts");
}

check([FAR_READS], "--ranks 3 --layer active --router two-phase");
check([FAR_READS], "--ranks 5 --machine t3d --router phased");
check([FAR_READS], "--ranks 6 --machine myrinet");

// The standard lets `MPI_Send` wait for its receive.
for (const layer of ["stream", "deposit"])
  checkPrograms([FAR_READS], "mpi", `--ranks 3 --layer ${layer}`, {
    NESSIE_CFLAGS: "-O0 -DMPI_Send=MPI_Ssend",
  });
