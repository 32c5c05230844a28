/** Says what became of each apply-to-each of the source. The passes hand its span on. */
import type { Strategy } from "../flatten/bodies.ts";
import { isThunk } from "../flatten/thunk.ts";
import type { Operation, Stmt, Unit } from "../frontend/anf/syntax.ts";
import { forEachStmt, someStmt } from "../frontend/anf/traverse.ts";
import { applyToEachIn } from "../frontend/describe.ts";
import type { TypedProgram } from "../frontend/program.ts";
import type { Span } from "../frontend/source.ts";
import { contains, placeOf } from "./places.ts";
import type { Transcript } from "./transcript.ts";
import type { EachExplanation, Place } from "./types.ts";

type Finding = readonly [outcome: EachExplanation["outcome"], message: string];

const FINDINGS: Record<Strategy["reason"], Finding> = {
  "scalar body": ["thunk", "became a thunk: its body is scalar code"],
  "nested maps": [
    "flattened",
    "was flattened: its body is only further maps, which one segmented kernel can write in place",
  ],
  "any serial code": [
    "serial code",
    "became serial code, whose inner kernels spread over the threads when they are long: its body works on sequences or recurses",
  ],
  "no serial code": [
    "flattened",
    "was flattened: its body works on sequences or recurses, and --no-serialise is set",
  ],
  "yields sequences": [
    "flattened",
    "was flattened: each element builds a sequence, and a GPU thread cannot allocate",
  ],
  "inside serial code": [
    "serial code",
    "became a loop, in the serial version of the apply-to-each around it",
  ],
  "inside flattened code": [
    "flattened",
    "was flattened over segments: the apply-to-each around it was, and its own body works on sequences or recurses",
  ],
  "loop nest": [
    "both versions",
    "has both versions: its inner reductions are loops in one thread per element if the elements are many and even, and are flattened if not",
  ],
  "no loop nest": [
    "flattened",
    "was flattened: its body recurses or needs memory, which a GPU thread cannot, or is one reduction, which a segmented kernel does as well",
  ],
};

const MIXES_STORES: Finding = [
  "flattened",
  "was flattened: its body is scalar code, but chooses between sequences that are stored apart",
];
const SERIAL_DROPPED: Finding = [
  "flattened",
  "was flattened: its serial version was dropped, since its inner work did not fuse into loops or it is known to have too few elements",
];
const UNROLLED: Finding = [
  "unrolled",
  "was unrolled: it has a few elements in a recursive function, so their calls can run side by side without a nested sequence",
];
const ELIMINATED: Finding = [
  "eliminated",
  "was eliminated: its result is unused, is a copy, or has a formula that was repeated where it is read",
];
const NOT_COMPILED: Finding = ["not compiled", "was not compiled: nothing calls its function"];

export function explainApplyToEach(
  program: TypedProgram,
  transcript: Transcript,
): EachExplanation[] {
  const written = bySpan(transcript.ir("core", "earliest"));
  const core = bySpan(transcript.ir("core"));
  const vcode = bySpan(transcript.ir("vcode"));
  const fused = bySpan(transcript.ir("fused"));
  const splits: (Place | undefined)[] = [];
  for (const { block } of transcript.ir("vcode").functions)
    forEachStmt(block.body, (s) => s.op.kind === "partition" && splits.push(placeOf(s.span)));
  const decisions = new Map<Span | undefined, Strategy[]>();
  for (const { each, strategy } of transcript.decisions)
    decisions.set(each.span, [...(decisions.get(each.span) ?? []), strategy]);

  const findingOf = (span: Span, { versions, reason }: Strategy): Finding => {
    if (reason === "loop nest" && !fused(span).some(choosesVersion)) return SERIAL_DROPPED;
    const isSerial = ({ op, blocks }: Stmt<Operation>): boolean =>
      op.kind === "map" && !isThunk(blocks[0].body);
    if (reason === "scalar body" && versions === "serial" && vcode(span).some(isSerial))
      return FINDINGS["any serial code"];
    const isSplit =
      reason === "scalar body" && splits.some((inner) => contains(placeOf(span), inner));
    return isSplit ? MIXES_STORES : FINDINGS[reason];
  };
  const findings = (span: Span): Finding[] => {
    const all = [...new Set(decisions.get(span)?.map((strategy) => findingOf(span, strategy)))];
    // A sieve makes three maps, of which the one that gathers the elements is always a thunk.
    const telling = all.filter(([outcome]) => outcome !== "thunk");
    if (all.length > 0) return telling.length > 0 ? telling : all;
    if (written(span).length === 0) return [NOT_COMPILED];
    return [core(span).some(({ op }) => op.kind === "literal") ? UNROLLED : ELIMINATED];
  };
  return [...new Set(applyToEachIn(program))].flatMap((span) =>
    findings(span).map(([outcome, what]) => ({
      kind: "apply-to-each" as const,
      place: placeOf(span),
      outcome,
      message: `This apply-to-each ${what}.`,
    })),
  );
}

function choosesVersion({ op, blocks }: Stmt<Operation>): boolean {
  const hasKernel = ({ body }: (typeof blocks)[number]): boolean =>
    someStmt(body, (stmt) => stmt.op.kind === "kernel");
  return op.kind === "if" && blocks.every(hasKernel);
}

function bySpan(unit: Unit<Operation>): (span: Span) => readonly Stmt<Operation>[] {
  const found = new Map<Span | undefined, Stmt<Operation>[]>();
  for (const { block } of unit.functions)
    forEachStmt(block.body, (stmt) => {
      if (!found.get(stmt.span)?.push(stmt)) found.set(stmt.span, [stmt]);
    });
  return (span) => found.get(span) ?? [];
}
