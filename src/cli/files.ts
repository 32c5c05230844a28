/** Writes files so that a failure loses nothing. */
import * as fs from "node:fs";
import { dirname } from "node:path";
import { reasonOf } from "../node/errors.ts";
import { UsageError } from "./errors.ts";

/** A text, or a function that produces the contents piece by piece. */
type Contents = string | ((write: (piece: string | Uint8Array) => void) => void);

function writePieces(path: string, contents: Contents, mode?: number): void {
  const descriptor = fs.openSync(path, "w", mode);
  const write = (piece: string | Uint8Array): void => fs.writeFileSync(descriptor, piece);
  try {
    if (typeof contents === "string") write(contents);
    else contents(write);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Replaces the file whole or not at all. A device or a pipe is simply written to. */
export function writeAtomically(path: string, contents: Contents): void {
  let draft: string | undefined;
  try {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) return writePieces(path, contents);
    const target = existing ? fs.realpathSync(path) : path;
    draft = `${target}.${process.pid}.tmp`;
    writePieces(draft, contents, existing?.mode);
    fs.renameSync(draft, target);
  } catch (error) {
    if (draft !== undefined && fs.existsSync(draft)) fs.rmSync(draft);
    throw new UsageError(`cannot write ${path}: ${reasonOf(error)}`);
  }
}

/** Finds out early what would make `writeAtomically` fail after a long run. */
export function checkWritable(path: string): void {
  try {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw new Error("it is a folder");
    if (existing) fs.accessSync(path, fs.constants.W_OK);
    if (existing && !existing.isFile()) return;
    fs.accessSync(dirname(existing ? fs.realpathSync(path) : path), fs.constants.W_OK);
  } catch (error) {
    throw new UsageError(`cannot write ${path}: ${reasonOf(error)}`);
  }
}

/** Refuses an output path that names the program itself. */
export function checkNotSource(output: string, source: string): void {
  const identity = (path: string): string | undefined => {
    try {
      const stats = fs.statSync(path);
      return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
    } catch {
      return undefined;
    }
  };
  const written = identity(output);
  if (written && written === identity(source))
    throw new UsageError(`${output} is the program itself, and would be overwritten`);
}
