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
import { spanOf, type Span } from "../../source/span.ts";
import { endOf, spanOfTokens, type Source } from "../syntax/base-parser.ts";
import type { Parser } from "../syntax/parser.ts";
import { HOLE } from "../syntax/sugar.ts";
import { Name } from "../syntax/tokens.ts";

/** Puts NESL in place of a stretch of text. In `text`, `?` stands for a missing name or expression. */
export interface Edit {
  readonly start: number;
  readonly end: number;
  readonly text: string;
}

/** The lexer gives no ends, so only the tokens of an edit have one. */
export function isInserted(token: IToken): boolean {
  return token.endOffset !== undefined;
}

export function asName(token: IToken, image = token.image): IToken {
  return { ...token, image, tokenType: Name, tokenTypeIdx: Name.tokenTypeIdx ?? 0 };
}

const blank = (text: string): string => text.replace(/[^\n]/g, " ");

export class Draft {
  /** Blank where it has been edited. */
  text: string;
  tokens: IToken[];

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
    const line = text.lastIndexOf("\n", this.tokens[k].startOffset - 1) + 1;
    return text.slice(line, this.tokens[k].startOffset + 1).search(/[^ \t]|$/);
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

  /** Gives a function that takes the edit back. */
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
    // What an earlier edit put at this very offset comes first.
    const earlier =
      start === end ? rest.splice(0, rest.findIndex((token) => endOf(token) > end) >>> 0) : [];
    this.text = this.text.slice(0, start) + blank(this.text.slice(start, end)) + after;
    const following = isAligned ? rest : this.parser.lex(blank(this.text.slice(0, end)) + after);
    this.tokens = kept.concat(earlier, inserted, following);
    return () => Object.assign(this, before);
  }
}
