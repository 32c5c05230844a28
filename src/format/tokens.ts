/**
 * The compiler's tokens, each with the comments and line breaks that the lexer skipped before it.
 *
 *   x + % why %        `y` has the comment `% why %`, after no line break,
 *     y                and then one line break of its own
 */
import { EOF, type Lexer, type TokenType } from "chevrotain";
import { tokenize } from "../frontend/syntax/tokens.ts";

/** A token or a comment. */
export interface Word {
  readonly text: string;
  readonly start: number;
  /** How many line breaks lie between the word before and this one. */
  readonly breaks: number;
}

export interface Token extends Word {
  readonly kind: "token";
  readonly type: TokenType;
  readonly comments: readonly Word[];
  /** The text of the token before. */
  readonly previous: string;
}

/** The last token is the end of the file, which holds any comments there. */
export function readTokens(lexer: Lexer, source: string): Token[] {
  const last = { tokenType: EOF, image: "", startOffset: source.length };
  let [end, previous] = [0, ""];
  /** Moves past the word, and counts the line breaks before it. */
  const pass = (text: string, start: number, followsToken: boolean): number => {
    let breaks = 0;
    for (let at = end; at < start; at++) if (source[at] === "\n") breaks++;
    end = start + text.length;
    return followsToken && isBlankChar(previous) ? 0 : breaks;
  };
  return [...tokenize(lexer, source), last].map(
    ({ tokenType: type, image: text, startOffset: start }) => {
      const [from, gap] = [end, source.slice(end, start)];
      const found = gap.includes("%") ? [...gap.matchAll(/%[^%]*%/g)] : [];
      const comments = found.map(({ 0: text, index }, k): Word => {
        return { text, start: from + index, breaks: pass(text, from + index, k === 0) };
      });
      const breaks = pass(text, start, comments.length === 0);
      const token: Token = { kind: "token", type, text, start, breaks, comments, previous };
      previous = text;
      return token;
    },
  );
}

/** A literal space or tab. It must not end a line, where printers and editors would trim it. */
export function isBlankChar(text: string): boolean {
  return text === "` " || text === "`\t";
}
