/**
 * The places of one name in all the programs that share its file, and whether it can be renamed.
 *
 *   let a = 1; b = 2 in a + b        `a` may become `c`, but not `b`, which would capture its use
 *
 * A rename is tried out: the renamed programs must resolve every name as the old ones do.
 */
import { applyEdits } from "../source/edits.ts";
import type { Statement } from "../frontend/syntax/ast.ts";
import { Parser } from "../frontend/syntax/parser.ts";
import { createLexer, Name, tokenize } from "../frontend/syntax/tokens.ts";
import { CLASS_MEMBERS } from "../frontend/types/type.ts";
import { errorsOf } from "../source/diagnostic.ts";
import type { SourceFile } from "../source/span.ts";
import type { Analysis } from "./analysis.ts";
import { findNames, type Entity, type Occurrence } from "./names.ts";
import { keyOf } from "./places.ts";
import type { Place } from "./types.ts";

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
): void {
  if (!isName(newName)) throw new Refusal(`\`${newName}\` cannot be a name.`);
  const clash = new Refusal(
    `\`${newName}\` would clash with another name, and change the program.`,
  );
  const parser = new Parser();
  /** The statements of a file after the rename, if it is touched. */
  const reread = ({ name, text }: SourceFile): Statement[] | undefined => {
    const edits = places
      .filter(({ file }) => file === name)
      .map((place) => ({ ...place, text: newName }));
    try {
      return edits.length > 0 ? parser.parse({ name, text: applyEdits(text, edits) }) : undefined;
    } catch (error) {
      throw errorsOf(error).length > 0 ? clash : error;
    }
  };
  for (const before of analyses.filter((one) => places.some(({ file }) => one.hasRead(file)))) {
    const broken = before.diagnosis.errors.find(({ kind }) => kind === "syntax");
    if (broken)
      throw new Refusal(
        `Mend the syntax error in ${broken.span.file.name} first: it may hide uses of the name.`,
      );
    // Each reading of a file is an object of its own.
    const old = before.diagnosis.statements.map(({ syntax }) => syntax);
    const files = new Map(
      [...new Set(old.map(({ span }) => span.file))].map((file) => [file, reread(file)]),
    );
    const after = findNames(
      old.flatMap((one) => (files.get(one.span.file) ?? [one]).shift() ?? []),
    );
    const hidesType = ({ name, defines }: Occurrence): boolean =>
      defines === "datatype" &&
      name === newName.toLowerCase() &&
      CLASS_MEMBERS.scalar.some((base) => base === name);
    if (after.some(hidesType) || resolution(after) !== resolution(before.names)) throw clash;
  }
}

function isName(text: string): boolean {
  const [token] = tokenize(createLexer(false), text);
  return token?.tokenType === Name && token.image === text;
}

/** Which occurrences belong together, whatever they are called. */
function resolution(names: readonly Occurrence[]): string {
  const numbers = new Map<Entity | undefined, number>([[undefined, 0]]);
  for (const { entity } of names) if (!numbers.has(entity)) numbers.set(entity, numbers.size);
  return names.map(({ entity }) => numbers.get(entity)).join();
}
