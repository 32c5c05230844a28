/** How each kind of failure is reported, and its exit code. */
import { RuntimeFailure } from "../../runtime/js/base.ts";
import { NoDevice } from "../../runtime/node/gpu.ts";
import { OutputClosed } from "../../runtime/node/io.ts";
import { Diagnostic } from "../source/diagnostic.ts";
import { InternalError } from "../source/internal-error.ts";

export const EXIT = { success: 0, refused: 1, usage: 2, runtime: 3, bug: 70 } as const;

/** Bad usage, unreadable input or a missing toolchain. */
export class UsageError extends Error {}

/** A child process has failed, and has said why itself. */
export class Reported extends Error {
  constructor(readonly code: number) {
    super();
  }
}

export function explain(error: unknown): { text: string; code: number } {
  if (error instanceof AggregateError) {
    const reports = error.errors.map(explain);
    return { text: reports.map((report) => report.text).join(""), code: reports[0].code };
  }
  if (error instanceof Diagnostic) {
    const code =
      error.kind === "runtime" ? EXIT.runtime : error.kind === "input" ? EXIT.usage : EXIT.refused;
    return { text: `${error.render()}\n`, code };
  }
  if (error instanceof RuntimeFailure) return { text: error.message, code: EXIT.runtime };
  if (error instanceof Reported) return { text: "", code: error.code };
  if (error instanceof OutputClosed) return { text: "", code: EXIT.success };
  if (error instanceof UsageError || error instanceof NoDevice) {
    return { text: `nessie-ts: error: ${error.message}\n`, code: EXIT.usage };
  }
  const bug = error instanceof InternalError ? error : new InternalError("run", error);
  if (bug.cause instanceof UsageError) return explain(bug.cause);
  const trace =
    process.env.NESSIE_VALIDATE && bug.cause instanceof Error ? `${bug.cause.stack}\n` : "";
  const text =
    `nessie-ts: internal error in the pass "${bug.pass}": ${bug.message}\n${trace}` +
    "This is a bug in nessie-ts. Please report it to the project, with the program and the command.\n";
  return { text, code: EXIT.bug };
}

/** The system's reason, without Node's code and path. */
export function reasonOf(error: unknown): string {
  const message = error instanceof Error ? error.message : String(error);
  return /^[A-Z]+: ([^,]+)/.exec(message)?.[1] ?? message;
}
