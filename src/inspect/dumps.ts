/** Each stage as lines that know their source, and those lines as text. */
import { printImp } from "../backends/imp/print.ts";
import { printVcode } from "../flatten/vcode/print.ts";
import { printCore } from "../frontend/core/print.ts";
import { listAst, listTypes } from "../frontend/describe.ts";
import { printMono } from "../frontend/mono/print.ts";
import type { TypedProgram } from "../frontend/program.ts";
import { forEachStmt } from "../ir/traverse.ts";
import type { CuUnit } from "../lambda-cu/ir/ir.ts";
import { numberKernels } from "../lambda-cu/ir/numbering.ts";
import { printLambdaCu } from "../lambda-cu/ir/print.ts";
import type { Listing } from "../source/listing.ts";
import { codeLines, kernelPlaces } from "./code.ts";
import { placeOf } from "./places.ts";
import type { Selection } from "./selection.ts";
import type { Transcript } from "./transcript.ts";
import type { Definition, Place, Stage } from "./types.ts";

type Owned = Definition & { readonly owner: string };

const CITATION_COLUMN = 72;
/** Closing braces, bare results and the counting of references have the place of what is around them. */
const BORROWS_ITS_PLACE = /^\s*(\}|\/\/|(release|retain|return) |[\w.]+$|\([\w., ]*\)$)/;

function listingsOf(stage: Stage, program: TypedProgram, transcript: Transcript): Listing[] {
  switch (stage) {
    case "ast":
      return listAst(program);
    case "types":
      return listTypes(program);
    case "mono":
      return printMono(program.monomorphic);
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

function placed({ name, owner = name, lines }: Listing): Owned {
  const spans = new Set(lines.map(({ span }) => span));
  const places = new Map([...spans].map((span) => [span, placeOf(span)]));
  return { name, owner, lines: lines.map(({ text, span }) => ({ text, place: places.get(span) })) };
}

/** imp has no spans, but names its functions after the kernels that they are part of. */
function placedImp(listings: readonly Listing[], fused: CuUnit): Owned[] {
  const places = kernelPlaces(fused);
  const owners = new Map<number, string>();
  const numbers = numberKernels(fused);
  for (const { name, block } of fused.functions)
    forEachStmt(block.body, (stmt) => owners.set(numbers.get(stmt) ?? 0, name));
  return listings.map(({ name, lines }) => ({
    name,
    owner: owners.get(Number(/^kernel (\d+)/.exec(name)?.[1])) ?? name,
    lines: codeLines(
      lines.map(({ text }) => text),
      places,
    ),
  }));
}

export function dumpOf(
  stage: Stage,
  program: TypedProgram,
  transcript: Transcript,
  selection: Selection,
): Definition[] {
  const listings = listingsOf(stage, program, transcript).filter(({ lines }) => lines.length > 0);
  const all = stage === "imp" ? placedImp(listings, transcript.ir("fused")) : listings.map(placed);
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
      if (!place || citation(place) === cited || BORROWS_ITS_PLACE.test(text)) return text;
      cited = citation(place);
      return `${text.padEnd(CITATION_COLUMN)}  % ${cited} %`;
    };
    return lines.map((line) => `${cite(line)}\n`).join("");
  });
  return texts.join("\n");
}
