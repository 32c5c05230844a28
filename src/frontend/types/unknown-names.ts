/**
 * Says why a name is unknown, and what its author probably meant.
 *
 *   len(xs)      unknown name `len`; the length of a sequence is `#xs`
 *   totl + 1     unknown name `totl`; did you mean `total`?
 *   pong(n)      `pong` is used before its definition; ...
 */
import { Diagnostic } from "../../source/diagnostic.ts";
import { location, spanOf, textOf, type Span } from "../../source/span.ts";
import type * as ast from "../syntax/ast.ts";
import { FOREIGN_NAMES, FOREIGN_TYPES, foreignAdvice } from "../syntax/foreign-names.ts";
import { namesIn } from "../syntax/patterns.ts";
import type { Faults } from "./faults.ts";

const LONGEST_MISSPELLING = 64;

type Named = Pick<ast.Name, "name" | "span">;

interface Surroundings {
  /** The names in scope, the program's own first. */
  readonly known: readonly string[];
  /** The earlier patterns of the apply-to-each in whose sequences the name stands. */
  readonly siblings: readonly ast.Pattern[];
  /** Where a variable of this name was bound, if its scope has ended. */
  readonly ended?: Span;
  readonly inFunction: boolean;
  readonly faults?: Faults;
}

/** Nothing, if an earlier error accounts for it. */
export function unknownValue(
  reference: Named,
  { known, siblings, ended, inFunction, faults }: Surroundings,
): Diagnostic | undefined {
  const { name, span } = reference;
  const explained = (why: string, message: string, place: Span): Diagnostic =>
    new Diagnostic("name", `unknown name \`${name}\`; ${why}`, span, [{ message, span: place }]);
  const sibling = siblings.flatMap(namesIn).find((one) => one.name === name);
  if (sibling) {
    const why =
      "the bindings of an apply-to-each go in lockstep and do not see each other, " +
      `so nest two, as in \`{{... : y in ...} : ${name} in ...}\`, and \`flatten\` the result`;
    return explained(why, "it is bound here", sibling.span);
  }
  if (ended) {
    const why = "a variable ends with the `let`, `{...}` or `=>` that binds it";
    return explained(why, "it was bound here", ended);
  }
  const { lastFunction } = faults ?? {};
  if (lastFunction?.parameters.flatMap(namesIn).some((one) => one.name === name)) {
    if (faults?.isFirstMention(location(lastFunction.span), "program") === false) return undefined;
    const why =
      'a function\'s body is one expression, and ends at its `;`; put steps in order with `let`, as in `let done = print_line("a") in x`';
    return explained(
      why,
      `the body of \`${lastFunction.name}\` is only this`,
      lastFunction.body.span,
    );
  }
  if (/^ *->/.test(span.file.text.slice(span.end, span.end + 4)) && !nearest(name, known))
    return new Diagnostic(
      "name",
      `unknown name \`${name}\`; an anonymous function is written \`${name} => ...\``,
      span,
    );
  const later = faults?.isCrowded ? undefined : laterDefinition(reference);
  if (later) {
    if (faults?.isFirstMention(name, "program") === false) return undefined;
    const declaration = `; functions that call each other need a declaration first, such as \`function ${name}(x) : int -> int;\``;
    const why = `a definition must come before its uses${later.isFunction && inFunction ? declaration : ""}`;
    return explained(why, "it is defined here; move this up", later.span);
  }
  if (faults?.lacksFile && !FOREIGN_NAMES.has(name)) return undefined;
  return unknownName("name", reference, known);
}

/** Found in the text, because the statements after this one have not been read yet. */
function laterDefinition({ name, span }: Named): { span: Span; isFunction: boolean } | undefined {
  if (!/^\w+$/.test(name)) return undefined;
  const pattern = `(?:\\b(function|datatype) +${name}\\b|^${name}(?= *=[^=>]))`;
  const search = new RegExp(pattern, "gim");
  search.lastIndex = span.end;
  const found = search.exec(span.file.text);
  if (!found) return undefined;
  const place = spanOf(span.file, search.lastIndex - name.length, search.lastIndex);
  // In the REPL, a file is some lines of a longer input.
  const line = place.line + span.line - spanOf(span.file, span.start, span.end).line;
  return { span: { ...place, line }, isFunction: found[1] === "function" };
}

/** "unknown WHAT `name`", with NESL's word for it or the nearest of the `known` names. */
export function unknownName(
  what: "name" | "type" | "class" | "constructor" | "keyword",
  { name, span }: Named,
  known: Iterable<string>,
): Diagnostic {
  const candidates = name.length <= LONGEST_MISSPELLING ? [...known] : [];
  const near = nearest(name, candidates);
  const guess = near && `did you mean \`${near}\`?`;
  const argument = /^\((\w+)\)/.exec(
    span.file.text.slice(span.end, span.end + LONGEST_MISSPELLING),
  )?.[1];
  const hint = {
    name: foreignAdvice(name, argument) ?? guess,
    type:
      name.length === 1
        ? `a type variable needs a context, such as \`:: (${name} in any)\``
        : (FOREIGN_TYPES.get(name) ?? guess),
    class: guess ?? `the classes are ${candidates.join(", ")}`,
    constructor:
      guess ??
      (textOf(span).includes("(")
        ? `a function is defined at top level, as \`function ${textOf(span)} = ...;\`, or bound as \`${name} = x => ...\``
        : "is a comma missing after it?"),
    keyword: guess ?? `there are ${candidates.map((one) => `\`${one}\``).join(", ")}`,
  }[what];
  const spelling = textOf(span).toLowerCase() === name ? textOf(span) : name;
  return new Diagnostic("name", `unknown ${what} \`${spelling}\`${hint ? `; ${hint}` : ""}`, span);
}

/** Underscores do not count, so `plusScan` finds `plus_scan`. */
function nearest(name: string, candidates: readonly string[]): string | undefined {
  const letters = (text: string): string => text.replace(/(?<=[^_])_/g, "");
  const wanted = letters(name);
  let best: string | undefined;
  let bound = Math.min(3, Math.floor(name.length / 3)) + 1;
  for (const candidate of candidates) {
    if (candidate === name || Math.abs(candidate.length - name.length) > bound) continue;
    const distance = editDistance(wanted, letters(candidate));
    if (distance < bound) [best, bound] = [candidate, distance];
  }
  return best;
}

/** The fewest insertions, deletions, changes and swaps of neighbours that turn `a` into `b`. */
function editDistance(a: string, b: string): number {
  const rows = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = (rows[i] = [i]);
    for (let j = 1; j <= b.length; j++) {
      const changed = rows[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1);
      row[j] = Math.min(changed, rows[i - 1][j] + 1, row[j - 1] + 1);
      const swapped = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1];
      if (swapped) row[j] = Math.min(row[j], rows[i - 2][j - 2] + 1);
    }
  }
  return rows[a.length][b.length];
}
