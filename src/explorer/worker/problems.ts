/** Turns whatever was thrown into a report, and the place of a failure at run time. */
import { RuntimeFailure } from "../../../runtime/js/base.ts";
import { errorsOf } from "../../source/diagnostic.ts";
import { InternalError } from "../../source/internal-error.ts";
import type { Problem } from "../protocol.ts";
import type { Program } from "../session.ts";

/** Something that this page or this browser cannot do. */
export class Unsupported extends Error {}

export function problemOf(error: unknown, program: Program): Problem {
  const reports = errorsOf(error).map((one) => one.render());
  if (reports.length > 0) return { kind: "problem", report: reports.join("\n") };
  if (error instanceof RuntimeFailure)
    return {
      kind: "problem",
      report: error.message.trimEnd(),
      mark: placeOf(error.message, program),
    };
  if (error instanceof Unsupported) return { kind: "problem", report: `error: ${error.message}` };
  const { pass, message } =
    error instanceof InternalError ? error : new InternalError("run", error);
  const report = `internal error in the pass "${pass}": ${message}\nThis is a bug in nessie-ts. Please report it to the project, with a link to this page.`;
  return { kind: "problem", report };
}

/** A compiled program knows its places only as text: `file:line:column: error: …`, and carets last. */
function placeOf(report: string, { name, text }: Program): Problem["mark"] {
  const place =
    report.startsWith(name) &&
    /^:(\d+):(\d+): error: (.*)[^]*?(\^+)\n$/.exec(report.slice(name.length));
  if (!place) return undefined;
  const [, line, column, message, carets] = place;
  const before = text.split("\n", Number(line) - 1);
  const from = before.reduce((sum, { length }) => sum + length + 1, Number(column) - 1);
  return { from, to: from + carets.length, message };
}
