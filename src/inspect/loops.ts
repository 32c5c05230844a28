/** Says what the loop passes made of each kernel of the user's code, as read from the finished imp. */
import { iterates } from "../analysis/cost.ts";
import type { For, ImpFn, ImpProgram, ImpStmt } from "../backends/imp/ir.ts";
import { allExprs, allStmts } from "../backends/imp/traverse.ts";
import { isThunk } from "../ir/thunk.ts";
import { forEachStmt } from "../ir/traverse.ts";
import type { CuStmt } from "../lambda-cu/ir/ir.ts";
import { numberKernels } from "../lambda-cu/ir/numbering.ts";
import type { Span } from "../source/span.ts";
import { placeOf } from "./places.ts";
import { Transcript } from "./transcript.ts";
import type { LoopExplanation } from "./types.ts";

export function explainLoops(transcript: Transcript): LoopExplanation[] {
  if (!transcript.hasRun("split loops")) return [];
  const [program, fused] = [transcript.ir("imp"), transcript.ir("fused")];
  const kernels = new Map(
    [...numberKernels(fused)].map(([stmt, n]) => [`kernel ${n}_range`, { stmt, n }]),
  );
  const loops = program.functions.flatMap((fn): LoopExplanation[] => {
    const kernel = kernels.get(fn.name);
    const place = placeOf(fn.span);
    if (!kernel || !place) return [];
    const message = `The loop of KF${kernel.n} ${shapeOf(fn, kernel.stmt)}. ${checksOf(fn, program)}.`;
    return [{ kind: "loop", kernel: `KF${kernel.n}`, place, message }];
  });
  return [...tiledNests(transcript), ...loops];
}

function shapeOf({ body }: ImpFn, { blocks: [thunk] }: CuStmt): string {
  if (!isThunk(thunk.body))
    return "runs serial code, and leaves the lanes to the kernels inside it";
  const inner = iterates(thunk.body) ? ", with its inner loops running in step" : "";
  const call = allExprs(body).find((expr) => expr.kind === "lanes");
  const lanes = call
    ? `takes the vector lanes${call.laneBits === 8 ? ", a byte each" : ""}${inner}`
    : "is scalar";
  return (
    lanes +
    (allStmts(body).some(isPieces) ? ", and is split where a test of its index changes" : "")
  );
}

/** The loop over pieces is the only one whose step varies. */
function isPieces(stmt: ImpStmt): stmt is For {
  return stmt.kind === "for" && stmt.step?.kind === "var";
}

function checksOf({ body }: ImpFn, { sites }: ImpProgram): string {
  const pieces = allStmts(body).find(isPieces);
  const placesIn = (stmts: readonly ImpStmt[]): Set<string> =>
    new Set(
      allStmts(stmts).flatMap((stmt) => {
        if (stmt.kind !== "fail") return [];
        const span =
          stmt.site.kind === "constant" && stmt.site.value >= 0
            ? sites[stmt.site.value].span
            : undefined;
        return span ? `${span.line}:${span.column}` : "the call";
      }),
    );
  const perElement = placesIn(
    pieces ? allStmts(pieces.body).filter(({ kind }) => kind === "for") : body,
  );
  const perPiece = [...placesIn(body)].filter((place) => !perElement.has(place));
  const parts = [
    ...(perElement.size > 0 ? [`for each element at ${[...perElement].join(", ")}`] : []),
    ...(perPiece.length > 0 ? [`once for a piece at ${perPiece.join(", ")}`] : []),
  ];
  return parts.length > 0 ? `It checks ${parts.join(", and ")}` : "It makes no checks";
}

/** Jamming leaves a `flatten` of tiles where an apply-to-each was. */
function tiledNests(transcript: Transcript): LoopExplanation[] {
  if (!transcript.hasRun("unroll and jam")) return [];
  const flattens = (pass: string): Set<Span | undefined> => {
    const spans = new Set<Span | undefined>();
    for (const { block } of transcript.after(pass, "core").functions)
      forEachStmt(block.body, ({ op, span }) => op.kind === "flatten" && spans.add(span));
    return spans;
  };
  const [before, message] = [
    flattens("hoist"),
    "This nest was tiled: several rows run together, and share what they read.",
  ];
  return [...flattens("unroll and jam")].flatMap((span) =>
    span && !before.has(span) ? { kind: "loop", place: placeOf(span), message } : [],
  );
}
