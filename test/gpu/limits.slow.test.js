// The counts that decide speed on a real GPU, against the limits in bench/gpu/suite.json.
import { describe, expect, test } from "vitest";
import { COUNTED, countsOf } from "../../bench/counts.js";
import { openDevice } from "../../runtime/node/gpu.ts";
import { lacks } from "../support/nessie.js";

process.env.NESSIE_WEBGPU_LIMITS = "default";
/** Dawn may crash if a device's instance is collected. */
const opened = [];

describe.skipIf(lacks("webgpu"))("one call on webgpu", () => {
  test.for(COUNTED)("$name", async (program) => {
    opened.push(await openDevice());
    const counts = await countsOf(program, opened.at(-1).device);
    for (const name of ["dispatches", "readbacks", "words"]) {
      expect(counts[name], name).toBeGreaterThan(0);
      expect(counts[name], name).toBeLessThanOrEqual(program[name] ?? Infinity);
    }
  });
});
