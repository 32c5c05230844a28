/** The versions of functions that have been asked for: their names, and which await translation. */
import type { Outline } from "../layout/outlines.ts";

export type Version = { readonly callee: string; readonly name: string } & (
  { readonly given: Outline } | { readonly varying: readonly boolean[] }
);

export class Versions {
  private readonly byKey = new Map<string, Version>();
  private readonly directCounts = new Map<string, number>();

  /** `f`, and then `f^2`, `f^3`. */
  direct(callee: string, given: Outline): string {
    const key = callee + JSON.stringify(given);
    const known = this.byKey.get(key);
    if (known) return known.name;
    const count = (this.directCounts.get(callee) ?? 0) + 1;
    const name = count === 1 ? callee : `${callee}^${count}`;
    this.directCounts.set(callee, count);
    this.byKey.set(key, { callee, name, given });
    return name;
  }

  /** The suffix has a letter per parameter: v if it varies, u if it is uniform. */
  lifted(callee: string, varying: readonly boolean[]): string {
    const name = `${callee}^${varying.map((v) => (v ? "v" : "u")).join("")}`;
    if (!this.byKey.has(name)) this.byKey.set(name, { callee, name, varying });
    return name;
  }

  /** In the order asked for. It goes on to those that are asked for meanwhile. */
  all(): Iterable<Version> {
    return this.byKey.values();
  }
}
