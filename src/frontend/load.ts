/** Follows `load`. A path is computed while the program is being checked. */
import { Diagnostic, type Warn } from "../source/diagnostic.ts";
import type { SourceFile, Span } from "../source/span.ts";
import type { Program, Statement } from "./mono/ir.ts";
import type { Reading } from "./recovery/reader.ts";
import type * as ast from "./syntax/ast.ts";
import type { Source } from "./syntax/base-parser.ts";
import type { Faults } from "./types/faults.ts";
import { withDependencies } from "./units.ts";

/** What the front end needs from the program that embeds it. */
export interface Host {
  /** Relative paths start at the working directory. */
  readFile(path: string): SourceFile | undefined;
  /** Runs a program that has no effects, and returns the string that its last statement gives.
   * Without it, only a path that is made of strings is followed. */
  evaluate?(program: Program): string;
  readonly warn?: Warn;
}

/** A statement, and whether its result is to be shown. */
export interface Step extends Reading {
  readonly echo: boolean;
}

const MAX_LOAD_DEPTH = 64;
const LONGEST_PATH = 4096;

export class Loader {
  private last?: { path: string; echo: boolean };

  constructor(
    private readonly host: Host,
    private readonly faults: Faults,
    private readonly read: (file: Source) => Iterable<Reading>,
    /** Gives nothing if the path cannot be known. */
    private readonly evaluate: (path: ast.Expr, span: Span) => string | undefined,
  ) {}

  /**
   * The statements, with those of loaded files in place. A path may use earlier statements, so each
   * must be checked before the next is asked for. `open` names the files being read, outermost first.
   */
  *expand(file: Source, echo = true, open: readonly string[] = [file.name]): Generator<Step> {
    for (const reading of this.read(file)) {
      const { syntax, isGuess } = reading;
      // Only the REPL obeys commands, and only those that are typed.
      const isIgnored = syntax?.kind === "command" && open.length > 1;
      yield { ...reading, syntax: isIgnored ? undefined : syntax, echo };
      if (syntax?.kind !== "load") continue;
      const load = isGuess ? undefined : this.faults.attempt(() => this.find(syntax, open));
      if (!load) {
        this.faults.lacksFile = true;
        continue;
      }
      try {
        yield* this.expand(load.file, load.echo, [...open, load.file.name]);
      } finally {
        // A file that has failed is the one to read again once it is mended.
        this.last = { path: load.file.name, echo: load.echo };
      }
    }
  }

  private find(
    { path, echo, span }: ast.Load,
    open: readonly string[],
  ): { file: SourceFile; echo: boolean } | undefined {
    const load = path ? { path: this.evaluate(path, span), echo } : this.last;
    if (!load) throw new Diagnostic("name", "there is no earlier `load` to repeat", span);
    if (load.path === undefined) return undefined;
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
    return { file, echo: load.echo };
  }
}

/** The text of an expression that is made of strings, `++` and the globals in `texts`. */
export function constantText(
  expr: ast.Expr,
  texts: ReadonlyMap<string, string | undefined>,
): string | undefined {
  if (expr.kind === "string") return new TextDecoder().decode(expr.bytes);
  if (expr.kind === "name") return texts.get(expr.name);
  if (expr.kind !== "chain" || expr.links.some(({ operator }) => operator.name !== "__append"))
    return undefined;
  const parts = [expr.first, ...expr.links.map(({ operand }) => operand)].map((part) =>
    constantText(part, texts),
  );
  const length = parts.reduce((sum, part) => sum + (part?.length ?? Infinity), 0);
  return length <= LONGEST_PATH ? parts.join("") : undefined;
}

/** Evaluates `path`, after only those `earlier` statements that it depends on. */
export function evaluatePath(
  path: Statement,
  earlier: readonly Statement[],
  host: Host,
): string | undefined {
  const needed = withDependencies([path], earlier, () => false);
  if (!needed.every(({ effects }) => effects.isPure)) {
    const message =
      "the path of a `load` is computed before the program runs, " +
      "so it cannot depend on input, output, errors, time or random numbers";
    throw new Diagnostic("type", message, path.span);
  }
  return host.evaluate?.({ statements: needed });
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
