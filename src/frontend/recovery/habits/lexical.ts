/**
 * Comments and quotes. These change how the text after them is lexed, so they are sought even in text
 * that is skipped.
 *
 *   n % 2 == 0  % even %     a remainder, which has paired with the `%` of a comment
 *   n / 2       # it's 50%   a comment, which holds a quote and a `%`
 */
import { FOREIGN_NAMES } from "../../syntax/foreign-names.ts";
import type { Place } from "../place.ts";
import { isInfix, type Habit } from "./habit.ts";

const COMMENT = "a comment stands between two `%`, as in `% this %`";
const BUILT = 'is built with `++` and `@`, as in `"n = " ++ @n`';

/** Joins the parts of a long pattern. */
function pattern(...parts: readonly RegExp[]): RegExp {
  return new RegExp(parts.map(({ source }) => source).join(""));
}

/** What follows is an operand, and not the first words of a comment. */
const BEFORE_CODE =
  /(?=[ \t]*(?:\(|#?[\w.]+(?:[([]|[ \t]*(?:[-+*/=<>;,)\]}|!:&?]|% *\d|(?:then|else|in|and|or|if|for)\b))|(?:\d+|\w{1,2})[ \t]*$))/;

/** The next `%` does not end its line or an item, or precede an operator, as the one that closes a comment does. */
const UNPAIRED =
  /(?![^%]*%[ \t]*(?:$|[;,)\]}])|[^%\n]*%[ \t]*(?:[+*/^<>=|:]|- |(?:then|else|in|and|or)\b))/;

/** Any further lines that have four words in a row, and nothing of a statement. */
const PROSE = /(?:\n(?! *(?:if|then|else|let|in)\b)(?=.*\w \w+ \w+ \w)[^\n%={#]*(?<!;)$)*/;

/** No `%` follows, or the next begins a comment: words follow it, and code or nothing precedes it. */
const RUNS_ON = /(?=[^%]*(?![^])|(?=[^%]*?(?:[;=]|^[ \t]*%))[^%]*%[ \t]*[\w(])/;

function remainder([, right]: RegExpExecArray, p: Place): string {
  const isWhole = p.is("Name Int", -1) && !p.is("# * / ^", -2);
  const operands =
    isWhole || right ? `(${isWhole ? p.token(-1)?.image : "..."}, ${right || "..."})` : "(x, y)";
  return `for a remainder, write \`mod${operands}\` or \`rem${operands}\`, since \`%\` begins a comment`;
}

export const COMMENTS: readonly Habit[] = [
  {
    text: pattern(/(?<=["'][ \t]*)%/, BEFORE_CODE, UNPAIRED),
    when: (p) => p.is("Text", -1),
    say: `\`%\` begins a comment; a string ${BUILT}`,
    fix: ",",
    isGuess: true,
    mayParse: true,
  },
  {
    text: pattern(/(?<=[\w)\]][ \t]*)%/, BEFORE_CODE, UNPAIRED, /(?= *(\w+(?![([.\w]))?)/),
    when: (p) => p.followsOperand,
    say: remainder,
    fix: "*",
    mayParse: true,
    misreading: "the text from here to the next `%` is left out",
  },
  {
    text: pattern(/%[^%\n]*$(?:\s*^[ \t]*%[^%\n]*$)*/, PROSE, RUNS_ON),
    say: "this comment is not closed on its line; it runs to the next `%`, so end it with one",
    fix: "",
    mayParse: true,
  },
  { text: /#include.*/, say: FOREIGN_NAMES.get("include") ?? "", fix: "" },
  {
    text: /#(?:[ \t](?! *\w+ *[;)])|#[# ]|#?$|!|\w+:? +(?!(?:then|else|in|and|or)\b)[a-z]).*(?:\s*^[ \t]*#(?:[ #].*)?$)*/,
    when: (p) => p.isFirst || p.beginsLine || p.followsOperand || p.is("; ,", -1) || p.isSpaced,
    say: `\`#\` is the length of a sequence; ${COMMENT}`,
    fix: "",
    mayParse: true,
  },
  { text: /#\w+$/, when: (p) => p.isFirst, say: COMMENT, fix: "", mayParse: true },
  {
    text: pattern(/\/\//, BEFORE_CODE),
    when: isInfix,
    say: "write `/`, which on ints rounds toward zero",
    fix: "/",
  },
  { text: /\/\/.*(?:\s*^[ \t]*\/\/.*)*|\/\*[^]*?\*\/|\(\*[^]*?\*\)/, say: COMMENT, fix: "" },
  {
    text: /--+ +\w.*(?:\s*^[ \t]*--.*)*/,
    when: (p) => p.beginsLine || p.is(";", -1) || p.isSpaced,
    say: COMMENT,
    fix: "",
    mayParse: true,
  },
  {
    text: /"""[^]*?"""|'''[^]*?'''/,
    say: `${COMMENT}, and a doc string, \`"..."\`, goes before a function's \`=\``,
    fix: "",
    mayParse: true,
  },
];

export const QUOTES: readonly Habit[] = [
  { text: /'\\n'/, say: "the char that ends a line is `newline`", fix: "?" },
  { text: /' '/, say: 'a blank is the char `space`, or the string `" "`', fix: "?" },
  {
    text: /'([^'\n\\]|\\.)'/,
    say: 'a char is written `` `$1 ``, with one backquote, and a string `"$1"`',
    fix: "?",
  },
  {
    text: /'(?!(?:[-+*/^<>=#@|]+|and|or|xor|nand|nor) *[,)])([^'\n]*)'/,
    say: 'a string stands in double quotes: `"$1"`',
    fix: '""',
  },
  {
    text: /[\u201c\u201d\u2018\u2019][^\u201c\u201d\u2018\u2019\n"]*[\u201c\u201d\u2018\u2019"]/,
    say: 'these are typographic quotes; a string stands in plain ones, `"`',
    fix: '""',
  },
  {
    text: /`(\w)`/,
    say: "a char has no closing quote: write `` `$1 ``",
    fix: "`$1",
    mayParse: true,
  },
  {
    text: /f"[^"\n]*"|f'[^'\n]*'|`\w\w[\w :=,!]*`|`(?=\w|\$)[\w :=,!]*\$\{[^`\n]*`/,
    say: `a string stands in double quotes, and ${BUILT}`,
    fix: '""',
    mayParse: true,
  },
  {
    text: /"(?:[^"\n\\]|\\.)*?(?=\)*;?[ \t]*$)(?=(?:[^"\\]|\\[^])*(?:"\w|(?![^])))/,
    say: 'this string is not closed on its line; end it with `"`',
    fix: '""',
    isGuess: true,
    mayParse: true,
  },
];
