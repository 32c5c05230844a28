// `node test/cuda/emulate.js run FILE [OPTIONS]` is `nessie-ts run --backend cuda`, on the emulator.
//   EMULATOR_ORDER=forward|backward|shuffled   the order of blocks, warps and lanes
//   EMULATOR_SANITIZE=1                        builds with AddressSanitizer
//   EMULATOR_MEGABYTES=N                       the size of the device's memory
import { emulatorEnvironment } from "./toolchain.js";

const sanitize = Boolean(process.env.EMULATOR_SANITIZE);
Object.assign(process.env, emulatorEnvironment({ sanitize }));
if (process.argv[2] === "run") process.argv.push("--backend", "cuda");
await import("../../bin/nessie-ts.js");
