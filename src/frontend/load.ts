/** Follows `load`. A path is computed while the program is being checked. */
import { Diagnostic, type Warn } from "../source/diagnostic.ts";
import type { SourceFile, Span } from "../source/span.ts";
import type { Program, Statement } from "./mono/ir.ts";
import type * as ast from "./syntax/ast.ts";
import type { Parser } from "./syntax/parser.ts";
import { withDependencies } from "./units.ts";

/** What the front end needs from the program that embeds it. */
export interface Host {
  /** Relative paths start at the working directory. */
  readFile(path: string): SourceFile | undefined;
  /** Runs a program that has no effects, and returns the string that its last statement gives. */
  evaluate(program: Program): string;
  readonly warn?: Warn;
  /** The value of `nesl_path`. */
  readonly neslPath?: string;
}

/** A statement, and whether its result is to be shown. */
export interface Step {
  readonly syntax: ast.Statement;
  readonly echo: boolean;
}

const MAX_LOAD_DEPTH = 64;

export class Loader {
  private last?: { path: string; echo: boolean };

  constructor(
    private readonly host: Host,
    private readonly parser: Parser,
    private readonly evaluate: (path: ast.Expr, span: Span) => string,
  ) {}

  /**
   * The statements, with those of loaded files in place. A path may use earlier statements, so each
   * must be checked before the next is asked for. `open` names the files being read, outermost first.
   */
  *expand(
    statements: readonly ast.Statement[],
    echo: boolean,
    open: readonly string[],
  ): Generator<Step> {
    for (const syntax of statements) {
      yield { syntax, echo };
      if (syntax.kind === "load") yield* this.load(syntax, open);
    }
  }

  private *load({ path, echo, span }: ast.Load, open: readonly string[]): Generator<Step> {
    const load = path ? { path: this.evaluate(path, span), echo } : this.last;
    if (!load) throw new Diagnostic("name", "there is no earlier `load` to repeat", span);
    const file = findFile(load.path, span, this.host);
    const again = open.indexOf(file.name);
    if (again >= 0) {
      const cycle = [...open.slice(again), file.name].join(" loads ");
      throw new Diagnostic("name", `a file loads itself: ${cycle}`, span);
    }
    if (open.length > MAX_LOAD_DEPTH) {
      const message = `loads nest more than ${MAX_LOAD_DEPTH} deep; does a file load itself?`;
      throw new Diagnostic("name", message, span);
    }
    try {
      yield* this.expand(this.parser.parse(file, this.host.warn), load.echo, [...open, file.name]);
    } finally {
      // A file that has failed is the one to read again once it is mended.
      this.last = { path: file.name, echo: load.echo };
    }
  }
}

/** Evaluates `path`, after only those `earlier` statements that it depends on. */
export function evaluatePath(path: Statement, earlier: readonly Statement[], host: Host): string {
  const needed = withDependencies([path], earlier, () => false);
  if (!needed.every(({ effects }) => effects.isPure)) {
    const message =
      "the path of a `load` is computed before the program runs, " +
      "so it cannot depend on input, output, errors, time or random numbers";
    throw new Diagnostic("type", message, path.span);
  }
  return host.evaluate({ statements: needed });
}

/** Tries the working directory and then the folder of the file that loads, `.nesl` first. */
function findFile(path: string, span: Span, host: Host): SourceFile {
  const names = path.endsWith(".nesl") ? [path] : [`${path}.nesl`, path];
  const folder = span.file.name.replace(/[^/\\]*$/, "");
  const beside =
    folder === "" || /^([a-z]:)?[/\\]/i.test(path) ? [] : names.map((name) => folder + name);
  const candidates = [...names, ...beside];
  for (const candidate of candidates) {
    const file = host.readFile(candidate);
    if (file) return file;
  }
  throw new Diagnostic("name", `cannot load "${path}": tried ${candidates.join(", ")}`, span);
}
