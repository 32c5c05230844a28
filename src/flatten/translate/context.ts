/** What the direct and the lifted translation share. */
import type { Effects } from "../../analysis/effects.ts";
import type { CoreBlock, CoreStmt } from "../../frontend/core/ir.ts";
import type { Capabilities } from "../../ir/capabilities.ts";
import type { Atom } from "../../ir/syntax.ts";
import type { Tuning } from "../../ir/tuning.ts";
import type { Emitter } from "../layout/emitter.ts";
import type { KnownPorts, Outline } from "../layout/outlines.ts";
import type { Tree } from "../layout/trees.ts";
import type { Bodies, Strategy } from "./bodies.ts";

export interface FlattenOptions extends Pick<Capabilities, "element" | "memory"> {
  readonly tuning: Tuning;
  /** What earlier units have exported. This one adds to it. */
  readonly ports?: KnownPorts;
  /** Is told how each apply-to-each is translated. */
  readonly decided?: (each: CoreStmt, strategy: Strategy) => void;
}

/** Gives the translation of a core atom, emitting loads if it has to. */
export type Lookup = (atom: Atom) => Tree;

export interface Context {
  readonly options: FlattenOptions;
  readonly e: Emitter;
  readonly bodies: Bodies;
  readonly effects: Effects;
  /** A function's direct version for arguments of this outline. Asking for it has it translated. */
  direct(callee: string, given: Outline): { readonly name: string; readonly returned: Outline };
  /** The name of the version lifted over the parameters that are `varying`, and what it takes before those. */
  lifted(
    callee: string,
    varying: readonly boolean[],
  ): { readonly name: string; readonly first: readonly Atom[] };
  /** Flattens the body of an apply-to-each that is under no other, giving columns. */
  flattenEach(count: Atom, body: CoreBlock, outer: Lookup): Tree[];
}
