/** How each kind of failure is reported, and its exit code. */
import { constants } from "node:os";
import { RuntimeFailure } from "../../runtime/js/base.ts";
import { NoDevice } from "../../runtime/node/gpu.ts";
import { OutputClosed } from "../../runtime/node/io.ts";
import { Reported, Signalled, Unavailable } from "../node/errors.ts";
import { Diagnostic } from "../source/diagnostic.ts";
import { InternalError } from "../source/internal-error.ts";

export const EXIT = { success: 0, refused: 1, usage: 2, runtime: 3, bug: 70 } as const;

/** A few screens. A file that is not NESL at all has thousands. */
const MOST_ERRORS = 50;

/** Bad usage, or input that cannot be read. */
export class UsageError extends Error {}

export function explain(error: unknown): { text: string; code: number } {
  if (error instanceof AggregateError) {
    const reports = error.errors.slice(0, MOST_ERRORS).map(explain);
    const more = error.errors.length - reports.length;
    const note = more > 0 ? `nessie-ts: note: there are ${more} more errors\n` : "";
    return { text: reports.map((report) => report.text).join("") + note, code: reports[0].code };
  }
  if (error instanceof Diagnostic) {
    const code =
      error.kind === "runtime" ? EXIT.runtime : error.kind === "input" ? EXIT.usage : EXIT.refused;
    return { text: `${error.render()}\n`, code };
  }
  if (error instanceof RuntimeFailure) return { text: error.message, code: EXIT.runtime };
  if (error instanceof Reported) return { text: "", code: error.code };
  if (error instanceof Signalled) return { text: "", code: 128 + constants.signals[error.signal] };
  if (error instanceof OutputClosed) return { text: "", code: EXIT.success };
  if (error instanceof UsageError || error instanceof Unavailable || error instanceof NoDevice) {
    return { text: `nessie-ts: error: ${error.message}\n`, code: EXIT.usage };
  }
  const bug = error instanceof InternalError ? error : new InternalError("run", error);
  if (bug.cause instanceof UsageError || bug.cause instanceof Unavailable)
    return explain(bug.cause);
  const trace =
    process.env.NESSIE_VALIDATE && bug.cause instanceof Error ? `${bug.cause.stack}\n` : "";
  const text =
    `nessie-ts: internal error in the pass "${bug.pass}": ${bug.message}\n${trace}` +
    "This is a bug in nessie-ts. Please report it to the project, with the program and the command.\n";
  return { text, code: EXIT.bug };
}
