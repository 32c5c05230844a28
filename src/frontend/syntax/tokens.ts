/**
 * The tokens. Lexing never fails: a stray character or an unclosed comment is a token that no rule
 * accepts, so the text after `exit` and inside an ignored command may be anything.
 */
import { createToken, Lexer, type IToken, type ITokenConfig, type TokenType } from "chevrotain";
import { INFIX } from "./operators.ts";

function category(name: string, label = name): TokenType {
  return createToken({ name, label, pattern: Lexer.NA });
}

export const Terminator = category("Terminator", "`;`");
export const NotTerminator = category("NotTerminator");
export const Infix = category("Infix", "an operator");
/** `#` and `@`. Unlike `-`, they can begin an argument that has no parentheses. */
export const Prefix = category("Prefix");
export const Literal = category("Literal");

function token(name: string, pattern: RegExp, config: Partial<ITokenConfig> = {}): TokenType {
  const categories = [NotTerminator, config.categories ?? []].flat();
  return createToken({ name, pattern, line_breaks: false, ...config, categories });
}

const skipped = { group: Lexer.SKIPPED, line_breaks: true };
const Blank = token("Blank", /[ \t\n\r\f\u00a0\u202f]+/, skipped);
const Comment = token("Comment", /%[^%]*%/, skipped);
export const Name = token("Name", /[A-Za-z_~][\w~]*|![^\s(),;]+/, { label: "a name" });
export const Float = token("Float", /(?:\d+\.\d*|\.\d+)(?:[eE][-+]?\d+)?|\d+[eE][-+]?\d+/, {
  categories: Literal,
});
export const Long = token("Long", /\d+[Ll](?![\w~])/, { categories: Literal });
export const Int = token("Int", /\d+/, { categories: Literal });
export const Char = token("Char", /`[\s\S]/, { categories: Literal, line_breaks: true });
export const Text = token("Text", /"[^"\\]*(?:\\[\s\S][^"\\]*)*"/, {
  label: "a string",
  line_breaks: true,
});
export const Stray = token("Stray", /[\ud800-\udbff][\udc00-\udfff]|[\0-\uffff]/);

const KEYWORDS = [
  ...(["function", "datatype", "if", "then", "else", "let", "in", "closure", "pair"] as const),
  ...(["time", "t", "f", "and", "or", "xor", "nand", "nor"] as const),
];

/** Longest first. */
const SYMBOLS = [
  ...(["->", "<-", "=>", "::", ":=", "++", "==", "/=", "<=", ">=", "||", "|=", "&="] as const),
  ...(["+", "-", "*", "/", "^", "#", "@", "<", ">", "=", ",", ":", ";", "|", "'", "?"] as const),
  ...(["$", "(", ")", "[", "]", "{", "}"] as const),
];

type Spelling = (typeof KEYWORDS | typeof SYMBOLS)[number];

function categoriesOf(text: Spelling): TokenType[] {
  if (text === ";" || text === "$") return [Terminator];
  if (text === "#" || text === "@") return [NotTerminator, Prefix];
  if (text === "t" || text === "f") return [NotTerminator, Literal];
  return text in INFIX ? [NotTerminator, Infix] : [NotTerminator];
}

function spelled(text: Spelling, pattern: RegExp | string): [string, TokenType] {
  const categories = categoriesOf(text);
  return [text, createToken({ name: text, label: `\`${text}\``, pattern, categories })];
}

const keywords: ReadonlyMap<string, TokenType> = new Map(
  KEYWORDS.map((text) => spelled(text, Lexer.NA)),
);

/** The keywords and symbols, by their spelling. */
export const T = Object.fromEntries([
  ...keywords,
  ...SYMBOLS.map((text) => spelled(text, text)),
]) as Readonly<Record<Spelling, TokenType>>;

export const VOCABULARY = [
  ...[Terminator, NotTerminator, Infix, Prefix, Literal],
  ...[Blank, Comment, Name, Float, Long, Int, Char, Text, ...Object.values(T), Stray],
];

export function createLexer(validate: boolean): Lexer {
  return new Lexer(VOCABULARY, { positionTracking: "onlyStart", skipValidations: !validate });
}

/** Keywords are lexed as names and told apart here, which is cheaper than a pattern for each. */
export function tokenize(lexer: Lexer, text: string): IToken[] {
  const { tokens } = lexer.tokenize(text);
  for (const word of tokens) {
    const keyword = word.tokenType === Name && keywords.get(word.image.toLowerCase());
    if (keyword) Object.assign(word, { tokenType: keyword, tokenTypeIdx: keyword.tokenTypeIdx });
  }
  return tokens;
}
