/**
 * Checks a whole program: parses it, follows its loads, infers each statement and monomorphises it
 * against the definitions current there. Whatever can refuse a program happens here.
 * After an error, statements are still inferred, but no longer monomorphised.
 */
import type { ClosedShape } from "../../runtime/js/value-types.ts";
import type { FloatType } from "../ir/scalar-types.ts";
import { Diagnostic, refusal } from "../source/diagnostic.ts";
import type { SourceFile, Span } from "../source/span.ts";
import { Entry, type Signature } from "./entry.ts";
import { Library } from "./library/library.ts";
import { constantText, evaluatePath, Loader, type Host, type Step } from "./load.ts";
import * as mono from "./mono/ir.ts";
import { Monomorphiser } from "./mono/monomorphise.ts";
import { read } from "./recovery/reader.ts";
import {
  Script,
  type Call,
  type CheckedStatement,
  type Stepping,
  type TypedProgram,
} from "./script.ts";
import type * as ast from "./syntax/ast.ts";
import type { Source } from "./syntax/base-parser.ts";
import { Parser } from "./syntax/parser.ts";
import { definedBy } from "./syntax/patterns.ts";
import { Slot, type Scope } from "./types/definition.ts";
import { Faults } from "./types/faults.ts";
import { inferFunction } from "./types/functions.ts";
import { Globals } from "./types/globals.ts";
import { Inference } from "./types/infer.ts";
import { isStorable, requireStorable } from "./types/storable.ts";
import * as typed from "./types/tree.ts";
import {
  fresh,
  instantiate,
  requireWithinLimits,
  resolve,
  STRING,
  type Type,
  TypeTooLarge,
} from "./types/type.ts";
import { imported, Linker } from "./units.ts";

export { describeDefinitions, dumpAst, dumpTypes } from "./describe.ts";
export type { CheckedStatement, Host, TypedProgram };

/** Throws a `refusal` with all the errors. */
export function checkProgram(file: SourceFile, host: Host, float?: FloatType): TypedProgram {
  const session = new Session(host, float);
  session.add(file);
  return session.script.whole();
}

/** Checks source files in turn, and adds them to its script. After an error, see `checkpoint`. */
export class Session {
  /** Whether an `exit` has been met. */
  exited = false;
  readonly parser: Parser;
  readonly faults = new Faults();
  private readonly linker = new Linker();
  private readonly monomorphiser: Monomorphiser;
  private readonly globals: Globals;
  readonly script: Script;
  private readonly loader: Loader;
  /** The globals that are constant strings, for the paths that cannot be computed by running. */
  private readonly texts = new Map<string, string | undefined>();
  private start?: Span;

  /** `float` is the type that NESL's `float` stands for. Sessions may share a `library`. */
  constructor(
    private readonly host: Host,
    readonly float: FloatType = "f64",
    library = new Library(new Parser()),
  ) {
    this.parser = library.parser;
    this.monomorphiser = new Monomorphiser(library, float);
    this.globals = new Globals(library, this.faults, (slot) => this.monomorphiser.invalidate(slot));
    this.script = new Script(this.linker, this.monomorphiser);
    const options = { fits: (syntax: ast.Statement) => this.fits(syntax), warn: host.warn };
    this.loader = new Loader(
      host,
      this.faults,
      (file) => read(this.parser, file, options),
      (path, span) => this.loadPath(path, span),
    );
  }

  /** Throws a `refusal` with all the errors. */
  add(file: SourceFile): void {
    this.checkAll(file);
    this.requireSound();
  }

  /** Leaves the errors in `faults`. */
  checkAll(file: SourceFile): void {
    this.start ??= { file, start: 0, end: 0, line: 1, column: 1 };
    for (const step of this.expand(file))
      this.check(step, step.echo && step.syntax?.kind === "expression");
  }

  requireSound(): void {
    if (this.faults.errors.length > 0) throw refusal([...this.faults.errors]);
  }

  /** What there is to `check`, one statement after another, up to any `exit`. */
  *expand(file: Source): Generator<Step> {
    for (const step of this.loader.expand(file)) {
      yield step;
      if (this.exited) return;
    }
  }

