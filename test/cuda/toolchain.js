// Builds the emulator, once per version of its sources, and says how to put it in nvcc's place.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readFileSync, renameSync } from "node:fs";
import { fileURLToPath } from "node:url";

const here = (name) => fileURLToPath(new URL(name, import.meta.url));
const SOURCES = ["stream.cpp", "threads.cpp"].map(here);
const HEADERS = ["cuda_runtime.h", "emulator.h"].map(here);

/** The environment in which `nessie-ts run --backend cuda` runs on the emulator. */
export function emulatorEnvironment({ sanitize = false } = {}) {
  const hash = createHash("sha256");
  for (const file of [...SOURCES, ...HEADERS]) hash.update(readFileSync(file));
  const version = hash.digest("hex").slice(0, 16);
  const object = here(`../../dist/emulator/${version}.o`);
  if (!existsSync(object)) {
    mkdirSync(here("../../dist/emulator"), { recursive: true });
    // Fibres jump between stacks, which the hardening of some distributions takes for an attack.
    const flags = ["-std=gnu++17", "-O2", "-U_FORTIFY_SOURCE", "-fcf-protection=none", "-r"];
    const fresh = `${object}.${process.pid}`;
    execFileSync("g++", [...flags, ...SOURCES, "-o", fresh]);
    renameSync(fresh, object);
  }
  return {
    NVCC: here("nvcc.sh"),
    // The flags are part of the build cache's key.
    NESSIE_NVCCFLAGS: `-DEMULATOR_${version}${sanitize ? " -fsanitize=address -fsanitize-sections=shared_memory" : ""}`,
    EMULATOR_OBJECT: object,
    ASAN_OPTIONS: "detect_stack_use_after_return=0",
  };
}
