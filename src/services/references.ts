/**
 * The places of one name in all the programs that share its file, and whether it can be renamed.
 *
 *   let a = 1; b = 2 in a + b        `a` may become `c`, but not `b`, which would capture its use
 *
 * A rename is tried out: the renamed programs must resolve every name as the old ones do.
 */
import { applyEdits } from "../format/format.ts";
import { createLexer, Name, tokenize } from "../frontend/syntax/tokens.ts";
import type { SourceFile } from "../source/span.ts";
import { Analysis } from "./analysis.ts";
import type { Entity, Occurrence } from "./names.ts";
import { keyOf } from "./places.ts";
import type { Files, Place } from "./types.ts";

/** Its message is for the user. */
export class Refusal extends Error {}

/** One for each place. Entities that share a place are joined: in two programs, or in `{x + 1 : x}`. */
export function occurrencesOf(first: Occurrence, analyses: readonly Analysis[]): Occurrence[] {
  const named = analyses.flatMap(({ names }) => names.filter(({ name }) => name === first.name));
  const entities = new Set([first.entity]);
  const found = new Map<string, Occurrence>();
  for (let before = -1; before < entities.size + found.size;) {
    before = entities.size + found.size;
    for (const one of named) {
      const key = keyOf(one.place);
      if (!entities.has(one.entity) && !(one.entity && found.has(key))) continue;
      entities.add(one.entity);
      if (!found.has(key)) found.set(key, one);
    }
  }
  return [...found.values()].sort(
    (a, b) => a.place.file.localeCompare(b.place.file) || a.place.start - b.place.start,
  );
}

/** Throws a `Refusal` unless `places`, in order, can be spelt `newName` with no change of meaning. */
export function checkRename(
  places: readonly Place[],
  newName: string,
  analyses: readonly Analysis[],
  read: Files["read"],
): void {
  if (!isName(newName)) throw new Refusal(`\`${newName}\` cannot be a name.`);
  const renamed = ({ name, text }: SourceFile): SourceFile => {
    const edits = places
      .filter(({ file }) => file === name)
      .map((place) => ({ ...place, text: newName }));
    return { name, text: applyEdits(text, edits) };
  };
  for (const before of analyses.filter((one) => places.some(({ file }) => one.hasRead(file)))) {
    const broken = before.diagnosis.errors.find(({ kind }) => kind === "syntax");
    if (broken)
      throw new Refusal(
        `Mend the syntax error in ${broken.span.file.name} first: it may hide uses of the name.`,
      );
    const after = new Analysis(renamed(before.file), (path) => {
      const file = read(path);
      return file && renamed(file);
    });
    if (
      after.diagnosis.errors.length > before.diagnosis.errors.length ||
      resolution(after) !== resolution(before)
    )
      throw new Refusal(`\`${newName}\` would clash with another name, and change the program.`);
  }
}

function isName(text: string): boolean {
  const [token] = tokenize(createLexer(false), text);
  return token?.tokenType === Name && token.image === text;
}

/** Which occurrences belong together, whatever they are called. */
function resolution({ names }: Analysis): string {
  const numbers = new Map<Entity | undefined, number>([[undefined, 0]]);
  for (const { entity } of names) if (!numbers.has(entity)) numbers.set(entity, numbers.size);
  return names.map(({ entity }) => numbers.get(entity)).join();
}
