/** Files by their descriptors: temporary ones that nothing can leave behind, and transfers of any length. */
import { randomBytes } from "node:crypto";
import { openSync, readSync, unlinkSync, writeSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { reasonOf, Unavailable } from "./errors.ts";

/** The descriptor of a new file that has no name. */
export function namelessFile(): number {
  const path = join(tmpdir(), `nessie-${randomBytes(16).toString("hex")}`);
  try {
    const descriptor = openSync(path, "wx+", 0o600);
    unlinkSync(path);
    return descriptor;
  } catch (error) {
    throw new Unavailable(`cannot write in ${tmpdir()}: ${reasonOf(error)}`);
  }
}

/** Fills as much as the file has from `at` on, and gives how much that is. */
export function readAt(descriptor: number, into: Uint8Array, at: number): number {
  let done = 0;
  for (let step = 1; done < into.length && step > 0; done += step)
    step = readSync(
      descriptor,
      into,
      done,
      Math.min(into.length - done, LONGEST_TRANSFER),
      at + done,
    );
  return done;
}

export function writeAt(descriptor: number, bytes: Uint8Array, at: number): void {
  for (let done = 0; done < bytes.length;)
    done += writeSync(
      descriptor,
      bytes,
      done,
      Math.min(bytes.length - done, LONGEST_TRANSFER),
      at + done,
    );
}

/** Node takes less than 2 GiB at once. */
const LONGEST_TRANSFER = 1 << 30;
