/** Finds the file that a `load` names. Its path is computed while the program is being checked. */
import type { Program, Statement } from "./mono/ir.ts";
import { Diagnostic, type SourceFile, type Span } from "./source.ts";
import { withDependencies } from "./units.ts";

/** What the front end needs from its surroundings. */
export interface Host {
  /** Relative paths start at the working directory. */
  readFile(path: string): SourceFile | undefined;
  /** Runs a program that has no effects, and returns the string that its last statement gives. */
  evaluate(program: Program): string;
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
export function findFile(path: string, span: Span, host: Host): SourceFile {
  const names = path.endsWith(".nesl") ? [path] : [`${path}.nesl`, path];
  const folder = span.file.name.replace(/[^/\\]*$/, "");
  const beside = folder === "" || path.startsWith("/") ? [] : names.map((name) => folder + name);
  const candidates = [...names, ...beside];
  for (const candidate of candidates) {
    const file = host.readFile(candidate);
    if (file) return file;
  }
  throw new Diagnostic("name", `cannot load "${path}": tried ${candidates.join(", ")}`, span);
}
