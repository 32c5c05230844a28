// Each header of the C, MPI and CUDA runtimes includes what it needs, and can be included twice.
import { join } from "node:path";
import { expect, test } from "vitest";
import { headerPaths, RUNTIME } from "../../scripts/build-headers.js";
import { execute, lacks, ROOT, scratch } from "../support/nessie.js";

const COMPILERS = {
  c: { backend: "cpu", command: ["gcc", "-march=native"] },
  mpi: { backend: "mpi", command: ["mpicc"] },
  cuda: {
    backend: "cpu",
    command: ["g++", `-I${join(ROOT, "test/cuda")}`, "-DWORKGROUP_SIZE=256", "-xc++"],
  },
};

for (const path of headerPaths().filter((one) => !one.endsWith(".inl"))) {
  const { backend, command } = COMPILERS[path.split("/")[0]];
  test.skipIf(lacks(backend))(`${path} compiles alone`, async () => {
    const cwd = scratch({ "twice.c": `#include "${path}"\n`.repeat(2) });
    const flags = [...command.slice(1), "-fsyntax-only", "-Wall", "-Werror", `-I${RUNTIME}`];
    const { code, stderr } = await execute(command[0], [...flags, "twice.c"], { cwd });
    expect(code, stderr).toBe(0);
  });
}
