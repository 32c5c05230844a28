// Gives the test run a build cache of its own, so that it neither fills the user's nor relies on it.
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";

export default function setup() {
  const folder = mkdtempSync(join(tmpdir(), "nessie-test-cache-"));
  process.env.NESSIE_CACHE = folder;
  return () => rmSync(folder, { recursive: true, force: true });
}
