import { describe } from "vitest";
import { emulated, lacksEmulator } from "../gpu/targets.js";
import { isSweep } from "../support/corpus.js";
import { lacks } from "../support/nessie.js";
import { testChecks } from "./checks.js";

const QUICK_BUILD = { env: { NESSIE_CFLAGS: "-O0" } };

describe.skipIf(lacks("cpu"))("cpu", () => testChecks("cpu", QUICK_BUILD));
describe.skipIf(lacks("webgpu"))("webgpu", () => testChecks("webgpu --no-shortcuts"));

if (isSweep) {
  describe.skipIf(lacksEmulator)("cuda", () =>
    testChecks("cuda --no-shortcuts", !lacksEmulator && emulated()),
  );
  describe.skipIf(lacks("mpi"))("mpi", () =>
    testChecks("mpi --ranks 3 --no-shortcuts", QUICK_BUILD),
  );
}
