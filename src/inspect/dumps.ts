/** Each stage as lines that know their source, and those lines as text. */
import { printImp } from "../backends/imp/print.ts";
import { printVcode } from "../flatten/print.ts";
import { printCore } from "../frontend/core/print.ts";
import { listAst, listTypes } from "../frontend/describe.ts";
import type { Listing } from "../frontend/listing.ts";
import type { TypedProgram } from "../frontend/program.ts";
import { printLambdaCu } from "../lambda-cu/print.ts";
import { placeOf } from "./places.ts";
import type { Selection } from "./selection.ts";
import type { Transcript } from "./transcript.ts";
import type { Definition, Place, Stage } from "./types.ts";

const CITATION_COLUMN = 72;

function listingsOf(stage: Stage, program: TypedProgram, transcript: Transcript): Listing[] {
  switch (stage) {
    case "ast":
      return listAst(program);
    case "types":
      return listTypes(program);
    case "core":
      return printCore(transcript.ir(stage));
    case "vcode":
      return printVcode(transcript.ir(stage));
    case "lambda-cu":
      return printLambdaCu(transcript.ir(stage), "K");
    case "fused":
      return printLambdaCu(transcript.ir(stage), "KF");
    case "imp":
      return printImp(transcript.ir(stage));
  }
}

export function dumpOf(
  stage: Stage,
  program: TypedProgram,
  transcript: Transcript,
  selection: Selection,
): Definition[] {
  const listings = listingsOf(stage, program, transcript).filter(({ lines }) => lines.length > 0);
  const all = listings.map(({ name, owner, lines }) => ({
    name,
    owner: owner ?? name,
    lines: lines.map(({ text, span }) => ({ text, place: placeOf(span) })),
  }));
  // A kernel and the function that runs it make sense only together.
  const owners = new Set(
    all
      .filter(({ owner, lines }) => selection.has(owner, ...lines.map(({ place }) => place)))
      .map(({ owner }) => owner),
  );
  return all.filter(({ owner }) => owners.has(owner)).map(({ name, lines }) => ({ name, lines }));
}

/** A comment cites the source line wherever that changes. Lines of `mainFile` go by number alone. */
export function dumpText(definitions: readonly Definition[], mainFile: string): string {
  const citation = ({ file, line }: Place): string =>
    file === mainFile ? `line ${line}` : `${file}:${line}`;
  const texts = definitions.map(({ lines }) => {
    let cited = "";
    const cite = ({ text, place }: Definition["lines"][number]): string => {
      if (!place || citation(place) === cited || /^\s*(\}|return |\/\/)/.test(text)) return text;
      cited = citation(place);
      return `${text.padEnd(CITATION_COLUMN)}  % ${cited} %`;
    };
    return lines.map((line) => `${cite(line)}\n`).join("");
  });
  return texts.join("\n");
}
