/**
 * Compiles a program for the CPU and for a GPU, and says what each apply-to-each became.
 *
 *   sum({x * x : x in v})        It became a kernel: its body is scalar code.
 *                                It is fused with `sum(…)` (line 1), as KF1.
 *
 * That takes as long as two compilations, so editors call it on a thread of its own.
 */
import { TARGETS } from "../backends/targets.ts";
import { diagnose } from "../frontend/diagnose.ts";
import { inspect, type Inspection } from "../inspect/inspection.ts";
import { contains } from "../inspect/places.ts";
import type { Place } from "../inspect/types.ts";
import type { SourceFile } from "../source/span.ts";
import type { Sources } from "./analysis.ts";
import type { Fate } from "./types.ts";

const MACHINES = { "On the CPU": TARGETS.c, "On a GPU": TARGETS.cuda };
const LONGEST_QUOTE = 32;
/** A function that is inlined many times would otherwise fill the screen. */
const MOST_SENTENCES = 6;

/** A program with errors has no fates. */
export async function explain({ file, loads }: Sources): Promise<Fate[]> {
  const { program } = diagnose(file, (path) => loads.get(path));
  if (!program) return [];
  const fates: Fate[][] = [];
  for (const [machine, target] of Object.entries(MACHINES)) {
    const options = { target, fusion: "ilp", serialise: true, shortcuts: true } as const;
    const stories = storiesOf(await inspect(program, options), file);
    fates.push(
      [...stories].map(([start, all]) => ({
        start,
        machine,
        sentences: [...all].slice(0, MOST_SENTENCES),
      })),
    );
  }
  return fates.flat();
}

/** By the offset of the apply-to-each. What is said of a kernel goes to the innermost one around it. */
function storiesOf(inspection: Inspection, file: SourceFile): Map<number, Set<string>> {
  const explanations = inspection.explanations().filter(({ place }) => place?.file === file.name);
  const eaches = explanations.filter((one) => one.kind === "apply-to-each");
  const stories = new Map(eaches.map(({ place }) => [place.start, new Set<string>()]));
  const innermostFirst = eaches.map(({ place }) => place).sort((a, b) => b.start - a.start);
  const ownerOf = (place: Place | undefined): Place | undefined =>
    innermostFirst.find((each) => contains(each, place));
  const tell = (place: Place | undefined, sentence: string): void =>
    void stories.get(ownerOf(place)?.start ?? -1)?.add(sentence);

  for (const { place, message } of eaches)
    tell(place, message.replace("This apply-to-each", "It").replace("a thunk", "a kernel"));

  /** The apply-to-each that each kernel of the finished program holds some of. */
  const members = new Map<string, (Place | undefined)[]>();
  for (const { clusters, nodes } of inspection.graphs()) {
    for (const { name = "one kernel", nodes: indices } of clusters) {
      const places = indices
        .map((k) => nodes[k].place)
        .filter((place) => place?.file === file.name);
      for (const kernel of name.split(", ")) members.set(kernel, places);
      for (const place of places) {
        const others = places.filter(
          (other) => other && other.start !== (ownerOf(place) ?? place)?.start && other !== place,
        );
        const quotes = [...new Set(others.flatMap((other) => (other ? quote(other, file) : [])))];
        tell(
          place,
          quotes.length > 0
            ? `It is fused with ${quotes.join(", ")}, as ${name}.`
            : `It runs as ${name}.`,
        );
      }
    }
  }

  for (const one of explanations.filter(({ kind }) => kind !== "apply-to-each")) {
    const kernels = one.kind === "unfused" ? one.kernels : (/KF\d+/.exec(one.message) ?? []);
    for (const place of [one.place, ...kernels.flatMap((name) => members.get(name) ?? [])])
      tell(place, one.message);
  }
  return stories;
}

function quote({ start, end, line }: Place, { text }: SourceFile): string {
  const whole = text.slice(start, end).replace(/[\s`]+/g, " ");
  return `\`${whole.length > LONGEST_QUOTE ? `${whole.slice(0, LONGEST_QUOTE)}…` : whole}\` (line ${line})`;
}
