/**
 * Checks a whole program: parses it, follows its loads, infers each statement and monomorphises it
 * against the definitions current there. Whatever can refuse a program happens here.
 */
import type { ClosedShape } from "../../runtime/js/value-types.ts";
import type { FloatType } from "../ir/scalar-types.ts";
import { Diagnostic } from "../source/diagnostic.ts";
import type { SourceFile, Span } from "../source/span.ts";
import { Entry, type Signature } from "./entry.ts";
import { Library } from "./library/library.ts";
import { evaluatePath, Loader, type Host, type Step } from "./load.ts";
import * as mono from "./mono/ir.ts";
import { Monomorphiser } from "./mono/monomorphise.ts";
import {
  Script,
  type Call,
  type CheckedStatement,
  type Stepping,
  type TypedProgram,
} from "./script.ts";
import type * as ast from "./syntax/ast.ts";
import { Parser } from "./syntax/parser.ts";
import type { Scope, Slot } from "./types/definition.ts";
import { Globals } from "./types/globals.ts";
import { Inference } from "./types/infer.ts";
import { isStorable, requireStorable } from "./types/storable.ts";
import type * as typed from "./types/tree.ts";
import { requireWithinLimits, resolve, STRING, type Type, TypeTooLarge } from "./types/type.ts";
import { imported, Linker } from "./units.ts";

export { describeDefinitions, dumpAst, dumpTypes } from "./describe.ts";
export type { CheckedStatement, Host, TypedProgram };

/** Throws a `Diagnostic` for the first fault. */
export function checkProgram(file: SourceFile, host: Host, float?: FloatType): TypedProgram {
  const session = new Session(host, float);
  session.add(file);
  return session.script.whole();
}

/** Checks source files in turn, and adds them to its script. After a `Diagnostic`, see `checkpoint`. */
export class Session {
  /** Whether an `exit` has been met. */
  exited = false;
  readonly parser = new Parser();
  private readonly linker = new Linker();
  private readonly library: Library;
  private readonly monomorphiser: Monomorphiser;
  private readonly globals: Globals;
  readonly script: Script;
  private readonly loader: Loader;
  private start?: Span;

  /** `float` is the type that NESL's `float` stands for. */
  constructor(
    private readonly host: Host,
    readonly float: FloatType = "f64",
  ) {
    this.library = new Library(this.parser, host.neslPath);
    this.globals = new Globals(this.library, (slot) => this.monomorphiser.invalidate(slot));
    this.monomorphiser = new Monomorphiser(this.library, float);
    this.script = new Script(this.linker, this.monomorphiser);
    this.loader = new Loader(host, this.parser, (path, span) => this.loadPath(path, span));
  }

  add(file: SourceFile): void {
    this.start ??= { file, start: 0, end: 0, line: 1, column: 1 };
    for (const { syntax, echo } of this.expand(this.parser.parse(file, this.host.warn), file.name))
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
    this.script.checked.push(checked);
    return checked;
  }

  /** Gives a function that takes back the statements since. None of their units may have exported. */
  checkpoint(): () => void {
    const parts = [this.globals, this.monomorphiser, this.linker, this.script];
    const undos = parts.map((part) => part.checkpoint());
    return () => undos.forEach((undo) => undo());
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
    const { effects } = evaluation;
    this.script.runnable.push({
      pattern: store(pattern),
      value: evaluation.value,
      display,
      effects,
      span,
    });
    return { syntax, defines: recorded(syntax, slots).defines, value, hides };
  }

  private loadPath(path: ast.Expr, span: Span): string {
    return refusingLargeTypes(span, () => {
      const value = new Inference(this.scope()).check("the path of `load`", STRING, path);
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
