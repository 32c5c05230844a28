/**
 * Cuts text that arrives line by line into statements. It follows only brackets and `let`, so a
 * statement with a syntax error still ends where its author meant it to.
 */
import { tokenMatcher, type IToken, type TokenType } from "chevrotain";
import type { Fragment } from "./base-parser.ts";
import { createLexer, Name, Stray, T, tokenize } from "./tokens.ts";

/** A bracket or a `let`. */
interface Construct {
  readonly closer: TokenType;
  /** What the text since the last `;` must contain for another `;` to belong to this construct. */
  readonly marker?: TokenType;
  hasMarker: boolean;
}

const CONSTRUCTS = new Map<TokenType, Omit<Construct, "hasMarker">>([
  [T["("], { closer: T[")"] }],
  [T["["], { closer: T["]"] }],
  [T["{"], { closer: T["}"], marker: T.in }],
  [T.let, { closer: T.in, marker: T["="] }],
]);

const REMAINDER = /[\w)\]] *% *[\w(#][^%\n]*; *$/;

export class Splitter {
  private readonly lexer = createLexer(false);
  /** From the end of the last statement. */
  private text = "";
  private line = 1;
  /** What precedes that text on its line. */
  private before = "";
  private scanned = 0;
  private open: Construct[] = [];
  private previous?: TokenType;
  /** Whether this is a type context without parentheses, which `; NAME in` continues. */
  private inBareContext = false;

  /** Unless it may `lookAhead`, a `;` at the end of a line ends such a context. */
  constructor(
    private readonly name: string,
    private readonly lookAhead: boolean,
  ) {}

  /** Whether no statement, comment or string has been begun. */
  get isIdle(): boolean {
    return this.previous === undefined && this.text.slice(this.scanned).trim() === "";
  }

  /** Takes a line without its newline, and gives the statements that it completes. */
  push(line: string): Fragment[] {
    const base = this.scanned;
    this.text += `${line}\n`;
    const tokens = tokenize(this.lexer, this.text.slice(base));
    const fragments: Fragment[] = [];
    let taken = 0;
    const cut = (end: number): void => {
      fragments.push(this.take(base + end - taken));
      taken = base + end;
    };
    for (const [i, token] of tokens.entries()) {
      const { tokenType, startOffset, image } = token;
      // At a terminal, `17 % 5;` had better get its error than wait for the end of a comment.
      if (
        !this.lookAhead &&
        image === "%" &&
        REMAINDER.test(this.text.slice(0, -1)) &&
        this.previous
      )
        return [...fragments, this.rest()];
      if (tokenType === Stray && (image === "%" || image === '"')) return fragments;
      if ((tokenType === T.function || tokenType === T.datatype) && this.open.length > 0)
        cut(startOffset);
      const ends = this.endsStatement(token, tokens.slice(i + 1, i + 3));
      if (ends === undefined) return fragments;
      this.scanned = base + startOffset + image.length - taken;
      if (ends) cut(startOffset + image.length);
      else this.follow(tokenType);
    }
    if (this.previous === undefined) this.take(this.text.length);
    return fragments;
  }

  /** Gives up whatever has been begun. */
  rest(): Fragment {
    return this.take(this.text.length);
  }

  /** Nothing, if it takes more text to tell. */
  private endsStatement({ tokenType }: IToken, coming: readonly IToken[]): boolean | undefined {
    if (tokenType !== T[";"]) return tokenType === T.$;
    const inner = this.open.at(-1);
    if (inner) return !inner.hasMarker && !(inner.closer === T["}"] && this.previous === Name);
    if (!this.inBareContext) return true;
    if (!coming.every((token, k) => tokenMatcher(token, [Name, T.in][k]))) return true;
    if (coming.length === 2) return false;
    return this.lookAhead ? undefined : true;
  }

  private follow(type: TokenType): void {
    const inner = this.open.at(-1);
    const opened = CONSTRUCTS.get(type);
    const beginsContext = this.previous === T["::"];
    this.previous = type;
    if (beginsContext) this.inBareContext = !opened;
    if (opened) {
      this.open.push({ ...opened, ...(beginsContext && { marker: T.in }), hasMarker: false });
    } else if (!inner) {
      this.inBareContext &&= type !== T["="];
    } else if (type === inner.marker || type === T[";"]) {
      inner.hasMarker = type === inner.marker;
    } else {
      const closed = this.open.findLastIndex(({ closer }) => closer === type);
      if (closed >= 0) this.open.length = closed;
    }
  }

  private take(length: number): Fragment {
    const text = this.before + this.text.slice(0, length);
    const fragment = { name: this.name, text, line: this.line, start: this.before.length };
    const lines = text.split("\n");
    this.line += lines.length - 1;
    this.before = lines[lines.length - 1];
    this.text = this.text.slice(length);
    [this.scanned, this.open, this.previous, this.inBareContext] = [0, [], undefined, false];
    return fragment;
  }
}
