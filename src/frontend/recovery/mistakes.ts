/**
 * Finds the first mistake in a statement that has failed, and how to go on from it.
 *
 *   x != 2           a habit, from `habits.ts`
 *   function f(x)    a reserved word as a name
 *   g(1, 2;          none of those: the parser's own error, and the edit that takes it furthest
 */
import type { IToken } from "chevrotain";
import { Diagnostic, type Related } from "../../source/diagnostic.ts";
import { endOf } from "../syntax/base-parser.ts";
import type { Failure } from "../syntax/parser.ts";
import { isInserted, type Draft, type Edit } from "./draft.ts";
import { HABITS, lacksTerminator, type Habit } from "./habits.ts";
import { CLOSERS, isTerminator, kindOf, type Place } from "./place.ts";

export interface Mistake extends Pick<Habit, "isGuess" | "isForeign" | "warns"> {
  readonly error: Diagnostic;
  /** Without it or `reserved`, the statement is skipped. */
  readonly edit?: Edit;
  /** A keyword to read as a name. */
  readonly reserved?: IToken;
}

/** A guessed edit must let the parser take this many more tokens, or end the statement. */
const CONVINCING = 4;

const RESERVED: Readonly<Partial<Record<string, string>>> = {
  t: "`t` and `f` are reserved for true and false",
  f: "`t` and `f` are reserved for true and false",
  time: "`time` is reserved, for `time(e)`",
  pair: "`pair` is reserved",
  closure: "`closure` is reserved",
};

const sticky = new Map<Habit, RegExp>();

/** The first habit in the comments before a token, or at the token itself. */
export function habitAt(place: Place, habits: readonly Habit[]): Mistake | undefined {
  const { draft, k } = place;
  const [token, previous] = [place.token(), draft.tokens[k - 1] as IToken | undefined];
  const [from, to] = [previous ? endOf(previous) : 0, token?.startOffset ?? draft.text.length];
  const comments = draft.text.slice(from, to).matchAll(/%[^%]*%/g);
  const starts = Array.from(comments, ({ index }) => from + index);
  if (token && !isInserted(token)) starts.push(to);
  for (const start of starts) {
    for (const habit of habits) {
      const pattern = sticky.get(habit) ?? new RegExp(habit.text, "imy");
      sticky.set(habit, pattern);
      pattern.lastIndex = start;
      const match = pattern.exec(draft.text);
      // A remainder stands on the line of its left operand.
      if (!match || (habit.warns && draft.text.slice(from, start).includes("\n"))) continue;
      if (habit.when?.(place) ?? true) return mistakeOf(habit, match, place);
    }
  }
  return undefined;
}

function mistakeOf(habit: Habit, match: RegExpExecArray, place: Place): Mistake {
  const { say, fix } = habit;
  const filled = (text: string): string =>
    text.replace(/\$(\d)/g, (_, k: string) => match[Number(k)] ?? "");
  const [start, end] = [match.index, match.index + match[0].length];
  const message = typeof say === "string" ? filled(say) : say(match, place);
  const error = new Diagnostic(
    "syntax",
    message,
    place.draft.span(start, start + match[0].trimEnd().length),
  );
  return {
    ...habit,
    error,
    edit: fix === undefined ? undefined : { start, end, text: filled(fix) },
  };
}

const SUSPECTS = HABITS.filter(({ mayParse }) => mayParse);

