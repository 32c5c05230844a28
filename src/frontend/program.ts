/**
 * Checks a whole program: parses it, follows its loads, infers each statement and monomorphises it
 * against the definitions current there. Whatever can refuse a program happens here.
 */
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
import { requireStorable } from "./types/storable.ts";
import type * as typed from "./types/tree.ts";
import { requireWithinLimits, STRING, TypeTooLarge } from "./types/type.ts";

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

const MAX_LOAD_DEPTH = 64;

/** Throws a `Diagnostic` for the first fault. */
export function checkProgram(file: SourceFile, host: Host): TypedProgram {
  return new ProgramChecker(host).check(file);
}

class ProgramChecker {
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
  private exited = false;

  constructor(private readonly host: Host) {}

  check(file: SourceFile): TypedProgram {
    this.file(file, true);
    const { generator } = this.monomorphiser;
    return { statements: this.checked, monomorphic: { statements: this.runnable, generator } };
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
    requireStorable(value.type, value.span);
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
