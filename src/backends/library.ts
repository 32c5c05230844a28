/** What `compile --entry` gives a target to print, and what it gets back. */
import type { Export } from "../frontend/exports.ts";
import type { ImpProgram } from "./imp/ir.ts";

export interface Library {
  /** In parts, as `Session.inParts` makes it. */
  readonly program: ImpProgram;
  readonly exports: readonly Export[];
  /** In C, every public name starts with this, made an identifier. */
  readonly name: string;
}

export interface LibraryText {
  readonly code: string;
  /** A C header, or TypeScript's declarations. */
  readonly declarations: string;
}
