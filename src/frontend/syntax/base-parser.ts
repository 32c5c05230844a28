/**
 * What the three layers of the grammar (types, expressions, statements) share: spans, the nesting
 * limit and the wording of errors.
 *
 * Chevrotain runs every rule once on dummy values to record the grammar. Code that looks inside the
 * result of a rule therefore stands in an `ACTION`, which that run skips.
 */
import { EmbeddedActionsParser, EOF, tokenLabel, tokenMatcher } from "chevrotain";
import type { IParserErrorMessageProvider, IToken, Lexer, TokenType } from "chevrotain";
import { Diagnostic } from "../../source/diagnostic.ts";
import type { SourceFile, Span } from "../../source/span.ts";
import type * as ast from "./ast.ts";
import { createLexer, Name, Stray, Text, tokenize, VOCABULARY } from "./tokens.ts";

/** Every pass recurses on the tree, so this bounds the stack that the compiler needs. */
const MAX_NESTING = 128;

const LONGEST_QUOTE = 40;

/** Some lines of a longer input, from number `line` on. What precedes offset `start` is only for show. */
export interface Fragment extends SourceFile {
  readonly line: number;
  readonly start: number;
}

export type Source = SourceFile & Partial<Fragment>;

function describe({ tokenType, image }: IToken): string {
  if (tokenType === EOF) return "the end of the file";
  if (tokenType === Text) return "a string";
  if (tokenType !== Stray) return `\`${image.slice(0, LONGEST_QUOTE)}\``;
  if (image === "%") return "a comment that is never closed by another `%`";
  if (image === '"') return "a string that is never closed";
  const code = (image.codePointAt(0) ?? 0).toString(16).toUpperCase().padStart(4, "0");
  return /[!-~]/.test(image) ? `\`${image}\`` : `the character U+${code}`;
}

function expected(what: string | undefined, actual: IToken): string {
  return `expected ${what ?? "something else"}, found ${describe(actual)}`;
}

const errorMessageProvider: IParserErrorMessageProvider = {
  buildMismatchTokenMessage: (fault) => expected(tokenLabel(fault.expected), fault.actual),
  buildNotAllInputParsedMessage: (fault) => expected("a statement", fault.firstRedundant),
  buildNoViableAltMessage: (fault) => expected(fault.customUserDescription, fault.actual[0]),
  buildEarlyExitMessage: (fault) => expected(fault.customUserDescription, fault.actual[0]),
};

/** The lexer gives no ends. A token that recovery has put in has that of the text it replaces. */
export function endOf(token: IToken): number {
  return token.endOffset ?? token.startOffset + token.image.length;
}

export function spanOfTokens(file: Source, first: IToken, last = first): Span {
  return {
    file,
    start: first.startOffset,
    end: endOf(last),
    line: (file.line ?? 1) - 1 + (first.startLine ?? 1),
    column: first.startColumn ?? 1,
  };
}

export abstract class BaseParser extends EmbeddedActionsParser {
  private readonly lexer: Lexer;
  private file: Source = { name: "", text: "" };
  /** Chevrotain's own: the number of the token just consumed. */
  declare protected currIdx: number;
  private nesting = 0;

  constructor(validate: boolean) {
    super(VOCABULARY, { maxLookahead: 1, skipValidations: !validate, errorMessageProvider });
    this.lexer = createLexer(validate);
  }

  lex(text: string): IToken[] {
    return tokenize(this.lexer, text);
  }

  /** Reads with one rule, from token number `first` on. */
  protected read<Result>(
    file: Source,
    tokens: IToken[],
    first: number,
    rule: () => Result,
  ): Result {
    this.input = tokens;
    this.currIdx = first - 1;
    this.file = file;
    this.nesting = 0;
    const result = rule();
    if (this.errors.length === 0) return result;
    throw this.fault(this.errors[0].message, this.errors[0].token);
  }

  /** Fails at the coming token, where the grammar alone would have let it pass. */
  protected refuse(wanted: string): never {
    throw this.fault(expected(wanted, this.LA(1)), this.LA(1));
  }

  private fault(message: string, token: IToken): Diagnostic {
    const place = token.tokenType === EOF ? this.input[this.input.length - 1] : token;
    return new Diagnostic("syntax", message, this.span(place, place));
  }

  /** From `first` to `last`, which is by default the token just consumed. */
  protected span(first: IToken, last = this.LA(0)): Span {
    return spanOfTokens(this.file, first, last);
  }

  /** Whether the coming tokens are of these types. */
  protected sees(...types: readonly TokenType[]): boolean {
    return types.every((type, i) => tokenMatcher(this.LA(i + 1), type));
  }

  /** Goes deeper into the tree, and returns the depth to `ascend` to afterwards. */
  protected descend(levels = 1): number {
    const before = this.nesting;
    this.nesting += levels;
    if (this.nesting <= MAX_NESTING) return before;
    const message = `this is nested more than ${MAX_NESTING} levels deep; name some of its parts`;
    throw this.fault(message, this.LA(0));
  }

  protected ascend(depth: number): void {
    this.nesting = depth;
  }

  protected readonly name = this.RULE("name", (): ast.Name => {
    const token = this.CONSUME(Name);
    const name = token.image.replace(/^!/, "").toLowerCase();
    return { kind: "name", name, span: this.span(token) };
  });
}
