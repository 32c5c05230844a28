/** The wording of type errors and of unknown names. */
import { Diagnostic } from "../../source/diagnostic.ts";
import type { Span } from "../../source/span.ts";
import { TypePrinter } from "./print.ts";
import { CLASS_MEMBERS, type Type } from "./type.ts";
import { unify, type Clash } from "./unify.ts";

const LONGEST_TYPE = 200;
const LONGEST_MISSPELLING = 64;

const CONVERSIONS = [
  { types: ["int", "float"], advice: "`float` or `trunc`" },
  { types: ["int", "long"], advice: "`long` or `int`, and end a long literal with `L`" },
  { types: ["long", "float"], advice: "`float` or `long`" },
];

/** Unifies, or refuses the program with "SUBJECT: expected ..., found ...". */
export function expectType(subject: string, expected: Type, found: Type, span: Span): void {
  const clash = unify(expected, found);
  if (!clash) return;
  const printer = new TypePrinter([expected, found]);
  const show = (type: Type): string => abridged(printer.item(type));
  const constraints = printer.constraints({ trivial: false });
  const context = constraints.length > 0 ? ` (with ${constraints.join("; ")})` : "";
  const why = explanation(clash, show);
  const message = `${subject}: expected ${show(expected)}, found ${show(found)}${context}`;
  throw new Diagnostic("type", why ? `${message}; ${why}` : message, span);
}

function abridged(text: string): string {
  return text.length > LONGEST_TYPE ? `${text.slice(0, LONGEST_TYPE)}...` : text;
}

function explanation(clash: Clash, show: (type: Type) => string): string | undefined {
  switch (clash.kind) {
    case "heads": {
      const heads = [clash.left.head, clash.right.head];
      const pair = CONVERSIONS.find((row) =>
        heads.every((head) => row.types.some((type) => type === head)),
      );
      return pair && `nothing converts implicitly, so use ${pair.advice}`;
    }
    case "class": {
      const members = CLASS_MEMBERS[clash.typeClass].join(", ");
      const hint = clash.typeClass === "ordinal" ? ", though `eql` compares any type" : "";
      return `${show(clash.type)} is not in the class ${clash.typeClass} (${members})${hint}`;
    }
    case "identities":
      return "these are different functions, and each function has a type of its own";
    case "cycle":
      return "the type would have to contain itself";
  }
}

export function serialUnderEach(what: string, span: Span): Diagnostic {
  const message =
    `${what} is serial (it uses input, files or processes, or seeds the generator), so it cannot ` +
    "run in a parallel apply-to-each; `{* ...}` takes its elements in order";
  return new Diagnostic("type", message, span);
}

/** "unknown WHAT `name`", suggesting the nearest of the `known` names if one is near enough. */
export function unknownName(
  what: string,
  { name, span }: { readonly name: string; readonly span: Span },
  known: Iterable<string>,
): Diagnostic {
  let nearest: string | undefined;
  let bound = Math.min(3, Math.floor(name.length / 3)) + 1;
  for (const candidate of name.length <= LONGEST_MISSPELLING ? known : []) {
    if (candidate === name || Math.abs(candidate.length - name.length) >= bound) continue;
    const distance = editDistance(name, candidate);
    if (distance < bound) [nearest, bound] = [candidate, distance];
  }
  const hint = nearest === undefined ? "" : `; did you mean \`${nearest}\`?`;
  return new Diagnostic("name", `unknown ${what} \`${name}\`${hint}`, span);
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
