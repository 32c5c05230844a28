/** Relates imp, and the code that targets print from it, to the source: by the names of its kernels. */
import type { CuUnit } from "../lambda-cu/ir/ir.ts";
import { numberKernels } from "../lambda-cu/ir/numbering.ts";
import { placeOf } from "./places.ts";
import type { DumpLine, Place } from "./types.ts";

/** Such as `kernel_3_fn` and `kernel_3_range_fn`, which are parts of KF3. */
const KERNEL_FUNCTION = /\bkernel_(\d+)_\w*fn/;
/** The comment above a kernel's loop. */
const CITATION = /^\s*\/\/ .*?:(\d+:\d+):/;

export function kernelPlaces(fused: CuUnit): Map<number, Place | undefined> {
  return new Map([...numberKernels(fused)].map(([{ span }, number]) => [number, placeOf(span)]));
}

/** A kernel's place goes to its functions, to the comments above them and to the lines that call them. */
export function codeLines(
  texts: readonly string[],
  places: ReadonlyMap<number, Place | undefined>,
): DumpLine[] {
  const byPosition = new Map([...places.values()].map((p) => [`${p?.line}:${p?.column}`, p]));
  const cited = (text = ""): Place | undefined => byPosition.get(CITATION.exec(text)?.[1] ?? "");
  let inside: { place: Place; end: string } | undefined;
  return texts.map((text, k) => {
    const own =
      places.get(Number(KERNEL_FUNCTION.exec(text)?.[1])) ?? cited(text) ?? cited(texts[k - 1]);
    if (own && !inside && text.endsWith("{"))
      inside = { place: own, end: `${/^\s*/.exec(text)?.[0]}}` };
    const place = own ?? inside?.place;
    if (inside && text.startsWith(inside.end)) inside = undefined;
    return { text, place };
  });
}
