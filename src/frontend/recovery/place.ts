/**
 * A token of a statement that has failed, and what can be told of its surroundings without a parse.
 *
 *   let a = g([1, if c then 2    open here: `let`, `(`, `[`, `if`
 */
import type { IToken } from "chevrotain";
import type { Span } from "../../source/span.ts";
import type { Failure } from "../syntax/parser.ts";
import type { Draft } from "./draft.ts";
import { CLOSERS, endsOperand, follow, isTerminator, kindOf } from "./kinds.ts";

/** In characters. */
const LOOKAHEAD = 200;
/** In tokens. It keeps the search for a closer from being quadratic in a file that has none. */
const LONGEST_CONSTRUCT = 1500;

export class Place {
  /** `first` begins the statement. Without a `failure`, it has parsed and may not have checked. */
  constructor(
    readonly draft: Draft,
    readonly first: number,
    readonly k: number,
    readonly failure?: Failure,
  ) {}

  at(k: number): Place {
    return new Place(this.draft, this.first, k, this.failure);
  }

  /** The token so far ahead or behind, within the statement's start. */
  token(ahead = 0): IToken | undefined {
    return this.k + ahead < this.first ? undefined : this.draft.tokens[this.k + ahead];
  }

  /** Whether that token is of one of these kinds, which have blanks between them. */
  is(kinds: string, ahead = 0): boolean {
    return ` ${kinds} `.includes(` ${kindOf(this.token(ahead))} `);
  }

  get span(): Span {
    const { draft } = this;
    return draft.tokenSpan(draft.tokens[Math.min(this.k, draft.tokens.length - 1)]);
  }

  /** The text from here on, for a line or two. */
  get rest(): string {
    const start = this.token()?.startOffset ?? Infinity;
    return this.draft.text.slice(start, start + LOOKAHEAD);
  }

  /** Whether several blanks set it off, as they do a comment after code. */
  get isSpaced(): boolean {
    return this.draft.text.endsWith("  ", this.span.start);
  }

  get isFirst(): boolean {
    return this.k === this.first;
  }

  get isStuck(): boolean {
    return this.k === this.failure?.stuck;
  }

  /** Whether the parser stopped here, for want of one of these. */
  wants(...what: string[]): boolean {
    return this.isStuck && what.includes(this.failure?.wanted ?? "");
  }

  get beginsLine(): boolean {
    return this.token() === undefined || this.draft.beginsLine(this.k);
  }

  /** Whether it begins a line that is indented no further than the statement. */
  get isFlush(): boolean {
    const { draft, k, first } = this;
    return !this.token() || (this.beginsLine && draft.indentation(k) <= draft.indentation(first));
  }

  /** Whether a pattern and `=` begin here. */
  get isBinding(): boolean {
    return /^(?:\w+|\w*\([\w, ()]*\)|\w+(?:, *\w+)+)\s*=[^=>]/.test(this.rest);
  }

  get followsOperand(): boolean {
    return endsOperand(this.token(-1));
  }

  /** The innermost bracket, `let` or `if` that is open. */
  get opener(): Place | undefined {
    const k = this.draft.openerOf(this.first, this.k);
    return k === undefined ? undefined : this.at(k);
  }

  isIn(kinds: string): boolean {
    return this.opener?.is(kinds) ?? false;
  }

  /** Whether a token of this kind stands before it, directly within its `opener`. */
  comesAfter(kind: string): boolean {
    const open: number[] = [];
    for (let i = (this.opener?.k ?? this.first - 1) + 1; i < this.k; i++) {
      if (open.length === 0 && kindOf(this.draft.tokens[i]) === kind) return true;
      follow(open, this.draft.tokens, i);
    }
    return false;
  }

  /** Of a bracket, `let` or `if`: what closes it, before a line that can only begin another statement. */
  get closer(): Place | undefined {
    const { tokens } = this.draft;
    const open = [this.k];
    for (let i = this.k + 1; i < Math.min(tokens.length, this.k + LONGEST_CONSTRUCT); i++) {
      const here = this.at(i);
      if (here.is("function datatype $") && here.isFlush) return undefined;
      if (isTerminator(tokens[i - 1]) && here.isFlush && !here.is("in }")) {
        if (!this.is("let") || !here.isBinding) return undefined;
      }
      follow(open, tokens, i);
      if (open.length === 0) return here;
    }
    return undefined;
  }

  /** Whether its `closer` is of the right kind. */
  get isClosed(): boolean {
    return this.closer?.is(CLOSERS[kindOf(this.token())] ?? "") ?? false;
  }

  /** The text between a bracket and its `closer`. */
  get contents(): string | undefined {
    const end = this.closer?.span.start;
    return end === undefined ? undefined : this.draft.file.text.slice(this.span.end, end).trim();
  }
}
