/**
 * Reads a file statement by statement, and goes on past syntax errors.
 *
 *   function sq(x) = x * x      error: expected `;`      read as if it were there
 *   def cube(x):                error: a function is ... skipped, but `cube` is defined
 *       return x ** 3
 *   sq(cube(2));                no error
 *
 * Since `g x` is a call, many mistakes parse: the first two lines of `x * x  sq(3)`, or `x != 2`. Such a
 * statement is read in another way only if the type checker refuses it as it stands.
 */
import type { IToken } from "chevrotain";
import { Warning, type Diagnostic, type Warn } from "../../source/diagnostic.ts";
import type { Command, Name, Statement } from "../syntax/ast.ts";
import type { Source } from "../syntax/base-parser.ts";
import { pitfallOf } from "../syntax/literals.ts";
import type { Parser } from "../syntax/parser.ts";
import { namesIn } from "../syntax/patterns.ts";
import { HOLE } from "../syntax/sugar.ts";
import { asName, Draft, isInserted } from "./draft.ts";
import { LEXICAL } from "./habits.ts";
import { firstHabit, firstMistake, habitAt, type Mistake } from "./mistakes.ts";
import { beginsOperand, follow, isTerminator, kindOf, Place } from "./place.ts";

export interface Reading {
  /** What was skipped leaves a statement that only defines its names, or none. */
  readonly syntax?: Statement | Command;
  readonly errors: readonly Diagnostic[];
  /** Whether the syntax may be far from what was meant, so that its types are of no use. */
  readonly isGuess: boolean;
}

export interface ReadOptions {
  /** Whether the statement would check, after those that have been read so far. */
  readonly fits: (statement: Statement) => boolean;
  readonly warn?: Warn;
}

/** Each costs a parse of its statement and may cost lexing the file, so later errors are only skipped. */
const MOST_EDITS = { statement: 30, file: 200 };

/** The statements, up to any `exit`. Each must be checked before the next is asked for. */
export function* read(parser: Parser, file: Source, options: ReadOptions): Generator<Reading> {
  const reader = new Reader(parser, file, options);
  while (!reader.isDone) {
    const reading = reader.next();
    yield reading;
    if (reading.syntax?.kind === "exit") return;
  }
}

class Reader {
  private readonly draft: Draft;
  /** The number of the statement's first token. */
  private first = 0;
  private edits = 0;
  /** The keywords that the program has defined as global names. */
  private readonly renamed = new Set<string>();

  constructor(
    private readonly parser: Parser,
    file: Source,
    private readonly options: ReadOptions,
  ) {
    this.draft = new Draft(parser, file);
  }

  get isDone(): boolean {
    return this.first >= this.draft.tokens.length;
  }

  next(): Reading {
    const { draft, parser, first } = this;
    const errors: Diagnostic[] = [];
    const renamed = new Set(this.renamed);
    const parse = (): ReturnType<Parser["statementAt"]> => {
      if (renamed.size > 0) this.rename(renamed);
      return parser.statementAt(draft.file, draft.tokens, first);
    };
    const reach = (): number => {
      const attempt = parse();
      return "end" in attempt
        ? Infinity
        : (draft.tokens.at(attempt.stuck)?.startOffset ?? draft.text.length);
    };
    let isGuess = false;
    for (let round = 0; !this.isDone; round++) {
      const attempt = parse();
      const start = new Place(draft, first, first, "end" in attempt ? undefined : attempt);
      const mayEdit = round < MOST_EDITS.statement && this.edits < MOST_EDITS.file;
      let mistake: Mistake | undefined;
      if ("end" in attempt) {
        const { statement, end } = attempt;
        mistake =
          mayEdit && statement && statement.kind !== "command"
            ? this.suspect(start, statement, end, errors.length > 0)
            : undefined;
        if (!mistake) {
          this.finish(end, statement, renamed);
          if (isGuess) this.skipIndented(start);
          return { syntax: statement, errors, isGuess };
        }
      } else {
        mistake = mayEdit ? firstMistake(start, attempt, reach) : { error: attempt.error };
      }
      // After a guess, the parser's own complaint on that line is more likely about the guess.
      const isEcho =
        isGuess && mistake.isGuess && errors.at(-1)?.span.line === mistake.error.span.line;
      if (
        !isEcho &&
        !errors.some(
          ({ message }) =>
            mistake.edit &&
            message === mistake.error.message &&
            errors.at(-1)?.span.line === mistake.error.span.line &&
            isGuess,
        )
      )
        errors.push(mistake.error);
      isGuess ||= mistake.isGuess ?? false;
      this.edits++;
      if (mistake.reserved) renamed.add(kindOf(mistake.reserved));
      else if (mistake.edit) draft.apply(mistake.edit);
      else {
        const syntax = this.outline(start);
        errors.push(...this.skip(start, mistake));
        return { syntax, errors, isGuess: true };
      }
    }
    return { errors, isGuess };
  }

  /** A mistake in a statement that has parsed. */
  private suspect(
    start: Place,
    statement: Statement,
    end: number,
    hasFailed: boolean,
  ): Mistake | undefined {
    const mistake = firstHabit(start, end - 1);
    if (!mistake || hasFailed || !this.options.fits(statement)) return mistake;
    const { message, span } = mistake.error;
    if (mistake.warns)
      this.options.warn?.(
        new Warning(`this is read as a call, which it may not be meant as: ${message}`, span),
      );
    return undefined;
  }

