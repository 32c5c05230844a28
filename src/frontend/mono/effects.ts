/**
 * What running a piece of code may do, and which globals it may read. Each fact flows at once to
 * everything that includes the code, so the summaries are complete when the last function is, with
 * no separate pass to a fixed point.
 */
import { isSerialEffect, type Effect } from "../primitives.ts";
import type { Variable } from "./ir.ts";

type Fact = Effect | Variable;

export class EffectSummary {
  private readonly facts = new Set<Fact>();
  private readonly includers = new Set<EffectSummary>();

  add(fact: Fact): void {
    const pending: EffectSummary[] = [this];
    for (const summary of pending) {
      if (summary.facts.has(fact)) continue;
      summary.facts.add(fact);
      for (const includer of summary.includers) pending.push(includer);
    }
  }

  /** Takes on the facts of code that this code runs, now and as they become known. */
  include(inner: EffectSummary): void {
    if (inner.includers.has(this)) return;
    inner.includers.add(this);
    for (const fact of inner.facts) this.add(fact);
  }

  has(fact: Fact): boolean {
    return this.facts.has(fact);
  }

  covers(inner: EffectSummary): boolean {
    return [...inner.facts].every((fact) => this.has(fact));
  }

  get globals(): Variable[] {
    return [...this.facts].filter((fact) => typeof fact !== "string");
  }

  get isPure(): boolean {
    return this.effects.length === 0;
  }

  get isSerial(): boolean {
    return this.effects.some(isSerialEffect);
  }

  /** Whether it matters in which order several runs of the code happen. */
  get isOrdered(): boolean {
    return this.isSerial || this.facts.has("output") || this.facts.has("error");
  }

  /** Whether a run that does not fail can be told from none: it does input or output, or draws. */
  get isObservable(): boolean {
    return this.isSerial || this.facts.has("output") || this.usesGenerator;
  }

  get reachesUnsupported(): boolean {
    return this.facts.has("unsupported");
  }

  get usesGenerator(): boolean {
    return this.facts.has("random") || this.facts.has("seed");
  }

  private get effects(): Effect[] {
    return [...this.facts].filter((fact) => typeof fact === "string");
  }
}
