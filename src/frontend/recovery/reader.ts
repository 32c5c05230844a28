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
import { Warning, type Diagnostic, type Warn } from "../../source/diagnostic.ts";
import type { Command, Statement } from "../syntax/ast.ts";
import type { Source } from "../syntax/base-parser.ts";
import { pitfallOf } from "../syntax/literals.ts";
import type { Failure, Parsed, Parser } from "../syntax/parser.ts";
import { definedBy } from "../syntax/patterns.ts";
import { asName, Draft, isInserted } from "./draft.ts";
import { firstHabit, firstMistake, habitAt, RESERVED, type Mistake } from "./mistakes.ts";
import { follow, isTerminator, kindOf } from "./kinds.ts";
import { Place } from "./place.ts";
import { beginsStatement, outline } from "./skipping.ts";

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
  /** The keywords to read as names: in this statement, and those that the program has defined. */
  private renamed = new Set<string>();
  private readonly defined = new Set<string>();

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
    const errors: Diagnostic[] = [];
    let isGuess = false;
    this.renamed = new Set(this.defined);
    for (let round = 0; !this.isDone; round++) {
      const attempt = this.parse();
      const start = new Place(
        this.draft,
        this.first,
        this.first,
        "error" in attempt ? attempt : undefined,
      );
      const mistake = this.mistakeIn(start, attempt, round);
      if (!mistake) {
        const { statement, end } = attempt as Parsed;
        this.warnOfLiterals(end);
        this.first = end;
        if (isGuess) this.skipIndented(start);
        return this.reading(statement, errors, isGuess);
      }
      // More on the line of a guess is likely to be about the guess.
      const { error } = mistake;
      const isEcho = errors.some(
        (one) => one.span.line === error.span.line && (isGuess || one.message === error.message),
      );
      if (!isEcho) errors.push(error);
      isGuess ||= mistake.isGuess ?? false;
      this.edits++;
      if (mistake.reserved) this.renamed.add(mistake.reserved);
      else if (mistake.edit) this.draft.apply(mistake.edit);
      else return this.reading(outline(start), [...errors, ...this.skip(start, mistake)], true);
    }
    return { errors, isGuess };
  }

  private reading(syntax: Reading["syntax"], errors: Diagnostic[], isGuess: boolean): Reading {
    const names = errors.length > 0 && syntax && syntax.kind !== "command" ? definedBy(syntax) : [];
    for (const name of names) if (RESERVED.has(name)) this.defined.add(name);
    return { syntax, errors, isGuess };
  }

  private parse(): Parsed | Failure {
    const { draft, first, renamed } = this;
    const open: number[] = [];
    for (let k = first; renamed.size > 0 && k < draft.tokens.length; k++) {
      if (renamed.has(kindOf(draft.tokens[k]))) draft.tokens[k] = asName(draft.tokens[k]);
      follow(open, draft.tokens, k);
      if (open.length === 0 && isTerminator(draft.tokens[k])) break;
    }
    return this.parser.statementAt(draft.file, draft.tokens, first);
  }

  private mistakeIn(start: Place, attempt: Parsed | Failure, round: number): Mistake | undefined {
    const { draft, options } = this;
    const mayEdit = round < MOST_EDITS.statement && this.edits < MOST_EDITS.file;
    if ("error" in attempt) {
      const reach = (): number => {
        if (this.isDone) return Infinity;
        const next = this.parse();
        return "end" in next
          ? Infinity
          : (draft.tokens.at(next.stuck)?.startOffset ?? draft.text.length);
      };
      return mayEdit ? firstMistake(start, attempt, reach) : { error: attempt.error };
    }
    const { statement, end } = attempt;
    if (!mayEdit || !statement || statement.kind === "command") return undefined;
    // Inferring it twice costs less than compiling the patterns of the habits.
    if (round > 0 || !options.fits(statement)) return firstHabit(start, end - 1, "unchecked");
    const pitfall = firstHabit(start, end - 1, "valid");
    if (pitfall)
      options.warn?.(
        new Warning(`${pitfall.misreading}; ${pitfall.error.message}`, pitfall.error.span),
      );
    return undefined;
  }

  private warnOfLiterals(end: number): void {
    const { draft, options } = this;
    for (let k = this.first; options.warn && k < end; k++) {
      const token = draft.tokens[k];
      const pitfall = !isInserted(token) && pitfallOf(draft.tokens, k);
      if (pitfall) options.warn(new Warning(pitfall, draft.tokenSpan(token)));
    }
  }

  /** Goes to the next statement, and gives the errors in the comments and quotes on the way. */
  private skip(start: Place, { error, isForeign }: Mistake): Diagnostic[] {
    const { draft } = this;
    const errors: Diagnostic[] = [];
    const open: number[] = [];
    const from = Math.max(start.k + 1, draft.indexAt(error.span.start));
    let k = start.k;
    while (k < draft.tokens.length) {
      const place = new Place(draft, start.k, k);
      if (k >= from && beginsStatement(place, open)) break;
      const habit = k >= from && this.edits < MOST_EDITS.file ? habitAt(place) : undefined;
      if (habit?.edit) {
        if (!isForeign || habit.error.span.column === 1) errors.push(habit.error);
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
