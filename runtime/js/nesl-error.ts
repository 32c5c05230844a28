/** The one kind of error that a JavaScript caller sees. `src/api/public.d.ts` describes its fields. */

import { RuntimeFailure } from "./base.ts";
import { ArgumentError } from "./values-in.ts";

interface Place {
  readonly file: string;
  readonly line: number;
  readonly column: number;
}

export class NeslError extends Error {
  override readonly name = "NeslError";
  readonly file: string | undefined;
  readonly line: number | undefined;
  readonly column: number | undefined;

  constructor(
    readonly kind: "syntax" | "name" | "type" | "runtime" | "argument" | "unavailable" | "internal",
    readonly reason: string,
    place?: Place,
    report = reason,
  ) {
    super(report);
    [this.file, this.line, this.column] = [place?.file, place?.line, place?.column];
  }
}

/** What every back end writes: the place, the reason, and two lines of excerpt. */
const REPORT = /^(.*?):(\d+):(\d+): error: ([^]*)\n {2}[^\n]*\n[ \t]*\^+\n$/;

/** A failure of the program or of its argument, as a `NeslError`. Anything else stays as it is. */
export function toNeslError(error: unknown): unknown {
  if (error instanceof ArgumentError) return new NeslError("argument", error.message);
  if (!(error instanceof RuntimeFailure)) return error;
  const report = error.message.trimEnd();
  const parts = REPORT.exec(error.message);
  if (!parts) return new NeslError("runtime", report.replace(/^(nessie-ts: )?error: /, ""));
  const [, file, line, column, reason] = parts;
  const place = { file, line: Number(line), column: Number(column) };
  return new NeslError("runtime", reason, place, report);
}
