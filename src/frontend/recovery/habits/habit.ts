/**
 * A habit is the syntax of another language, or a newcomer's slip, with what to write instead.
 *
 *   { text: /!=/, say: '"not equal" is written `/=`', fix: "/=" }
 *
 *   if x != 2 then ...     gets that error, and is read again as `if x /= 2 then ...`
 *
 * Habits are sought only in a statement that has failed, so none changes a valid program. They are
 * tried at each token up to where the parser stopped, and the first that matches wins.
 */
import type { Place } from "../place.ts";

export interface Habit {
  /** Matches the text from a token or a comment on, in any case, with `$` at the end of a line. It has no backreferences,
   * and only ASCII: one other character would double the size of the bundle in memory, and slow start-up. */
  readonly text: RegExp;
  readonly when?: (place: Place) => boolean;
  /** `$1` and so on are the groups of `text`. What begins with "write" gets a preface. */
  readonly say: string | ((match: RegExpExecArray, place: Place) => string);
  /** The NESL that takes its place, as in an `Edit`. Without it, the statement is skipped. */
  readonly fix?: string;
  /** Whether the fix only lets the parser go on, and says nothing of types. */
  readonly isGuess?: boolean;
  /** Whether the rest of the statement is in another language, so that nothing more is said of it. */
  readonly isForeign?: boolean;
  /** Whether it may parse, and fail only in the type checker. */
  readonly mayParse?: boolean;
  /** How it is read where it even checks, for a warning. */
  readonly misreading?: string;
}

export const AS_A_CALL = "this makes a call of what comes before it";

export const EACH = "`{x * x : x in xs | x > 0}`";
export const IF = "`if condition then a else b`";
export const LET = "`let y = x + 1; z = y * y in y + z`";

export const isFirst = (p: Place): boolean => p.isFirst;
export const isStuck = (p: Place): boolean => p.isStuck;
export const isInfix = (p: Place): boolean => p.followsOperand && !p.beginsLine;

/** In that of an `if` or in a sieve, perhaps within parentheses. */
export function inCondition(p: Place): boolean {
  const { opener } = p;
  if (opener?.is("("))
    return !opener.is("Name", -1) || opener.token(-1)?.image === "not"
      ? inCondition(opener)
      : false;
  return p.isIn("if") ? !p.comesAfter("then") : p.isIn("{") && p.comesAfter("|");
}

/** Before the `=` of a `function`. */
export function inHeader(p: Place): boolean {
  return p.at(p.first).is("function") && !p.opener && !p.comesAfter("=");
}