  private finish(
    end: number,
    statement: Statement | Command | undefined,
    renamed: ReadonlySet<string>,
  ): void {
    const { draft, options } = this;
    for (let k = this.first; options.warn && k < end; k++) {
      const token = draft.tokens[k];
      const pitfall = !isInserted(token) && pitfallOf(token, draft.tokens[k - 1]);
      if (pitfall) options.warn(new Warning(pitfall, draft.tokenSpan(token)));
    }
    const names =
      statement?.kind === "binding"
        ? namesIn(statement.pattern)
        : statement && "name" in statement
          ? [statement]
          : [];
    for (const { name } of names) if (renamed.has(name)) this.renamed.add(name);
    this.first = end;
  }

  /** Reads the keywords as names, up to the next line that begins a statement. */
  private rename(keywords: ReadonlySet<string>): void {
    const { draft, first } = this;
    for (let k = first; k < draft.tokens.length; k++) {
      const place = new Place(draft, first, k);
      if (k > first && isTerminator(place.token(-1)) && !place.opener) return;
      if (keywords.has(kindOf(place.token()))) draft.tokens[k] = asName(draft.tokens[k]);
    }
  }

  /** What stands for a statement that cannot be read: its names, with nothing known of them. */
  private outline(start: Place): Statement | undefined {
    const { draft } = this;
    const head = draft.tokens.slice(start.k, start.k + LONGEST_HEAD);
    const nameOf = (token: IToken): Name => ({
      kind: "name",
      name: token.image.toLowerCase(),
      span: draft.tokenSpan(token),
    });
    const isName = (token: IToken): boolean =>
      kindOf(token) === "Name" || RENAMEABLE.includes(kindOf(token));
    const words = head.findIndex(
      (token) => !isName(token) && !["function", "datatype", "let"].includes(kindOf(token)),
    );
    const binder = head.findIndex(
      (token) => !isName(token) && !["(", ")", ",", "let"].includes(kindOf(token)),
    );
    const isDefinition =
      start.is("function datatype") ||
      (words > 1 &&
        !start.is("let") &&
        kindOf(head[words]) !== "=" &&
        !/^(for|while|print)/i.test(head[0].image));
    const defined = isDefinition
      ? head.slice(start.is("function datatype") ? 1 : words - 1).slice(0, 1)
      : kindOf(head[binder]) === "="
        ? head.slice(0, binder)
        : [];
    const names = defined.filter(isName).map(nameOf);
    if (names.length === 0) return undefined;
    for (const { name } of names) if (RENAMEABLE.includes(name)) this.renamed.add(name);
    const [{ name }] = names;
    const span = draft.span(head[0].startOffset, names[names.length - 1].span.end);
    const hole: Name = { kind: "name", name: HOLE, span };
    if (start.is("datatype") || /^(class|struct)$/.test(head[0].image)) {
      const type = { kind: "named", name: HOLE, args: [], span } as const;
      return { kind: "datatype", name, signature: { type, context: [] }, span };
    }
    if (isDefinition)
      return { kind: "function", name, parameters: [hole], defaults: [], body: hole, span };
    const pattern =
      names.length === 1 ? names[0] : ({ kind: "tuple", items: names, span } as const);
    return { kind: "binding", pattern, value: hole, span };
  }

  /** Goes to the next statement, which layout shows best. Gives the habits that it meets on the way. */
  private skip(start: Place, mistake: Mistake): Diagnostic[] {
    const { draft } = this;
    const errors: Diagnostic[] = [];
    const open: number[] = [];
    const from = Math.max(start.k + 1, draft.indexAt(mistake.error.span.start));
    let k = start.k;
    while (k < draft.tokens.length) {
      const place = new Place(draft, start.k, k);
      if (k >= from && beginsStatement(place, open)) break;
      const habit = k >= from && this.edits < MOST_EDITS.file ? habitAt(place, LEXICAL) : undefined;
      if (habit?.edit) {
        if (!mistake.isForeign && habit.error.span.start !== mistake.error.span.start)
          errors.push(habit.error);
        draft.apply(habit.edit);
        this.edits++;
      } else follow(open, draft.tokens, k++);
    }
    this.first = k;
    return errors;
  }

  /** A wrong guess may end a statement too soon. The indented lines after it are still its own. */
  private skipIndented(start: Place): void {
    const next = start.at(this.first);
    if (next.isFlush || !next.beginsLine || next.is("function datatype")) return;
    while (!this.isDone && !beginsStatement(start.at(this.first), [])) this.first++;
  }
}

/** How many tokens are searched for the names that a statement defines. */
const LONGEST_HEAD = 40;
const RENAMEABLE = ["t", "f", "time", "pair"];

/** `open` has the brackets and `let`s that are open before it. */
function beginsStatement(place: Place, open: readonly number[]): boolean {
  const afterTerminator = isTerminator(place.token(-1));
  if (!place.beginsLine)
    return (
      afterTerminator &&
      open.length === 0 &&
      place.draft.indentation(place.k) <= place.draft.indentation(place.first) &&
      beginsOperand(place.token())
    );
  if (!place.isFlush) return false;
  if (place.is("function datatype")) return true;
  if (!beginsOperand(place.token()) || /^(elif|end)$/.test(place.token()?.image ?? ""))
    return false;
  const inner = open.findLast((k) => place.at(k).is("let"));
  if (afterTerminator) return inner === undefined || !place.at(inner).findsIn;
  return place.followsOperand;
}
