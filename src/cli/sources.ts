/** Reads and checks the program that a command names. */
import { evaluateLoadPath } from "../backends/interp/interpret.ts";
import { Session, type TypedProgram } from "../frontend/program.ts";
import type { FloatType } from "../ir/scalar-types.ts";
import { isFile, neslPath, readSource } from "../node/source-files.ts";
import { type Warn, Warning } from "../source/diagnostic.ts";
import { inPass } from "../source/internal-error.ts";
import type { SourceFile } from "../source/span.ts";

/** About a screen. */
const MOST_WARNINGS = 10;

/** `-` is standard input. `seen` is given each file as it is read, even if the program is refused. */
export function readProgram(path: string, seen?: (file: SourceFile) => void): TypedProgram {
  return readSession(path, "f64", seen).script.whole();
}

/** The same, for a caller that wants the program's functions. */
export function readSession(
  path: string,
  float: FloatType,
  seen?: (file: SourceFile) => void,
): Session {
  const read = (from: string | 0, name: string): SourceFile => {
    const file = readSource(from, name);
    seen?.(file);
    return file;
  };
  const file = path === "-" ? read(0, "<stdin>") : read(path, path);
  const readFile = (loaded: string): SourceFile | undefined =>
    isFile(loaded) ? read(loaded, loaded) : undefined;
  const warnings: Warning[] = [];
  const warn: Warn = (warning) => warnings.push(warning);
  const session = new Session(
    { readFile, evaluate: evaluateLoadPath, warn, neslPath: neslPath() },
    float,
  );
  try {
    inPass("check", () => session.add(file));
  } finally {
    report(warnings);
  }
  return session;
}

function report(warnings: readonly Warning[]): void {
  for (const warning of warnings.slice(0, MOST_WARNINGS))
    process.stderr.write(`${warning.render()}\n`);
  if (warnings.length > MOST_WARNINGS)
    process.stderr.write(
      `nessie-ts: note: there are ${warnings.length - MOST_WARNINGS} more warnings\n`,
    );
}
