/**
 * Monomorphisation and defunctionalisation: copies each function once for each type that it is used
 * at, and turns every call of a function value into a direct call.
 *
 *   function app(g, y) = g(y);      function app(g : int, y : int) = lambda(g, y)
 *   let k = 2                       function lambda(k : int, x : int) = x * k
 *   in app(x => x * k, 5);          let k = 2 in app(k, 5)
 *
 * A function value becomes the tuple of what it captures. Its type names the function (see
 * `../types/type.ts`), which gives each call its target. Statements are translated one at a time,
 * against the definitions current there, and a function that none reaches is left out.
 */
import type { FloatType } from "../../ir/scalar-types.ts";
import { Diagnostic } from "../../source/diagnostic.ts";
import { contains, location, type Span } from "../../source/span.ts";
import type { Display } from "../core/ir.ts";
import type { FunctionDefinition, Scope, Slot } from "../types/definition.ts";
import { serialUnderEach } from "../types/serial.ts";
import type * as typed from "../types/tree.ts";
import { isIdentity, type Type } from "../types/type.ts";
import { EffectSummary } from "./effects.ts";
import { displayOf, GroundTypes, matchFunction, type Ground } from "./ground.ts";
import { UNIT, type Fn, type Generator, type Statement, type Variable } from "./ir.ts";
import { Translation, type FreeVariable, type ProgramContext } from "./translate.ts";

/** For one statement. A few lines can ask for exponentially many. */
const MAX_INSTANCES = 50_000;

type Instances = Map<FunctionDefinition, Map<Ground, Fn>>;

export class Monomorphiser implements ProgramContext {
  readonly types: GroundTypes;
  generator?: Generator;
  /** Library functions that are passed no function, and so cannot reach the program's own. */
  private readonly libraryInstances: Instances = new Map();
  private readonly programInstances: Instances = new Map();
  private globals = new Map<Slot, Variable>();
  /** The slots that the `programInstances` were built from. */
  private readonly consulted = new Set<Slot>();
  private pending: (() => void)[] = [];
  private parallel: { effects: EffectSummary; span?: Span }[] = [];
  private statementSpan?: Span;

  constructor(
    private readonly library: Scope,
    float: FloatType,
  ) {
    this.types = new GroundTypes(float);
  }

  /** Forgets whatever was built from the old definition of a slot. */
  invalidate(slot: Slot): void {
    this.globals.delete(slot);
    if (!this.consulted.has(slot)) return;
    this.consulted.clear();
    this.programInstances.clear();
  }

  /** Gives a function that goes back to the present globals. Any instance may be half-built by then. */
  checkpoint(): () => void {
    const globals = new Map(this.globals);
    return () => {
      [this.globals, this.pending, this.parallel] = [globals, [], []];
      for (const cache of [this.libraryInstances, this.programInstances, this.consulted])
        cache.clear();
    };
  }

  /** The value of a statement, and every function that it reaches. */
  evaluation(value: typed.Expr, span: Span, free?: FreeVariable): Omit<Statement, "pattern"> {
    this.statementSpan = span;
    const effects = new EffectSummary();
    const translated = new Translation(this, new Map(), effects, { inLibrary: false }).statement(
      value,
      free,
    );
    this.finishPending();
    const serial = this.parallel.find((code) => code.effects.isSerial);
    if (serial) throw serialUnderEach("a function called here", serial.span ?? span);
    this.parallel = [];
    if (effects.usesGenerator) this.generator ??= this.createGenerator();
    return { value: translated, effects, span };
  }

  display(type: Type): Display {
    return displayOf(this.types.ground(type));
  }

  global(slot: Slot): Variable {
    const { name, definition } = slot;
    const { layout } = this.types.ground(definition.type);
    const variable = this.globals.get(slot) ?? { kind: "variable", name, layout, isGlobal: true };
    this.globals.set(slot, variable);
    return variable;
  }

  consult(slot: Slot): void {
    if (!slot.inLibrary) this.consulted.add(slot);
  }

  runsInParallel(effects: EffectSummary, span?: Span): void {
    this.parallel.push({ effects, span });
  }

  refuse(message: string): never {
    if (!this.statementSpan) throw new Error(message);
    throw new Diagnostic("type", message, this.statementSpan);
  }

  refuseReaching(what: string, span: Span, why: string): never {
    const here = this.statementSpan ?? span;
    if (contains(here, span)) throw new Diagnostic("name", `${what} ${why}`, span);
    const message = `this statement reaches ${what} (${location(span)}), which ${why}`;
    throw new Diagnostic("name", message, here);
  }

  instance(slot: Slot, definition: FunctionDefinition, type: Ground): Fn {
    const cache =
      slot.inLibrary && !passesFunction(type) ? this.libraryInstances : this.programInstances;
    const instances = cache.get(definition) ?? new Map<Ground, Fn>();
    cache.set(definition, instances);
    const fn = instances.get(type) ?? this.createInstance(slot, definition, type);
    instances.set(type, fn);
    return fn;
  }

  private createInstance(slot: Slot, definition: FunctionDefinition, type: Ground): Fn {
    const { span, timed } = definition;
    const substitution = matchFunction(definition.type, type);
    if (!substitution) {
      const why = "was stored before a redefinition changed the function that it returns";
      this.refuseReaching("a function", span, why);
    }
    if (this.pending.length >= MAX_INSTANCES) {
      const message = `this statement uses functions at more than ${MAX_INSTANCES} different types`;
      throw new Diagnostic("type", message, this.statementSpan ?? span);
    }
    const fn: Fn = {
      name: slot.name,
      span: slot.inLibrary ? undefined : span,
      timed,
      result: type.args[1].layout,
      effects: new EffectSummary(),
      code: { pattern: UNIT, value: UNIT },
    };
    this.pending.push(() => {
      const translation = new Translation(this, substitution, fn.effects, slot);
      fn.code = translation.function(definition);
    });
    return fn;
  }

  private finishPending(): void {
    for (const translate of this.pending) translate();
    this.pending = [];
  }

  private createGenerator(): Generator {
    const [seeded, forked, advanced] = ["__seeded", "__forked", "__advanced"].map((name) => {
      const slot = this.library.builtin(name);
      const { definition } = slot;
      if (definition.kind !== "function") throw new Error(`${name} is not a function`);
      return this.instance(slot, definition, this.types.ground(definition.type));
    });
    this.finishPending();
    return { seeded, forked, advanced };
  }
}

function passesFunction({ args: [parameter, result, identity] }: Ground): boolean {
  const holdsFunction = (type: Ground): boolean =>
    isIdentity(type.head) || type.args.some(holdsFunction);
  return [parameter, result, ...identity.args].some(holdsFunction);
}