  /** If the statement has a value and it `isShown`, running the statement echoes it. */
  check({ syntax, errors, isGuess }: Step, isShown: boolean): CheckedStatement | undefined {
    const { faults } = this;
    const before = faults.errors.length;
    for (const error of errors) faults.add(error);
    if (!syntax || syntax.kind === "command") return undefined;
    faults.begin(syntax, isGuess);
    const checked =
      faults.attempt(() =>
        refusingLargeTypes(syntax.span, () => this.statement(syntax, isShown)),
      ) ?? this.abandon(syntax);
    faults.end(checked.defines.map(({ definition }) => definition));
    faults.errors.push(...faults.errors.splice(before).sort((a, b) => a.span.start - b.span.start));
    this.script.checked.push(checked);
    return checked;
  }

  /** Gives a function that takes back the statements since, and all errors. None of their units may have exported. */
  checkpoint(): () => void {
    const parts = [this.globals, this.monomorphiser, this.linker, this.script];
    const undos = parts.map((part) => part.checkpoint());
    const { exited } = this;
    return () => {
      for (const undo of undos) undo();
      this.faults.clear();
      this.exited = exited;
    };
  }

  scope(): Scope {
    return this.globals.scope();
  }

  /** The ports of the values that nothing can reach once the statement has run. */
  portsFreedBy({ hides = [] }: CheckedStatement): number[] {
    const unused = hides.filter(
      (slot) => slot.definition.kind === "variable" && slot.users.size === 0,
    );
    return unused.flatMap((slot) => this.linker.portsOf(this.monomorphiser.global(slot)));
  }

  /** Throws `NoEntry` if the name cannot be called from outside. */
  signature(name: string): Signature {
    return this.entry(name).signature;
  }

  /** `types` are those of the signature's unknowns, by their numbers. */
  call(name: string, types: readonly ClosedShape[]): Call {
    const entry = this.entry(name);
    entry.fix(types);
    const [argument, result] = [entry.argument, entry.call].map(({ type }) => this.layoutOf(type));
    const port = this.linker.reserve(argument, result);
    return this.callOn(entry, port, imported(port, argument, true));
  }

  /** The same for a function whose argument is a pair, of a state and a batch. */
  step(name: string, types: readonly ClosedShape[]): Stepping {
    const entry = this.entry(name);
    entry.fix(types);
    const pair = resolve(entry.argument.type);
    if (pair.kind === "variable" || pair.head !== "pair") throw new Error("a step takes a pair");
    const layouts = pair.args.map((type) => this.layoutOf(type));
    const ports = layouts.map((layout) => this.linker.reserve(layout));
    const argument = mono.tuple(layouts.map((layout, k) => imported(ports[k], layout, true)));
    const state = { layout: layouts[0], display: this.monomorphiser.display(pair.args[0]) };
    return { ...this.callOn(entry, ports[0], argument), state, batchPort: ports[1] };
  }

  private callOn({ argument, parameters, call }: Entry, port: number, value: mono.Expr): Call {
    const { monomorphiser } = this;
    const statement = monomorphiser.evaluation(call, call.span, {
      local: argument,
      parts: parameters,
      value,
    });
    return {
      statement,
      port,
      result: this.layoutOf(call.type),
      display: monomorphiser.display(call.type),
    };
  }

  private layoutOf(type: Type): mono.Layout {
    return this.monomorphiser.types.ground(type).layout;
  }

  private entry(name: string): Entry {
    if (!this.start) throw new Error("no source has been added");
    return new Entry(name.toLowerCase(), this.globals.scope(), this.start, this.float);
  }

  private statement(syntax: ast.Statement, echo: boolean): CheckedStatement {
    switch (syntax.kind) {
      case "function":
        return recorded(syntax, [this.globals.defineFunction(syntax)]);
      case "declaration":
        return recorded(syntax, [this.globals.declareFunction(syntax)]);
      case "datatype":
        return recorded(syntax, [this.globals.defineDatatype(syntax)]);
      case "binding":
        return this.evaluate(syntax, syntax, echo);
      case "expression": {
        const pattern: ast.Pattern = { kind: "name", name: "it", span: syntax.span };
        return this.evaluate(syntax, { pattern, value: syntax.value }, echo);
      }
      case "load":
        return recorded(syntax, []);
      case "exit":
        this.exited = true;
        return recorded(syntax, []);
    }
  }

