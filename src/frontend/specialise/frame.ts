/**
 * One core function under construction, and the calling convention. A function takes, in order:
 * the caller's site, if it is in the library; its argument, spread out; the globals that it
 * reaches; and the generator's state, if it uses it. It returns its result and then that state.
 */
import { Builder } from "../../ir/builder.ts";
import { int, variable, type Atom, type Site, type Var } from "../../ir/syntax.ts";
import type { CoreBlock, CoreOp } from "../core/ir.ts";
import type { EffectSummary } from "../mono/effects.ts";
import { variablesOf, type Fn, type Layout, type Pattern, type Variable } from "../mono/ir.ts";
import type { UnitBuilder } from "./unit.ts";

/** What to call each core value of a result. It may be shorter than the result. */
export type Names = readonly string[];

export function namesOf(pattern: Pattern): Names {
  return variablesOf(pattern).flatMap(({ name, layout }) => layout.map(() => name));
}

export function freshVars(layout: Layout, names: Names): Var[] {
  return layout.map((type, i) => variable(names.at(i) ?? "", type));
}

export function freshState(): Var[] {
  return freshVars(["i32", "i32"], ["state", "state"]);
}

export class Frame extends Builder<CoreOp> {
  /** The generator's state at this point in the code. */
  state: readonly Atom[] = [];
  private readonly values = new Map<Variable, readonly Atom[]>();
  private callerSite?: Var;

  constructor(readonly unit: UnitBuilder) {
    super();
  }

  /** The block of a function whose own results are what `fill` returns. */
  function(
    {
      pattern,
      effects,
      inLibrary,
    }: { pattern: Pattern; effects: EffectSummary; inLibrary: boolean },
    fill: () => readonly Atom[],
  ): CoreBlock {
    this.callerSite = inLibrary ? variable("site", "i32") : undefined;
    const inputs = [...variablesOf(pattern), ...this.unit.passedGlobals(effects)];
    const params = inputs.flatMap((input) => this.declare(input));
    const state = (this.state = effects.usesGenerator ? freshState() : []);
    const site = this.callerSite ? [this.callerSite] : [];
    return this.block([...site, ...params, ...state], () => [...fill(), ...this.state]);
  }

  /** Calls a function that follows the convention, given what precedes the globals. */
  invoke(
    callee: string,
    effects: EffectSummary,
    leading: readonly Atom[],
    results: readonly Var[],
  ): void {
    const globals = this.unit.passedGlobals(effects).flatMap((global) => this.read(global));
    const [before, after] = effects.usesGenerator ? [this.state, freshState()] : [[], []];
    this.add({ kind: "call", callee }, [...leading, ...globals, ...before], [...results, ...after]);
    if (effects.usesGenerator) this.state = after;
  }

  call(fn: Fn, argument: readonly Atom[], site: Site | undefined, names: Names = []): Var[] {
    const results = freshVars(fn.result, names);
    const leading = fn.span ? argument : [this.site(site), ...argument];
    this.invoke(this.unit.nameOf(fn), fn.effects, leading, results);
    return results;
  }

  add(
    op: CoreOp,
    args: readonly Atom[],
    results: readonly Var[],
    blocks: readonly CoreBlock[] = [],
  ): readonly Var[] {
    this.push({ results, op, args, blocks, span: this.span });
    return results;
  }

  /** Where a fault is reported: in the user's code here, in the library at the caller's site. */
  site(site: Site | undefined): Atom {
    if (site) return int(this.unit.addSite(site));
    if (!this.callerSite) throw new Error("code outside the library lacks a site");
    return this.callerSite;
  }

  bind(pattern: Pattern, atoms: readonly Atom[]): void {
    let used = 0;
    for (const target of variablesOf(pattern)) {
      this.values.set(target, atoms.slice(used, (used += target.layout.length)));
    }
  }

  read(source: Variable): readonly Atom[] {
    const atoms = this.values.get(source);
    if (!atoms) throw new Error(`${source.name} is not in scope`);
    return atoms;
  }

  private declare(target: Variable): Var[] {
    const vars = freshVars(target.layout, namesOf(target));
    this.values.set(target, vars);
    return vars;
  }
}
