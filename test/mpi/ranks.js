// What the tests of the mpi back end share.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { ROOT } from "../support/nessie.js";

/** Speed is not the point, and one build serves every number of ranks through the cache. */
export const QUICK_BUILD = { NESSIE_CFLAGS: "-O0" };

export function read(path) {
  return readFileSync(join(ROOT, path), "utf8");
}
