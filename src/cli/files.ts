import { realpathSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { reasonOf, UsageError } from "./errors.ts";

/** Replaces the file whole or not at all. A device or a pipe is simply written to. */
export function writeAtomically(path: string, text: string): void {
  let draft: string | undefined;
  try {
    const existing = statSync(path, { throwIfNoEntry: false });
    if (existing && !existing.isFile()) return writeFileSync(path, text);
    const target = existing ? realpathSync(path) : path;
    draft = `${target}.${process.pid}.tmp`;
    writeFileSync(draft, text, { mode: existing?.mode });
    renameSync(draft, target);
  } catch (error) {
    if (draft !== undefined && statSync(draft, { throwIfNoEntry: false })) rmSync(draft);
    throw new UsageError(`cannot write ${path}: ${reasonOf(error)}`);
  }
}

/** Refuses an output path that names the program itself. */
export function checkNotSource(output: string, source: string): void {
  const identity = (path: string): string | undefined => {
    try {
      const stats = statSync(path);
      return stats.isFile() ? `${stats.dev}:${stats.ino}` : undefined;
    } catch {
      return undefined;
    }
  };
  const written = identity(output);
  if (written && written === identity(source))
    throw new UsageError(`${output} is the program itself, and would be overwritten`);
}
