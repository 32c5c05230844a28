/**
 * Checks a whole program: parses it, follows its loads, infers each statement and monomorphises it
 * against the definitions current there. Whatever can refuse a program happens here.
 */
import type { ValueType } from "../../runtime/js/value-types.ts";
import { Entry, type Signature } from "./entry.ts";
import { Library } from "./library/library.ts";
import { evaluatePath, findFile, type Host } from "./load.ts";
import * as mono from "./mono/ir.ts";
import { Monomorphiser } from "./mono/monomorphise.ts";
import { Diagnostic, type SourceFile, type Span } from "./source.ts";
import type * as ast from "./syntax/ast.ts";
import { Parser } from "./syntax/parser.ts";
import type { Definition, Slot } from "./types/definition.ts";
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

const MAX_LOAD_DEPTH = 64;

/** Throws a `Diagnostic` for the first fault. */
export function checkProgram(file: SourceFile, host: Host): TypedProgram {
  const session = new Session(host);
  session.add(file);
  return session.whole();
}

/** Takes source files in turn, and makes units of them. After a `Diagnostic` it is not to be used. */
export class Session {
  /** Whether an `exit` has been met. */
  exited = false;
  private readonly linker = new Linker();
  private readonly parser = new Parser();
  private readonly library = new Library(this.parser);
  private readonly monomorphiser = new Monomorphiser(this.library);
  private readonly globals = new Globals(this.library, (slot) =>
    this.monomorphiser.invalidate(slot),
  );
  private readonly checked: CheckedStatement[] = [];
  private readonly runnable: mono.Statement[] = [];
  /** The files being read, outermost first. */
  private readonly open: SourceFile[] = [];
  private lastLoad?: { file: SourceFile; echo: boolean };
  private start?: Span;
  /** How many of the checked and of the runnable statements have gone into units. */
  private taken = [0, 0];

  constructor(private readonly host: Host) {}

  add(file: SourceFile): void {
    this.start ??= { file, start: 0, end: 0, line: 1, column: 1 };
    this.file(file, true);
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
    const given = { local: entry.argument, value: imported(port, layout, true) };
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

  private file(file: SourceFile, echo: boolean): void {
    this.open.push(file);
    for (const statement of this.parser.parse(file)) {
      if (this.exited) break;
      try {
        this.statement(statement, echo);
      } catch (error) {
        if (!(error instanceof TypeTooLarge)) throw error;
        throw new Diagnostic("type", error.message, statement.span);
      }
    }
    this.open.pop();
  }

  private statement(syntax: ast.Statement, echo: boolean): void {
    switch (syntax.kind) {
      case "function":
        return this.record(syntax, [this.globals.defineFunction(syntax)]);
      case "declaration":
        return this.record(syntax, [this.globals.declareFunction(syntax)]);
      case "datatype":
        return this.record(syntax, [this.globals.defineDatatype(syntax)]);
      case "binding":
        return this.evaluate(syntax, syntax, false);
      case "expression": {
        const pattern: ast.Pattern = { kind: "name", name: "it", span: syntax.span };
        return this.evaluate(syntax, { pattern, value: syntax.value }, echo);
      }
      case "load":
        return this.load(syntax);
      case "exit":
        this.exited = true;
        return this.record(syntax, []);
    }
  }

  private record(syntax: ast.Statement, slots: readonly Slot[], value?: typed.Expr): void {
    const defines = slots.map(({ name, definition }) => ({ name, definition }));
    for (const { definition } of defines) requireWithinLimits(definition.type);
    this.checked.push({ syntax, defines, value });
  }

  private evaluate(syntax: ast.Statement, binding: ast.Binding, echo: boolean): void {
    const { monomorphiser, globals } = this;
    const { span } = syntax;
    const { pattern, value } = new Inference(globals.scope()).binding(binding);
    const evaluation = monomorphiser.evaluation(value, span);
    // What a window function gives has any type, and is never stored.
    const isNeverStored = evaluation.effects.reachesUnsupported && !isStorable(value.type);
    if (!isNeverStored) requireStorable(value.type, value.span);
    const slots: Slot[] = [];
    const store = (part: typed.Pattern): mono.Pattern => {
      if (part.kind === "tuple") return mono.tuple(part.items.map(store));
      const slot = globals.defineVariable(part.name, part.type, span);
      slots.push(slot);
      return monomorphiser.global(slot);
    };
    const display = echo ? monomorphiser.display(value.type) : undefined;
    this.runnable.push({ ...evaluation, pattern: store(pattern), display });
    this.record(syntax, slots, value);
  }

  private load(syntax: ast.Load): void {
    const { path, span } = syntax;
    const load = path ? { file: this.resolve(path, span), echo: syntax.echo } : this.lastLoad;
    if (!load) throw new Diagnostic("name", "there is no earlier `load` to repeat", span);
    const again = this.open.findIndex(({ name }) => name === load.file.name);
    if (again >= 0) {
      const cycle = [...this.open.slice(again), load.file].map(({ name }) => name).join(" loads ");
      throw new Diagnostic("name", `a file loads itself: ${cycle}`, span);
    }
    if (this.open.length > MAX_LOAD_DEPTH) {
      const message = `loads nest more than ${MAX_LOAD_DEPTH} deep; does a file load itself?`;
      throw new Diagnostic("name", message, span);
    }
    this.record(syntax, []);
    this.file(load.file, load.echo);
    this.lastLoad = load;
  }

  private resolve(path: ast.Expr, span: Span): SourceFile {
    const value = new Inference(this.globals.scope()).check("the path of `load`", STRING, path);
    const statement = { ...this.monomorphiser.evaluation(value, span), pattern: mono.UNIT };
    return findFile(evaluatePath(statement, this.runnable, this.host), span, this.host);
  }
}

function hasEffect({ effects }: mono.Statement): boolean {
  return effects.isOrdered;
}