/** Up to token `last`. In a statement that has parsed, it is a mistake only if that fails to check. */
export function firstHabit(first: Place, last: number): Mistake | undefined {
  for (let k = first.k; k <= last; k++) {
    const place = first.at(k);
    const habit = habitAt(place, place.failure ? HABITS : SUSPECTS);
    // A comment is no statement, so no `;` is missing before it.
    if (habit?.edit?.text === "" && /^[%#/"'(-]/.test(place.draft.text[habit.edit.start]))
      return habit;
    const mistake = lacksTerminator(place) ? missingTerminator(place) : habit;
    if (mistake) return mistake;
  }
  return undefined;
}

function missingTerminator(place: Place): Mistake {
  const { draft, k } = place;
  const last = draft.tokens[k - 1];
  const what = place.opener ? "binding" : "statement";
  const error = new Diagnostic(
    "syntax",
    `expected \`;\` after this, to end the ${what}`,
    draft.tokenSpan(last),
  );
  const edit = { start: endOf(last), end: endOf(last), text: ";" };
  return { error, edit, warns: place.at(place.first).is("function") && place.is("Name") };
}

/** `reach` parses the statement as it is edited, and gives the offset at which the parser stops. */
export function firstMistake(first: Place, failure: Failure, reach: () => number): Mistake {
  const { draft } = first;
  const place = first.at(failure.stuck);
  return (
    firstHabit(first, failure.stuck) ??
    reservedName(place, failure) ?? {
      error: explained(place, failure),
      edit: bestEdit(draft, guesses(place, failure), failure.stuck, reach),
      isGuess: true,
    }
  );
}

function reservedName(place: Place, { error, wanted }: Failure): Mistake | undefined {
  const { draft } = place;
  const culprit = place.at(draft.indexAt(error.span.start));
  const suspects = [
    culprit,
    ...(wanted && place.is("time closure", -1) ? [place.at(place.k - 1)] : []),
  ];
  const canBeName = !wanted || ["a name", "the parameters of the function"].includes(wanted);
  const reserved = suspects
    .find(
      (one) => RESERVED[kindOf(one.token())] && (canBeName || one !== culprit || one.is("pair")),
    )
    ?.token();
  if (!reserved) return undefined;
  const aside = reserved.image === kindOf(reserved) ? "" : ", and case is ignored";
  const message = `${RESERVED[kindOf(reserved)]}${aside}, so choose another name`;
  return { error: new Diagnostic("syntax", message, draft.tokenSpan(reserved)), reserved };
}

/** The `;` of a `let` that is followed by an expression where a binding should be. */
function beforeLetBody(place: Place): IToken | undefined {
  if (!place.isIn("let") || place.opener?.findsIn) return undefined;
  const { tokens } = place.draft;
  const inner = tokens.slice(place.opener?.k, place.k);
  return inner.findLast(isTerminator);
}

/** The parser's error, with the construct that it leaves open. */
function explained(place: Place, { error, wanted }: Failure): Diagnostic {
  const { draft, opener } = place;
  const token = opener?.token();
  const kind = kindOf(token);
  const open = (message: string): Related[] =>
    token ? [{ message, span: draft.tokenSpan(token) }] : [];
  const say = (message: string, related: Related[] = [], span = error.span): Diagnostic =>
    new Diagnostic(error.kind, message, span, related);
  if (!wanted) return error;
  const separator = beforeLetBody(place);
  if (separator && (wanted === "`=`" || place.is("function datatype EOF"))) {
    const message =
      "this `let` has no `in`; its last binding is followed by `in` and the result, as in `let y = x + 1 in y * y`";
    return say(message, [], token && draft.tokenSpan(token));
  }
  if (wanted === "`else`")
    return say(
      `${error.message}; an \`if\` gives a value, so it always has an \`else\``,
      open("this is the `if`"),
    );
  if (wanted === "`then`")
    return say(
      `${error.message}; a choice is written \`if condition then a else b\``,
      open("this is the `if`"),
    );
  if (wanted === `\`${CLOSERS[kind]}\``)
    return say(error.message, open(`this \`${kind}\` is still open`));
  if (!opener && place.is(") ] }")) return say(`this \`${kindOf(place.token())}\` closes nothing`);
  if (!opener && place.is("in else then") && !place.is("= + - * /", -1)) {
    const cause = place.isFirst ? "; does a `;` before it end the statement too soon?" : "";
    return say(
      `this \`${kindOf(place.token())}\` has no \`${place.is("in") ? "let" : "if"}\`${cause}`,
    );
  }
  if (wanted === "`;`" && place.is("="))
    return say(
      `${error.message}; compare with \`==\`, or bind a name within an expression by \`let\``,
    );
  return error;
}

function guesses(place: Place, { wanted = "" }: Failure): Edit[] {
  const { tokens } = place.draft;
  const [token, last] = [place.token(), place.token(-1)];
  const end = last ? endOf(last) : (token?.startOffset ?? 0);
  const closer = CLOSERS[kindOf(place.opener?.token())];
  const missing = /^`(.+)`$/.exec(wanted)?.[1] ?? "?";
  // A `;` in the middle would make a statement of what is only the rest of this one.
  const texts = [missing === ";" ? [] : missing, "else ?", "in ?", closer ?? []].flat();
  const ending = !token || place.isFlush ? texts.map((text) => `${text};`) : [];
  const over = (old: IToken, text: string): Edit => ({
    start: old.startOffset,
    end: endOf(old),
    text,
  });
  const separator = beforeLetBody(place);
  if (!wanted || tokens.length === 0) return [];
  return [
    ...(separator ? [over(separator, "in")] : []),
    ...[...texts, ...ending].map((text) => ({ start: end, end, text })),
    ...(token && !isTerminator(token) && !isInserted(token)
      ? ["", texts[0]].map((text) => over(token, text))
      : []),
  ];
}

function bestEdit(
  draft: Draft,
  edits: readonly Edit[],
  stuck: number,
  reach: () => number,
): Edit | undefined {
  let best: Edit | undefined;
  let furthest = draft.tokens.at(stuck + CONVINCING - 1)?.startOffset ?? draft.text.length;
  for (const edit of edits) {
    const undo = draft.apply(edit);
    const offset = reach();
    undo();
    if (offset > furthest) [best, furthest] = [edit, offset];
    if (offset === Infinity) break;
  }
  return best;
}
