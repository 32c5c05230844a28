/** Limits what is shown to one function: what has its name, and wherever it has been inlined. */
import { outline } from "../frontend/describe.ts";
import type { TypedProgram } from "../frontend/program.ts";
import { contains, placeOf } from "./places.ts";
import type { Place } from "./types.ts";

export interface Selection {
  /** Whether to show something that is in the IR's function `owner`, or came from these places. */
  has(owner: string | undefined, ...places: readonly (Place | undefined)[]): boolean;
}

export function select({ statements }: TypedProgram, wanted: string | undefined): Selection {
  if (wanted === undefined) return { has: () => true };
  const name = wanted.toLowerCase();
  const sources = statements
    .map(outline)
    .filter((statement) => statement.name === name)
    .map(({ span }) => placeOf(span));
  return {
    // A lifted version has a suffix, such as `^vu`.
    has: (owner, ...places) =>
      owner === name ||
      owner?.split("^")[0] === name ||
      sources.some((source) => places.some((place) => contains(source, place))),
  };
}
