/** Writes files so that a failure loses nothing. */
import * as fs from "node:fs";
import { dirname } from "node:path";
import { reasonOf } from "../node/errors.ts";
import { UsageError } from "./errors.ts";

/** A text, or a function that produces the contents piece by piece. */
type Contents = string | ((write: (piece: string | Uint8Array) => void) => void);

/** The next contents of a file, which replace it whole or not at all. A device or a pipe is simply written to. */
export class Draft {
  private descriptor?: number;
  private names?: { readonly draft: string; readonly target: string };

  constructor(private readonly path: string) {
    this.attempt(() => {
      const existing = fs.statSync(path, { throwIfNoEntry: false });
      const target = existing?.isFile() ? fs.realpathSync(path) : path;
      if (!existing || existing.isFile())
        this.names = { draft: `${target}.${process.pid}.tmp`, target };
      this.descriptor = fs.openSync(this.names?.draft ?? path, "w", existing?.mode);
    });
  }

  write(piece: string | Uint8Array): void {
    this.attempt(() => fs.writeFileSync(this.descriptor ?? -1, piece));
  }

  commit(): void {
    this.attempt(() => {
      this.close();
      if (this.names) fs.renameSync(this.names.draft, this.names.target);
    });
  }

  /** Does nothing after a commit. */
  discard(): void {
    this.close();
    if (this.names && fs.existsSync(this.names.draft)) fs.rmSync(this.names.draft);
  }

  private close(): void {
    const { descriptor } = this;
    this.descriptor = undefined;
    if (descriptor !== undefined) fs.closeSync(descriptor);
  }

  private attempt(step: () => void): void {
    try {
      step();
    } catch (error) {
      this.discard();
      throw new UsageError(`cannot write ${this.path}: ${reasonOf(error)}`);
    }
  }
}

export function writeAtomically(path: string, contents: Contents): void {
  const draft = new Draft(path);
  try {
    if (typeof contents === "string") draft.write(contents);
    else contents((piece) => draft.write(piece));
    draft.commit();
  } finally {
    draft.discard();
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
