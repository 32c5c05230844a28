// The conformance corpus on the emulator, under AddressSanitizer.
import { describe, expect, test } from "vitest";
import { lacksEmulator, ORDERS } from "../gpu/targets.js";
import { CONFORMANCE, isSweep } from "../support/corpus.js";
import { execute } from "../support/nessie.js";

describe.skipIf(lacksEmulator)("the CUDA emulator", () => {
  test.for(CONFORMANCE)("%s", async (file) => {
    const inTurn = ORDERS[CONFORMANCE.indexOf(file) % ORDERS.length];
    for (const EMULATOR_ORDER of isSweep ? ORDERS : [inTurn]) {
      const env = { NESSIE_CLI: "test/cuda/emulate.js", EMULATOR_SANITIZE: "1", EMULATOR_ORDER };
      const args = ["test/conformance/check.cjs", file, "--", "--no-shortcuts"];
      const { stdout } = await execute(process.execPath, args, { env });
      expect(stdout, EMULATOR_ORDER).toBe("1 passed, 0 failed\n");
    }
  });
});
