/**
 * All that can be said of a program without running any of it, for editors.
 *
 *   diagnose({ name: "a.nesl", text: "function g(x) = lenght(x) + 1;" })
 *
 *   errors       unknown name `lenght`; did you mean `length`?
 *   statements   g : a -> int, with its syntax and its typed tree
 *
 * It throws on no text. The library is loaded as it is used, and kept for later calls.
 */
import { Diagnostic, type Warning } from "../source/diagnostic.ts";
import { spanOf, type SourceFile } from "../source/span.ts";
import { Library } from "./library/library.ts";
import type { Host } from "./load.ts";
import { Session, type CheckedStatement, type TypedProgram } from "./program.ts";
import { Parser } from "./syntax/parser.ts";
import type { Scope } from "./types/definition.ts";

export interface Diagnosis {
  /** In the order of the statements. Each has a `span`, and `related` places. */
  readonly errors: readonly Diagnostic[];
  readonly warnings: readonly Warning[];
  /**
   * In order, with those of loaded files in place. One with errors still `defines` its names, and has
   * the types that could be inferred. What a syntax error left out is a name that is `""`.
   */
  readonly statements: readonly CheckedStatement[];
  /** The globals after the last statement, and the library. */
  readonly scope: Scope;
  /** What the compiler goes on from, if there are no errors. */
  readonly program?: TypedProgram;
}

let library: Library | undefined;

/** For all later calls of `diagnose` on this thread. */
export function setNeslPath(neslPath: string): void {
  library = new Library(new Parser(), neslPath);
}

/** The path of a `load` is followed if it is made of strings, `++` and globals that are so made. */
export function diagnose(
  file: SourceFile,
  readFile: Host["readFile"] = () => undefined,
): Diagnosis {
  const warnings: Warning[] = [];
  library ??= new Library(new Parser());
  const session = new Session({ readFile, warn: (one) => warnings.push(one) }, "f64", library);
  const { errors } = session.faults;
  try {
    session.checkAll(file);
  } catch (bug) {
    const message = `a bug in nessie-ts stopped the check: ${String(bug)}`;
    errors.push(new Diagnostic("type", message, spanOf(file, 0, 0)));
  }
  const isWhole = errors.length === 0 && !session.faults.lacksFile;
  const program = isWhole ? session.script.whole() : undefined;
  return { errors, warnings, statements: session.script.checked, scope: session.scope(), program };
}
