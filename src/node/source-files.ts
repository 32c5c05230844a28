/** Reads source files, in whichever encoding an editor saved them. */
import { readFileSync, statSync } from "node:fs";
import { decodeText } from "../data/text.ts";
import type { SourceFile } from "../source/span.ts";
import { reasonOf, Unavailable } from "./errors.ts";

const LARGEST_SOURCE = 64 << 20;

/** The folder that `NESL_PATH` names, ready for a file's name to be appended. */
export function neslPath(): string {
  return (process.env.NESL_PATH ?? "").replace(/[^/]$/, "$&/");
}

/** A file that `load` names, if there is one. */
export function readIfThere(path: string): SourceFile | undefined {
  return isFile(path) ? readSource(path, path) : undefined;
}

export function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

export function readSource(from: string | 0, name: string): SourceFile {
  return { name, text: decodeText(readSourceBytes(from, name)) };
}

export function readSourceBytes(from: string | 0, name: string): Uint8Array {
  try {
    const tooLarge = new Error(`it is larger than ${LARGEST_SOURCE >> 20} MiB`);
    if (from !== 0 && statSync(from).size > LARGEST_SOURCE) throw tooLarge;
    const bytes = readFileSync(from);
    if (bytes.length > LARGEST_SOURCE) throw tooLarge;
    return bytes;
  } catch (error) {
    throw new Unavailable(`cannot read ${name}: ${reasonOf(error)}`);
  }
}
