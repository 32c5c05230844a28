/** The tables of the core unit under construction: the names of its functions, and its sites. */
import type { Site } from "../../ir/syntax.ts";
import type { EffectSummary } from "../mono/effects.ts";
import type { Expr, Fn, Generator, Variable } from "../mono/ir.ts";

export class UnitBuilder {
  readonly sites: Site[] = [];
  /** The functions that have been called, and their names in core. It grows while it is read. */
  readonly called = new Map<Fn, string>();
  private readonly taken = new Set<string>();
  private readonly suffixes = new Map<string, number>();

  constructor(
    /** The globals whose uses are replaced by a constant. */
    readonly literals: ReadonlyMap<Variable, Expr>,
    private readonly random: Generator | undefined,
  ) {}

  get generator(): Generator {
    if (!this.random) throw new Error("the program does not use random numbers");
    return this.random;
  }

  /** The globals that code with these effects takes as parameters. */
  passedGlobals(effects: EffectSummary): Variable[] {
    return effects.globals.filter((global) => !this.literals.has(global));
  }

  addSite(site: Site): number {
    return this.sites.push(site) - 1;
  }

  nameOf(fn: Fn): string {
    const wanted = fn.span ? fn.name : fn.name.replace(/^__| case$/g, "");
    const name = this.called.get(fn) ?? this.uniqueName(wanted.replace(/\W/g, "_"));
    this.called.set(fn, name);
    return name;
  }

  uniqueName(wanted: string): string {
    let name = wanted;
    let suffix = this.suffixes.get(wanted) ?? 1;
    while (this.taken.has(name)) name = `${wanted}_${++suffix}`;
    this.suffixes.set(wanted, suffix);
    this.taken.add(name);
    return name;
  }
}
