// Programs with known results on the emulator, under AddressSanitizer.
import { describe, test } from "vitest";
import { emulated, lacksEmulator, ORDERS } from "../gpu/targets.js";
import { checkProgram, CONFORMANCE, OWN, sample } from "../support/corpus.js";

describe.skipIf(lacksEmulator).for(ORDERS)("the CUDA emulator, in %s order", (EMULATOR_ORDER) => {
  const files = sample(
    [...CONFORMANCE, ...OWN],
    2 * ORDERS.length,
    2 * ORDERS.indexOf(EMULATOR_ORDER),
  );
  test.for(files)("%s", (file) => {
    const { env } = emulated({ sanitize: true, EMULATOR_ORDER });
    return checkProgram(file, "cuda", "--no-shortcuts", env);
  });
});
