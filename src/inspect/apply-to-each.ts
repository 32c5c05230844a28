/** Says what became of each apply-to-each of the source. The passes hand its span on. */
import type { Strategy } from "../flatten/translate/bodies.ts";
import { CORE_RULES } from "../frontend/core/optimise.ts";
import { applyToEachIn } from "../frontend/describe.ts";
import type { TypedProgram } from "../frontend/program.ts";
import { isVar, type Operation, type Stmt, type Unit } from "../ir/syntax.ts";
import { isThunk } from "../ir/thunk.ts";
import { forEachStmt, someStmt } from "../ir/traverse.ts";
import type { Tuning } from "../ir/tuning.ts";
import { simplify } from "../simplifier/simplify.ts";
import type { Span } from "../source/span.ts";
import { contains, placeOf } from "./places.ts";
import type { Transcript } from "./transcript.ts";
import type { EachExplanation, Place } from "./types.ts";

type Finding = readonly [outcome: EachExplanation["outcome"], message: string];

type BySpan = (span: Span) => readonly Stmt<Operation>[];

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
    "was flattened: its body works on sequences or recurses, and serial code is off, as with --no-serialise and for MPI",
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
  "one reduction": [
    "flattened",
    "was flattened: its body is one reduction whose length may vary, and a segmented kernel balances that",
  ],
  calls: [
    "flattened",
    "was flattened: its body calls a function that is recursive or too large to inline, and a GPU thread makes no calls",
  ],
  "needs memory": [
    "flattened",
    "was flattened: its body builds or prints sequences, and a GPU thread cannot allocate",
  ],
};

const SERIAL_CHOICE: Finding = [
  "serial code",
  "became serial code: its body is scalar, but chooses between sequences that are stored apart",
];
const FLATTENED_CHOICE: Finding = [
  "flattened",
  "was flattened: its body is scalar, but chooses between sequences that are stored apart",
];
const TOO_FEW: Finding = [
  "flattened",
  "was flattened: it has too few elements for a version with one thread per element",
];
const NO_LOOPS: Finding = [
  "flattened",
  "was flattened: its serial version was dropped, since the inner work did not fuse into loops",
];
const UNROLLED: Finding = [
  "unrolled",
  "was unrolled: it has a few elements in a recursive function, so their calls can run side by side without a nested sequence",
];
const ELIMINATED: Finding = [
  "eliminated",
  "was eliminated: its result is unused or a copy, or is a short formula that is repeated where it is read",
];
const NOT_COMPILED: Finding = ["not compiled", "was not compiled: nothing calls its function"];

export function explainApplyToEach(
  program: TypedProgram,
  transcript: Transcript,
  tuning: Tuning,
): EachExplanation[] {
  const fates = new Fates(transcript, tuning);
  return [...new Set(applyToEachIn(program))].flatMap((span) =>
    fates.of(span).map(([outcome, what]) => ({
      kind: "apply-to-each" as const,
      place: placeOf(span),
      outcome,
      message: `This apply-to-each ${what}.`,
    })),
  );
}

class Fates {
  private readonly decisions = new Map<Span | undefined, Strategy[]>();
  private readonly written: BySpan;
  private readonly vcode: BySpan;
  private readonly fused: BySpan;
  private notUnrolled?: BySpan;
  /** Where flattening has split the elements by a condition. */
  private readonly splits: (Place | undefined)[] = [];

  constructor(
    private readonly transcript: Transcript,
    private readonly tuning: Tuning,
  ) {
    for (const { each, strategy } of transcript.decisions)
      this.decisions.set(each.span, [...(this.decisions.get(each.span) ?? []), strategy]);
    this.written = bySpan(transcript.after("specialise", "core"));
    this.vcode = bySpan(transcript.ir("vcode"));
    this.fused = bySpan(transcript.ir("fused"));
    for (const { block } of transcript.ir("vcode").functions)
      forEachStmt(
        block.body,
        (s) => s.op.kind === "partition" && this.splits.push(placeOf(s.span)),
      );
  }

  of(span: Span): Finding[] {
    const all = [...new Set(this.decisions.get(span)?.map((s) => this.afterFlattening(span, s)))];
    // A sieve makes three maps, of which the one that gathers the elements is always a thunk.
    const telling = all.filter(([outcome]) => outcome !== "thunk");
    if (all.length > 0) return telling.length > 0 ? telling : all;
    if (this.written(span).length === 0) return [NOT_COMPILED];
    this.notUnrolled ??= bySpan(simplify(this.transcript.after("hoist", "core"), CORE_RULES));
    return [this.notUnrolled(span).some(({ op }) => op.kind === "each") ? UNROLLED : ELIMINATED];
  }

  /** Later passes can overturn the strategy that flattening set out with. */
  private afterFlattening(span: Span, { versions, reason }: Strategy): Finding {
    if (reason === "loop nest" && !this.fused(span).some(choosesVersion)) {
      const isShort = ({ op, args: [count] }: Stmt<Operation>): boolean =>
        op.kind === "versions" && !isVar(count) && count.value < this.tuning.threads;
      return this.vcode(span).some(isShort) ? TOO_FEW : NO_LOOPS;
    }
    if (reason !== "scalar body") return FINDINGS[reason];
    const isSerial = ({ op, blocks }: Stmt<Operation>): boolean =>
      op.kind === "map" && !isThunk(blocks[0].body);
    if (versions === "serial" && this.vcode(span).some(isSerial)) return SERIAL_CHOICE;
    const place = placeOf(span);
    return this.splits.some((split) => contains(place, split))
      ? FLATTENED_CHOICE
      : FINDINGS[reason];
  }
}

function choosesVersion({ op, blocks }: Stmt<Operation>): boolean {
  const hasKernel = ({ body }: (typeof blocks)[number]): boolean =>
    someStmt(body, (stmt) => stmt.op.kind === "kernel");
  return op.kind === "if" && blocks.every(hasKernel);
}

function bySpan(unit: Unit<Operation>): BySpan {
  const found = new Map<Span | undefined, Stmt<Operation>[]>();
  for (const { block } of unit.functions)
    forEachStmt(block.body, (stmt) => {
      if (!found.get(stmt.span)?.push(stmt)) found.set(stmt.span, [stmt]);
    });
  return (span) => found.get(span) ?? [];
}
