/** Turns what the compiler throws and warns of into what a JavaScript caller sees. */
import { NeslError, toNeslError } from "../../runtime/js/nesl-error.ts";
import { NoEntry } from "../frontend/entry.ts";
import { Diagnostic, errorsOf, type Related, type Warning } from "../source/diagnostic.ts";
import { InternalError } from "../source/internal-error.ts";
import type * as api from "./public.d.ts";

function remarkOf({ message, span: { file, line, column } }: Related): api.Remark {
  return { reason: message, file: file.name, line, column };
}

function kindOf({ kind }: Diagnostic): api.NeslError["kind"] {
  return kind === "input" ? "argument" : kind;
}

export function problemOf(report: Diagnostic | Warning): api.Problem {
  const isError = report instanceof Diagnostic;
  return {
    ...remarkOf(report),
    kind: isError ? kindOf(report) : "warning",
    message: report.render(),
    related: isError ? report.related.map(remarkOf) : [],
  };
}

export function toApiError(error: unknown, warnings: readonly api.Problem[] = []): unknown {
  if (error instanceof NoEntry) return new NeslError("name", error.message);
  const diagnostics = errorsOf(error);
  if (diagnostics.length > 0) {
    const errors = diagnostics.map(problemOf);
    const report = errors.map(({ message }) => message).join("\n");
    const refusal = new NeslError(kindOf(diagnostics[0]), errors[0].reason, errors[0], report);
    return Object.assign(refusal, { errors, warnings });
  }
  if (!(error instanceof InternalError)) return toNeslError(error);
  if (error.cause instanceof NeslError) return error.cause;
  const bug = new NeslError("internal", `a bug in the pass "${error.pass}": ${error.message}`);
  return Object.assign(bug, { cause: error.cause });
}
