/**
 * Finds the first mistake in a statement that has failed, and how to go on from it.
 *
 *   x != 2           a habit, from `habits/`
 *   x = 1  y = 2;    a missing `;`
 *   function f(x)    a reserved word as a name
 *   g(1, 2;          none of those, so it is left to `guesses.ts`
 */
import { Diagnostic } from "../../source/diagnostic.ts";
import { endOf } from "../syntax/base-parser.ts";
import type { Failure } from "../syntax/parser.ts";
import type { Edit } from "../../source/edits.ts";
import { isInserted } from "./draft.ts";
import { bestGuess, explained } from "./guesses.ts";
import { EXPRESSIONS } from "./habits/expressions.ts";
import { inHeader, type Habit } from "./habits/habit.ts";
import { COMMENTS, QUOTES } from "./habits/lexical.ts";
import { OPERATORS } from "./habits/operators.ts";
import { STATEMENTS } from "./habits/statements.ts";
import { beginsOperand, kindOf } from "./kinds.ts";
import type { Place } from "./place.ts";

export interface Mistake extends Pick<Habit, "isGuess" | "isForeign" | "misreading"> {
  readonly error: Diagnostic;
  /** Without it or `reserved`, the statement is skipped. */
  readonly edit?: Edit;
  /** A keyword to read as a name. */
  readonly reserved?: string;
}

/** The keywords that are often taken for names, and why they are none. */
export const RESERVED: ReadonlyMap<string, string> = new Map([
  ["t", "`t` and `f` are reserved for true and false"],
  ["f", "`t` and `f` are reserved for true and false"],
  ["time", "`time` is reserved, for `time(e)`"],
  ["pair", "`pair` is reserved"],
]);

interface Table {
  /** Matches where any row does, so that one test settles most tokens. */
  readonly any: RegExp;
  readonly rows: readonly { readonly habit: Habit; readonly pattern: RegExp }[];
}

/** Compiled when it is first used. */
function table(habits: readonly Habit[]): () => Table {
  let compiled: Table | undefined;
  return () =>
    (compiled ??= {
      any: new RegExp(habits.map(({ text }) => text.source).join("|"), "imy"),
      rows: habits.map((habit) => ({ habit, pattern: new RegExp(habit.text, "imy") })),
    });
}

const OTHERS = [...QUOTES, ...STATEMENTS, ...OPERATORS, ...EXPRESSIONS];
const mayParse = (habit: Habit): boolean => habit.mayParse === true;
const isMisread = (habit: Habit): boolean => habit.misreading !== undefined;

/** Comments come before a missing `;`, and the others after it. */
const SEARCHES = {
  unparsed: [table(COMMENTS), table(OTHERS)],
  unchecked: [table(COMMENTS.filter(mayParse)), table(OTHERS.filter(mayParse))],
  valid: [table(COMMENTS.filter(isMisread)), table(OTHERS.filter(isMisread))],
};

const LEXICAL = table([...COMMENTS, ...QUOTES]);

/** The first habit in the comments before a token, or at the token itself. */
export function habitAt(place: Place, habits = LEXICAL): Mistake | undefined {
  const { draft, k } = place;
  const token = place.token();
  const from = k > 0 ? endOf(draft.tokens[k - 1]) : 0;
  const to = token?.startOffset ?? draft.text.length;
  const comments = to - from > 1 ? draft.text.slice(from, to).matchAll(/%[^%]*%/g) : [];
  const starts = [...comments].map(({ index }) => from + index);
  const { any, rows } = habits();
  if (token && !isInserted(token)) starts.push(to);
  for (const start of starts) {
    any.lastIndex = start;
    if (!any.test(draft.text)) continue;
    for (const { habit, pattern } of rows) {
      pattern.lastIndex = start;
      const match = pattern.exec(draft.text);
      if (match && (habit.when?.(place) ?? true)) return mistakeOf(habit, match, place);
    }
  }
  return undefined;
}

function mistakeOf(habit: Habit, match: RegExpExecArray, place: Place): Mistake {
  const { say, fix } = habit;
  const filled = (text: string): string =>
    text.replace(/\$(\d)/g, (_, k: string) => match[Number(k)] ?? "");
  const [start, end, found] = [match.index, match.index + match[0].length, match[0].trimEnd()];
  const advice = typeof say === "string" ? filled(say) : say(match, place);
  const message = advice.startsWith("write ") ? `NESL has no \`${found}\`; ${advice}` : advice;
  const error = new Diagnostic("syntax", message, place.draft.span(start, start + found.length));
  return {
    ...habit,
    error,
    edit: fix === undefined ? undefined : { start, end, text: filled(fix) },
  };
}

/** From the statement's first token to number `last`, among those that a statement in this state may have. */
export function firstHabit(
  first: Place,
  last: number,
  state: keyof typeof SEARCHES,
): Mistake | undefined {
  const [comments, others] = SEARCHES[state];
  for (let k = first.k; k <= last; k++) {
    const place = first.at(k);
    const mistake = habitAt(place, comments) ?? missingTerminator(place) ?? habitAt(place, others);
    if (mistake && (state !== "valid" || mistake.misreading)) return mistake;
  }
  return undefined;
}

/** Whether another statement or binding begins here, where the one before has not ended. */
function lacksTerminator(p: Place): boolean {
  if (!p.beginsLine) {
    const isBinding = p.failure?.stuck === p.k + 1 && p.is("Name") && p.is("=", 1);
    return (
      isBinding && p.is("Int Float Text ) ] }", -1) && !p.isIn("( [ { if") && p.comesAfter("=")
    );
  }
  if (!p.followsOperand) return false;
  if (p.is("function datatype EOF")) return !p.opener;
  if (!beginsOperand(p.token())) return false;
  if (p.isFlush && !p.opener) return !inHeader(p) || p.comesAfter(":");
  return p.isBinding && (p.isIn("let") || (!p.opener && !p.at(p.first).is("function")));
}

function missingTerminator(place: Place): Mistake | undefined {
  if (!lacksTerminator(place)) return undefined;
  const { span } = place.at(place.k - 1);
  const message = `expected \`;\` after this, to end the ${place.opener ? "binding" : "statement"}`;
  const isInFunction = place.at(place.first).is("function") && place.is("Name");
  return {
    error: new Diagnostic("syntax", message, span),
    edit: { start: span.end, end: span.end, text: ";" },
    misreading: isInFunction ? "the next line is read as its argument" : undefined,
  };
}

/** `reach` parses the statement as it is edited, and gives the offset at which the parser stops. */
export function firstMistake(first: Place, failure: Failure, reach: () => number): Mistake {
  const place = first.at(failure.stuck);
  return (
    firstHabit(first, failure.stuck, "unparsed") ??
    reservedName(place, failure) ?? {
      error: explained(place, failure),
      edit: bestGuess(place, reach),
      isGuess: true,
    }
  );
}

function reservedName(place: Place, { error, wanted }: Failure): Mistake | undefined {
  const culprit = place.at(
    wanted && place.is("time", -1) ? place.k - 1 : place.draft.indexAt(error.span.start),
  );
  const reserved = kindOf(culprit.token());
  const why = RESERVED.get(reserved);
  const isForName =
    !wanted || /name|parameters/.test(wanted) || culprit.is("pair") || !culprit.isStuck;
  if (!why || !isForName) return undefined;
  const aside = culprit.token()?.image === reserved ? "" : ", and case is ignored";
  return {
    error: new Diagnostic("syntax", `${why}${aside}, so choose another name`, culprit.span),
    reserved,
  };
}