  private evaluate(syntax: ast.Statement, binding: ast.Binding, echo: boolean): CheckedStatement {
    const { monomorphiser, globals, faults } = this;
    const { span } = syntax;
    const { pattern, value } = new Inference(globals.scope(faults)).binding(binding);
    for (const name of definedBy(syntax))
      this.texts.set(name, constantText(binding.value, this.texts));
    if (!this.isSound) {
      if (!faults.flaw) faults.attempt(() => requireStorable(value.type, value.span));
      const slots = typed
        .localsOf(pattern)
        .map(({ name, type }) => globals.defineVariable(name, type, span));
      return { ...recorded(syntax, slots), pattern, value };
    }
    const evaluation = monomorphiser.evaluation(value, span);
    // What a window function gives has any type, and is never stored.
    const isNeverStored = evaluation.effects.reachesUnsupported && !isStorable(value.type);
    if (!isNeverStored) requireStorable(value.type, value.span);
    const [slots, hides]: Slot[][] = [[], []];
    const store = (part: typed.Pattern): mono.Pattern => {
      if (part.kind === "tuple") return mono.tuple(part.items.map(store));
      const old = globals.own(part.name);
      const slot = globals.defineVariable(part.name, part.type, span);
      if (old && old !== slot) hides.push(old);
      slots.push(slot);
      return monomorphiser.global(slot);
    };
    const display = echo ? monomorphiser.display(value.type) : undefined;
    const { effects } = evaluation;
    this.script.runnable.push({
      pattern: store(pattern),
      value: evaluation.value,
      display,
      effects,
      span,
    });
    return { syntax, defines: recorded(syntax, slots).defines, pattern, value, hides };
  }

  private get isSound(): boolean {
    return this.faults.errors.length === 0 && !this.faults.lacksFile;
  }

  /** Defines the names of a statement whose check could not go on. */
  private abandon(syntax: ast.Statement): CheckedStatement {
    this.faults.weaken("mistyped");
    const slots = definedBy(syntax).map((name) =>
      this.globals.defineVariable(name, fresh(), syntax.span),
    );
    return recorded(syntax, slots);
  }

  /** Whether inference finds nothing wrong with the statement, which is not added. */
  private fits(syntax: ast.Statement): boolean {
    const faults = this.faults.forTrial();
    const scope = { ...this.globals.scope(faults), lambdas: new Map(), isTrial: true };
    faults.attempt(() =>
      refusingLargeTypes(syntax.span, () => {
        if (syntax.kind === "function") inferFunction(new Slot(syntax.name, scope), syntax, scope);
        else if (syntax.kind === "binding") new Inference(scope).binding(syntax);
        else if (syntax.kind === "expression") new Inference(scope).expr(syntax.value);
        else if (syntax.kind === "load" && syntax.path) new Inference(scope).expr(syntax.path);
      }),
    );
    return faults.errors.length === 0;
  }

  private loadPath(path: ast.Expr, span: Span): string | undefined {
    return refusingLargeTypes(span, () => {
      const inference = new Inference(this.globals.scope(this.faults));
      const value = inference.check({ subject: "the path of `load`" }, instantiate(STRING), path);
      if (!this.isSound || !this.host.evaluate) return constantText(path, this.texts);
      const statement = { ...this.monomorphiser.evaluation(value, span), pattern: mono.UNIT };
      return evaluatePath(statement, this.script.runnable, this.host);
    });
  }
}

function recorded(syntax: ast.Statement, slots: readonly Slot[]): CheckedStatement {
  const defines = slots.map(({ name, definition }) => ({ name, definition }));
  for (const { definition } of defines) requireWithinLimits(definition.type);
  return { syntax, defines };
}

function refusingLargeTypes<T>(span: Span, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw error instanceof TypeTooLarge ? new Diagnostic("type", error.message, span) : error;
  }
}
