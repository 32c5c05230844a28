/**
 * Compiles a program for the CPU or for a GPU, and says what each apply-to-each became.
 *
 *   sum({x * x : x in v})        It became a kernel: its body is scalar code.
 *                                It runs in KF1, fused with `sum({x * x : x in v})` (line 1).
 *
 * That can take seconds, so editors call it on a thread of its own.
 */
import { TARGETS } from "../backends/targets.ts";
import { diagnose } from "../frontend/diagnose.ts";
import type { Each } from "../frontend/types/tree.ts";
import { inspect } from "../inspect/inspection.ts";
import { contains, placeOf } from "../inspect/places.ts";
import type { Explanation, KernelOrigin, Place } from "../inspect/types.ts";
import type { SourceFile } from "../source/span.ts";
import type { Sources } from "./analysis.ts";
import { expressionsIn } from "./descriptions.ts";
import type { Fates, Machine } from "./types.ts";

const TARGET_OF = { "On the CPU": TARGETS.c, "On a GPU": TARGETS.cuda };
/** These keep a sentence to two lines of a tooltip. */
const [MOST_LISTED, LONGEST_QUOTE] = [3, 28];

/** A program with errors has no fates. */
export async function explain({ file, loads }: Sources, machine: Machine): Promise<Fates> {
  const { program } = diagnose(file, (path) => loads.get(path));
  if (!program) return new Map();
  const target = TARGET_OF[machine];
  const inspection = await inspect(program, {
    target,
    fusion: "ilp",
    serialise: true,
    shortcuts: true,
  });
  const [explanations, kernels] = [inspection.explanations(), inspection.kernels()];
  const eaches = program.statements
    .filter(({ syntax }) => syntax.span.file === file)
    .flatMap(expressionsIn)
    .filter((expr) => expr.kind === "each");
  return new Map(
    eaches.map((each) => [each.span.start, [...new Set(tell(each, explanations, kernels))]]),
  );
}

function tell(
  each: Each,
  explanations: readonly Explanation[],
  all: readonly KernelOrigin[],
): string[] {
  const whole = placeOf(each.span);
  // Without a body of its own, it has one that spans it all.
  const clauses = [each.body, each.sieve ?? []]
    .flat()
    .map(({ span }) => placeOf(span))
    .filter(({ start }) => start > whole.start);
  const isWhole = (place?: Place): boolean =>
    place?.file === whole.file && place.start === whole.start;
  const isOwn = (place: Place): boolean =>
    isWhole(place) || clauses.some((clause) => contains(clause, place));

  const outcomes = explanations
    .filter(({ kind, place }) => kind !== "unfused" && isWhole(place))
    .filter((one) => one.kind !== "loop" || !one.kernel)
    .map(({ message }) =>
      message.replace("This apply-to-each", "It").replace("a thunk", "a kernel"),
    );
  const kernels = all.filter(({ operations, code }) => operations.some(isOwn) || code.some(isOwn));
  if (kernels.length === 0) return outcomes;

  const names = kernels.map(({ name }) => name);
  const others = kernels
    .flatMap(({ operations }) => operations)
    .filter((place) => place.file === whole.file && !isOwn(place));
  const outermost = others.filter(
    (place) => !others.some((outer) => outer.start < place.start && contains(outer, place)),
  );
  const quotes = [...new Set(outermost.map((place) => quote(place, each.span.file)))];
  const where = `It runs in ${listed(names)}${quotes.length > 0 ? `, fused with ${listed(quotes)}` : ""}.`;
  // Of several kernels, these would fill the screen.
  const details = explanations.filter(
    (one) =>
      names.length === 1 &&
      names[0] === (one.kind === "unfused" ? one.kernels[1] : one.kind === "loop" && one.kernel),
  );
  return [...outcomes, where, ...details.map(({ message }) => message)];
}

function listed(items: readonly string[]): string {
  const more = items.length - MOST_LISTED;
  return items.slice(0, MOST_LISTED).join(", ") + (more > 0 ? ` and ${more} more` : "");
}

function quote({ start, end, line }: Place, { text }: SourceFile): string {
  const whole = text.slice(start, end).replace(/[\s`]+/g, " ");
  return `\`${whole.length > LONGEST_QUOTE ? `${whole.slice(0, LONGEST_QUOTE)}…` : whole}\` (line ${line})`;
}
