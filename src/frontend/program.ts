/**
 * Checks a whole program: parses it, follows its loads, infers each statement and monomorphises it
 * against the definitions current there. Whatever can refuse a program happens here.
 */
import type { ValueType } from "../../runtime/js/value-types.ts";
import { Entry, type Signature } from "./entry.ts";
import { Library } from "./library/library.ts";
import { evaluatePath, Loader, type Host, type Step } from "./load.ts";
import * as mono from "./mono/ir.ts";
import { Monomorphiser } from "./mono/monomorphise.ts";
import { Diagnostic, type SourceFile, type Span } from "./source.ts";
import type * as ast from "./syntax/ast.ts";
import { Parser } from "./syntax/parser.ts";
import type { Definition, Scope, Slot } from "./types/definition.ts";
import { Globals } from "./types/globals.ts";
import { Inference } from "./types/infer.ts";
import { isStorable, requireStorable } from "./types/storable.ts";
import type * as typed from "./types/tree.ts";
import { requireWithinLimits, STRING, TypeTooLarge } from "./types/type.ts";
import { imported, Linker, withDependencies } from "./units.ts";

export { describeDefinitions, dumpAst, dumpTypes } from "./describe.ts";
export type { Host };

export interface CheckedStatement {
  readonly syntax: ast.Statement;
  /** The globals that it defines, as they were just after it. */
  readonly defines: readonly { readonly name: string; readonly definition: Definition }[];
  /** What it evaluates, if anything. */
  readonly value?: typed.Expr;
  /** The globals whose names it binds at another type. */
  readonly hides?: readonly Slot[];
}

export interface TypedProgram {
  /** In order, with those of loaded files in place. */
  readonly statements: readonly CheckedStatement[];
  readonly monomorphic: mono.Program;
}

/** A statement that calls a function on a value in the ports from `port` on, and echoes the result. */
export interface Call {
  readonly statement: mono.Statement;
  readonly port: number;
}

/** Throws a `Diagnostic` for the first fault. */
export function checkProgram(file: SourceFile, host: Host): TypedProgram {
  const session = new Session(host);
  session.add(file);
  return session.whole();
}

/** Takes source files in turn, and makes units of them. After a `Diagnostic`, see `checkpoint`. */
export class Session {
  /** Whether an `exit` has been met. */
  exited = false;
  readonly parser = new Parser();
  private readonly linker = new Linker();
  private readonly library = new Library(this.parser);
  private readonly monomorphiser = new Monomorphiser(this.library);
  private readonly globals = new Globals(this.library, (slot) =>
    this.monomorphiser.invalidate(slot),
  );
  private readonly checked: CheckedStatement[] = [];
  private readonly runnable: mono.Statement[] = [];
  private readonly loader: Loader;
  private start?: Span;
  /** How many of the checked and of the runnable statements have gone into units. */
  private taken = [0, 0];

  constructor(private readonly host: Host) {
    this.loader = new Loader(host, this.parser, (path, span) => this.loadPath(path, span));
  }

  add(file: SourceFile): void {
    this.start ??= { file, start: 0, end: 0, line: 1, column: 1 };
    for (const { syntax, echo } of this.expand(this.parser.parse(file), file.name))
      this.check(syntax, echo && syntax.kind === "expression");
  }

  /** What there is to `check`, one statement after another, up to any `exit`. */
  *expand(statements: readonly ast.Statement[], fileName: string): Generator<Step> {
    for (const step of this.loader.expand(statements, true, [fileName])) {
      if (this.exited) return;
      yield step;
    }
  }

  /** If the statement has a value and it `isShown`, running the statement echoes it. */
  check(syntax: ast.Statement, isShown: boolean): CheckedStatement {
    const checked = refusingLargeTypes(syntax.span, () => this.statement(syntax, isShown));
    this.checked.push(checked);
    return checked;
  }

  /** Gives a function that takes back the statements since. None of their units may have exported. */
  checkpoint(): () => void {
    const undos = [this.globals, this.monomorphiser, this.linker].map((part) => part.checkpoint());
    const [checked, runnable, taken] = [this.checked.length, this.runnable.length, this.taken];
    return () => {
      for (const undo of undos) undo();
      [this.checked.length, this.runnable.length, this.taken] = [checked, runnable, taken];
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

  /** Everything, as one unit. */
  whole(): TypedProgram {
    return this.program(this.runnable);
  }

  /** What was added since the last such unit. The units run in order, on one runtime. */
  nextUnit(): TypedProgram {
    const [checked, runnable] = this.taken;
    this.taken = [this.checked.length, this.runnable.length];
    const unit = this.program(this.linker.link(this.runnable.slice(runnable), () => true));
    return { ...unit, statements: this.checked.slice(checked) };
  }

  /** Throws `NoEntry` if the name cannot be called from outside. */
  signature(name: string): Signature {
    return this.entry(name).signature;
  }

  /** `types` are those of the signature's unknowns, by their numbers. */
  call(name: string, types: readonly (ValueType | undefined)[]): Call {
    const { monomorphiser } = this;
    const entry = this.entry(name);
    entry.fix(types);
    const { layout } = monomorphiser.types.ground(entry.argument.type);
    const port = this.linker.reserve(layout);
    const given = {
      local: entry.argument,
      parts: entry.parameters,
      value: imported(port, layout, true),
    };
    const evaluation = monomorphiser.evaluation(entry.call, entry.call.span, given);
    const display = monomorphiser.display(entry.call.type);
    return { statement: { ...evaluation, pattern: mono.UNIT, display }, port };
  }

  /** One unit: the statements that have an effect or that the call needs, unechoed, then the call. */
  wholeWith({ statement }: Call): TypedProgram {
    return this.program(withDependencies([statement], this.runnable, hasEffect));
  }

  /** A unit that makes the call. It runs after all the units of `nextUnit`, any number of times. */
  unitOf({ statement }: Call): TypedProgram {
    return this.program(this.linker.link([statement], () => false));
  }

  /** A program in parts: part 0 runs once and prepares the globals, and part `k + 1` makes call `k`. */
  inParts(calls: readonly Call[]): TypedProgram {
    const roots = calls.map(({ statement }) => statement);
    const wanted = new Set(roots.flatMap(({ effects }) => effects.globals));
    const first = withDependencies(roots, this.runnable, hasEffect).slice(0, -roots.length);
    const prepared = this.linker.link(first, (global) => wanted.has(global));
    const parts = roots.map((root) => this.linker.link([root], () => false));
    return this.program(prepared, parts);
  }

  private program(statements: mono.Statement[], laterParts?: mono.Statement[][]): TypedProgram {
    const { generator } = this.monomorphiser;
    return { statements: this.checked, monomorphic: { statements, laterParts, generator } };
  }

  private entry(name: string): Entry {
    if (!this.start) throw new Error("no source has been added");
    return new Entry(name.toLowerCase(), this.globals.scope(), this.start);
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
    const { monomorphiser, globals } = this;
    const { span } = syntax;
    const { pattern, value } = new Inference(globals.scope()).binding(binding);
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
    this.runnable.push({ ...evaluation, pattern: store(pattern), display });
    return { ...recorded(syntax, slots), value, hides };
  }

  private loadPath(path: ast.Expr, span: Span): string {
    return refusingLargeTypes(span, () => {
      const value = new Inference(this.scope()).check("the path of `load`", STRING, path);
      const statement = { ...this.monomorphiser.evaluation(value, span), pattern: mono.UNIT };
      return evaluatePath(statement, this.runnable, this.host);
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

function hasEffect({ effects }: mono.Statement): boolean {
  return effects.isOrdered;
}
