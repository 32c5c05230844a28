/**
 * A file's errors and warnings. Those of a file that it loads stand at the `load`:
 *
 *   load "graphs";        in graphs.nesl:3:7: unknown name `edgs`
 */
import type { Diagnostic, Warning } from "../source/diagnostic.ts";
import { location } from "../source/span.ts";
import type { Analysis } from "./analysis.ts";
import { placeOf } from "./places.ts";
import type { Problem } from "./types.ts";

/** Text that is no program can have an error every few characters. */
const MOST_PROBLEMS = 200;

export function problemsOf(analysis: Analysis): Problem[] {
  const { file, diagnosis } = analysis;
  const loads = analysis.loads();
  const anyLoad = diagnosis.statements.find(({ syntax }) => syntax.kind === "load")?.syntax;
  const problem = (severity: Problem["severity"], fault: Diagnostic | Warning): Problem => {
    const { message, span } = fault;
    const notes = "related" in fault ? fault.related : [];
    const isHere = span.file.name === file.name;
    const load = loads.find((one) => one.file === span.file.name)?.load ?? anyLoad;
    return {
      severity,
      message: isHere ? message : `in ${location(span).replace(/.*[/\\]/, "")}: ${message}`,
      place: isHere
        ? placeOf(span)
        : load
          ? placeOf(load.span)
          : { file: file.name, start: 0, end: 0 },
      related: (isHere ? notes : [fault, ...notes])
        .filter((note) => analysis.hasRead(note.span.file.name))
        .map((note) => ({ message: note.message, place: placeOf(note.span) })),
      report: fault.render(),
    };
  };
  return [
    ...diagnosis.errors.slice(0, MOST_PROBLEMS).map((error) => problem("error", error)),
    ...diagnosis.warnings.slice(0, MOST_PROBLEMS).map((warning) => problem("warning", warning)),
  ];
}
