/**
 * A token of a statement that has failed, and what can be told of its surroundings without a parse.
 *
 *   let a = g([1, if c then 2    open here: `let`, `(`, `[`, `if`
 */
import { tokenMatcher, type IToken } from "chevrotain";
import type { Failure } from "../syntax/parser.ts";
import { Literal, Name, Prefix, T, Terminator, Text } from "../syntax/tokens.ts";
import type { Draft } from "./draft.ts";

export const CLOSERS: Readonly<Partial<Record<string, string>>> = {
  "(": ")",
  "[": "]",
  "{": "}",
  let: "in",
  if: "else",
};

/** A keyword or symbol is its spelling, and any other token its class, such as `Name`. */
export function kindOf(token: IToken | undefined): string {
  return token?.tokenType.name ?? "EOF";
}

export function isTerminator(token: IToken | undefined): boolean {
  return token !== undefined && tokenMatcher(token, Terminator);
}

export function endsOperand(token: IToken | undefined): boolean {
  const types = [Name, Literal, Text, T[")"], T["]"], T["}"]];
  return token !== undefined && types.some((type) => tokenMatcher(token, type));
}

export function beginsOperand(token: IToken | undefined): boolean {
  const types = [Name, Literal, Text, Prefix, T["("], T["["], T["{"], T.if, T.let, T.time];
  return token !== undefined && types.some((type) => tokenMatcher(token, type));
}

/** Updates `open`, the numbers of the tokens that are still to be closed, for token `k`. */
export function follow(open: number[], tokens: readonly IToken[], k: number): void {
  const kind = kindOf(tokens[k]);
  if (CLOSERS[kind]) return void open.push(k);
  const isBracket = ")]}".includes(kind);
  if (!isBracket && kind !== "in" && kind !== "else") return;
  // A keyword closes nothing beyond a bracket, and a bracket of the wrong kind still closes one.
  const last = open.findLastIndex((i) => {
    return CLOSERS[kindOf(tokens[i])] === kind || "([{".includes(kindOf(tokens[i]));
  });
  if (last >= 0 && (isBracket || CLOSERS[kindOf(tokens[open[last]])] === kind)) open.length = last;
}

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
    return kinds.split(" ").includes(kindOf(this.token(ahead)));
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

  get followsOperand(): boolean {
    return endsOperand(this.token(-1));
  }

  /** The innermost bracket, `let` or `if` that is open. */
  get opener(): Place | undefined {
    const open: number[] = [];
    for (let i = this.first; i < this.k; i++) follow(open, this.draft.tokens, i);
    return open.length > 0 ? this.at(open[open.length - 1]) : undefined;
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

  /** Of a `let`: whether its `in` comes, before a line that can only begin another statement. */
  get findsIn(): boolean {
    const { tokens } = this.draft;
    const open = [this.k];
    for (let i = this.k + 1; i < tokens.length; i++) {
      const here = this.at(i);
      if (here.is("function datatype $") && here.isFlush) return false;
      const isBinding = here.is("in ( )") || here.is("= ,", 1);
      if (isTerminator(tokens[i - 1]) && here.isFlush && !isBinding) return false;
      follow(open, tokens, i);
      if (open.length === 0) return here.is("in");
    }
    return false;
  }
}
