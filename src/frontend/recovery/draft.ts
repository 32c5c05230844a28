/**
 * The tokens of a file, as recovery edits them.
 *
 *   a % 2 + b % 3;     as lexed:  a 3 ;
 *   replace("%", "*")  gives:     a * 2 + b  and an unclosed comment
 *
 * An edit keeps every offset, so spans stay those of the user's file. What follows it is lexed again
 * if the edit has cut a token or a comment.
 */
import type { IToken } from "chevrotain";
import type { Edit } from "../../source/edits.ts";
import { spanOf, type Span } from "../../source/span.ts";
import { endOf, spanOfTokens, type Source } from "../syntax/base-parser.ts";
import type { Parser } from "../syntax/parser.ts";
import { HOLE } from "../syntax/sugar.ts";
import { Name } from "../syntax/tokens.ts";
import { follow } from "./kinds.ts";

/** The lexer gives no ends, so only the tokens of an edit have one. */
export function isInserted(token: IToken): boolean {
  return token.endOffset !== undefined;
}

export function asName(token: IToken, image = token.image): IToken {
  return { ...token, image, tokenType: Name, tokenTypeIdx: Name.tokenTypeIdx ?? 0 };
}

const blank = (text: string): string => text.replace(/[^\n]+/g, (line) => " ".repeat(line.length));

export class Draft {
  /** Blank where it has been edited. */
  text: string;
  tokens: IToken[];
  /** The answers of `openerOf` so far, for one statement and one state of the tokens. */
  private scan?: {
    tokens: IToken[];
    first: number;
    open: number[];
    openers: (number | undefined)[];
  };

  constructor(
    private readonly parser: Parser,
    readonly file: Source,
  ) {
    const { text, start = 0 } = file;
    this.text = " ".repeat(start) + text.slice(start);
    this.tokens = parser.lex(this.text);
  }

  span(start: number, end: number): Span {
    const span = spanOf(this.file, start, end);
    return { ...span, line: span.line + (this.file.line ?? 1) - 1 };
  }

  tokenSpan(token: IToken): Span {
    return spanOfTokens(this.file, token);
  }

  /** Whether token `k` is the first on its line. */
  beginsLine(k: number): boolean {
    const from = k === 0 ? 0 : endOf(this.tokens[k - 1]);
    return k === 0 || this.text.slice(from, this.tokens[k].startOffset).includes("\n");
  }

  /** That of the line on which token `k` stands. */
  indentation(k: number): number {
    const { text } = this.file;
    const { startOffset, startColumn = 1 } = this.tokens[k];
    let width = 0;
    while (/[ \t]/.test(text.charAt(startOffset - startColumn + 1 + width))) width++;
    return width;
  }

  /** The number of the innermost bracket, `let` or `if` from token `first` on that is open at token `k`. */
  openerOf(first: number, k: number): number | undefined {
    const { tokens } = this;
    if (this.scan?.tokens !== tokens || this.scan.first !== first)
      this.scan = { tokens, first, open: [], openers: [] };
    const { open, openers } = this.scan;
    for (let i = first + openers.length; i <= k; i++) {
      openers.push(open.at(-1));
      follow(open, tokens, i);
    }
    return openers[k - first];
  }

  /** The number of the first token that starts at the offset or after it. */
  indexAt(offset: number): number {
    let [low, high] = [0, this.tokens.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.tokens[middle].startOffset < offset) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** In `text`, `?` stands for a missing name or expression. Gives a function that takes the edit back. */
  apply({ start, end, text }: Edit): () => void {
    const before = { text: this.text, tokens: this.tokens };
    const { line, column } = spanOf(this.file, start, end);
    const place = { startOffset: start, endOffset: end, startLine: line, startColumn: column };
    const inserted = this.parser
      .lex(text)
      .map((token) => ({ ...(token.image === "?" ? asName(token, HOLE) : token), ...place }));
    const [after, rest] = [this.text.slice(end), this.tokens.slice(this.indexAt(end))];
    const isAligned = start === end || /^\s*$/.test(this.text.slice(end, rest[0]?.startOffset));
    const kept = this.tokens.slice(0, this.indexAt(start));
    // What an earlier edit has put at this very offset stays in front.
    while (rest.length > 0 && endOf(rest[0]) === start) kept.push(...rest.splice(0, 1));
    this.text = this.text.slice(0, start) + blank(this.text.slice(start, end)) + after;
    const following = isAligned ? rest : this.parser.lex(blank(this.text.slice(0, end)) + after);
    this.tokens = kept.concat(inserted, following);
    return () => Object.assign(this, before);
  }
}
