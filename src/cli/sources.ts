/** Reads programs, in whichever encoding an editor saved them. */
import { readFileSync, statSync } from "node:fs";
import { evaluateLoadPath } from "../backends/interp/interpret.ts";
import { decodeText } from "../data/text.ts";
import { Session, type TypedProgram } from "../frontend/program.ts";
import { inPass } from "../source/internal-error.ts";
import type { SourceFile } from "../source/span.ts";
import { reasonOf, UsageError } from "./errors.ts";

const LARGEST_SOURCE = 64 << 20;

/** `-` is standard input. `seen` is given each file as it is read, even if the program is refused. */
export function readProgram(path: string, seen?: (file: SourceFile) => void): TypedProgram {
  return readSession(path, seen).script.whole();
}

/** The same, for a caller that wants the program's functions. */
export function readSession(path: string, seen?: (file: SourceFile) => void): Session {
  const read = (from: string | 0, name: string): SourceFile => {
    const file = readSource(from, name);
    seen?.(file);
    return file;
  };
  const file = path === "-" ? read(0, "<stdin>") : read(path, path);
  const readFile = (loaded: string): SourceFile | undefined =>
    isFile(loaded) ? read(loaded, loaded) : undefined;
  const session = new Session({ readFile, evaluate: evaluateLoadPath });
  inPass("check", () => session.add(file));
  return session;
}

/** A file that `load` names, if there is one. */
export function readIfThere(path: string): SourceFile | undefined {
  return isFile(path) ? readSource(path, path) : undefined;
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function readSource(from: string | 0, name: string): SourceFile {
  try {
    const tooLarge = new Error(`it is larger than ${LARGEST_SOURCE >> 20} MiB`);
    if (from !== 0 && statSync(from).size > LARGEST_SOURCE) throw tooLarge;
    const bytes = readFileSync(from);
    if (bytes.length > LARGEST_SOURCE) throw tooLarge;
    return { name, text: decodeText(bytes) };
  } catch (error) {
    throw new UsageError(`cannot read ${name}: ${reasonOf(error)}`);
  }
}
