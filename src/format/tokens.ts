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
  const word = (text: string, start: number): Word => {
    const isOnSameLine = isBlankChar(source.slice(end - 2, end)) && isBlankChar(previous);
    const breaks = isOnSameLine ? 0 : source.slice(end, start).split("\n").length - 1;
    end = start + text.length;
    return { text, start, breaks };
  };
  return [...tokenize(lexer, source), last].map(({ tokenType: type, image, startOffset }) => {
    const from = end;
    const found = source.slice(from, startOffset).matchAll(/%[^%]*%/g);
    const comments = [...found].map((match) => word(match[0], from + match.index));
    const token: Token = { kind: "token", type, comments, previous, ...word(image, startOffset) };
    previous = image;
    return token;
  });
}

/** A literal space or tab. It must not end a line, where printers and editors would trim it. */
export function isBlankChar(text: string): boolean {
  return text === "` " || text === "`\t";
}
