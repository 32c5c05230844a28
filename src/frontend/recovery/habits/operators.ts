/** The operators, members and numerals of other languages: `x != y`, `xs.length`, `0xff`. */
import { FOREIGN_NAMES, foreignAdvice } from "../../syntax/foreign-names.ts";
import { kindOf } from "../kinds.ts";
import type { Place } from "../place.ts";
import { AS_A_CALL, IF, inCondition, isInfix, type Habit } from "./habit.ts";

/** The members whose names NESL has for something else, and their rows of `FOREIGN_NAMES`. */
const MEMBERS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    length: "len",
    append: "push",
    index: "indexof",
    map: "apply",
    split: "words",
    join: "concat",
    max: "maximum",
    min: "minimum",
  }),
);

function method([, name]: RegExpExecArray, p: Place): string {
  const receiver = p.is("Name", -1) ? p.token(-1)?.image : undefined;
  const word = name.toLowerCase();
  const rest = /^\.\w+(\(\)?)?/.exec(p.rest)?.[1];
  const general = rest
    ? `call a function, as in \`${name}(${receiver ?? "x"}${rest === "(" ? ", ..." : ""})\``
    : "take a value apart with a pattern, as in `let (a, b) = p in ...` or `let point(x, y) = p in ...`";
  return `NESL has no methods or fields; ${foreignAdvice(MEMBERS.get(word) ?? word, receiver) ?? general}`;
}

function inModule([, module, name]: RegExpExecArray): string {
  const advice = FOREIGN_NAMES.get(name.toLowerCase());
  return `NESL has no modules, so leave out \`${module}.\`${advice ? `; ${advice}` : ""}`;
}

/** Padding gives a string, which cannot be compared. */
function isBesideComparison({ draft: { tokens }, k, first }: Place): boolean {
  return [-1, 1].some((step) => {
    for (let i = k + step, depth = 0; i >= first && i < tokens.length && depth >= 0; i += step) {
      const kind = kindOf(tokens[i]);
      if ("([)]".includes(kind)) depth += "([".includes(kind) ? step : -step;
      else if (depth === 0 && /^([=/<>]=|[<>])$/.test(kind)) return true;
      else if (depth === 0 && /^([,;:|={}$]|=>|[a-z]{2,})$/.test(kind)) return false;
    }
    return false;
  });
}

const AND_OR = "which on ints works bit by bit";

export const OPERATORS: readonly Habit[] = [
  { text: /!==?|<>|~=|=\/=|\u2260/, say: '"not equal" is written `/=`', fix: "/=", mayParse: true },
  { text: /===/, say: "write `==`", fix: "==" },
  { text: /=<|\u2264/, say: "write `<=`", fix: "<=" },
  { text: /\u2265/, say: "write `>=`", fix: ">=" },
  {
    text: /=>/,
    when: (p) => p.isIn("if {") && inCondition(p),
    say: '`=>` makes a function; "at least" is written `>=`',
    fix: ">=",
    mayParse: true,
  },
  { text: /[\u2212\u2013\u2014]/, say: "this is a typographic dash; write `-`", fix: "-" },
  { text: /[\u00d7\u00b7]/, say: "write `*`", fix: "*" },
  { text: /&&/, say: "write `and`", fix: "and" },
  { text: /&(?!=)/, say: `write \`and\`, ${AND_OR}`, fix: "and" },
  {
    text: /\|\|/,
    when: (p) => isBesideComparison(p) || (inCondition(p) && !p.opener?.is("#", -1)),
    say: "`||` pads a string; write `or`",
    fix: "or",
    mayParse: true,
  },
  {
    text: /\|(?![|=>])/,
    when: (p) => p.isStuck && p.followsOperand && (inCondition(p) || !p.isIn("{ [")),
    say: `\`|\` begins the condition of an apply-to-each; write \`or\`, ${AND_OR}`,
    fix: "or",
  },
  {
    text: /!(?=\(|[a-z_]\w*(?![-\w]))/,
    when: (p) => !p.is("function", -1),
    say: "negation is written `not(...)`",
    fix: "",
    mayParse: true,
    misreading: "`!` only quotes the name after it",
  },
  {
    text: /not(?= +[\w.]+ *(?:[=/<>]=|[<>]))/,
    say: "`not` is a function, so put all of the condition in its parentheses: `not(...)`",
    fix: "",
    mayParse: true,
    misreading: "this flips the bits of the one word after it",
  },
  {
    text: /\*\*(?= *\d*\.)/,
    say: "write `expt(x, y)` for a float exponent",
    fix: "*",
    isGuess: true,
  },
  { text: /\*\*/, say: "write `x ^ n`, or `expt(x, y)` for a float exponent", fix: "^" },
  { text: /<</, say: "write `lshift(x, k)`", fix: "*" },
  { text: />>>?/, say: "write `rshift(x, k)`", fix: "*" },
  {
    text: /(mod|rem)(?= +[\w#(])/,
    when: isInfix,
    say: "`$1` is a function, not an operator: write `$1(a, b)`",
    fix: "*",
    mayParse: true,
    misreading: AS_A_CALL,
  },
  {
    text: /div(?= +[\w#(])/,
    when: isInfix,
    say: "write `/`, which on ints rounds toward zero",
    fix: "/",
    mayParse: true,
  },
  {
    text: /(\w+) *([-+*]|\+\+)=(?!=)/,
    say: "values never change, so there is no `$2=`: bind the name again, `$1 = $1 $2 ...`, or reduce a sequence, as `sum` does",
    fix: "$1 = $1 $2",
  },
  {
    text: /(\w+)(?=([-+]))(?:\+\+|--)(?= *[;)]|$)/,
    say: "values never change, so there is no `$2$2` after a name: write `$1 $2 1`",
    fix: "$1",
  },
  {
    text: /=(?![=>])/,
    when: (p) => p.isStuck && inCondition(p),
    say: "`=` binds a name; compare with `==`",
    fix: "==",
  },
  {
    text: /\?/,
    when: (p) => p.isStuck && p.followsOperand,
    say: `NESL has no \`? :\`; write ${IF}`,
  },
  {
    text: /(?:not +)?in\b/,
    when: (p) =>
      p.followsOperand && p.failure?.stuck === p.k + Number(p.is("Name")) && inCondition(p),
    say: "`in` does not test membership; write `any({eql(y, x) : y in xs})`",
  },
  {
    text: /(\w*)\.\.\.?(?=[\w #(])/,
    when: (p) => !p.is("Stray") || p.followsOperand,
    say: "a range is written `[start:end]`, and leaves out its end",
    fix: "?",
    isGuess: true,
    mayParse: true,
  },
  { text: /\.\.\./, say: "write `xs ++ [x]` to join sequences" },
  { text: /console\.log|System\.out\.print\w*/, say: FOREIGN_NAMES.get("printf") ?? "", fix: "?" },
  {
    text: /(np|numpy|math|random|std|itertools|functools|Array|Number)(?:\.|::)(?:\w+\.)*([a-z_]\w*)/,
    say: inModule,
    fix: "?",
  },
  { text: /\.([a-z_]\w*)/, when: (p) => p.followsOperand, say: method, fix: "", isGuess: true },
  {
    text: /0[xb][\da-f]+\b/,
    say: ([text]) => `numbers are written in decimal${Number(text) ? `: \`${Number(text)}\`` : ""}`,
    fix: "1",
    mayParse: true,
  },
  {
    text: /\d+(?:_\d+)+/,
    say: ([text]) => `a number has only digits: write \`${text.replaceAll("_", "")}\``,
    fix: "?",
    mayParse: true,
  },
  { text: /(\d+\.\d*)[fd]\b/, say: "a float has no suffix: write `$1`", fix: "$1", mayParse: true },
  {
    text: /(\d+(?:\.\d+)?)(?!l\b|e[-+]?\d|then|else|in|and|or)([a-z]\w*)/,
    say: "a name cannot begin with a digit, and a product is written `$1 * $2`",
    fix: "?",
    mayParse: true,
  },
];
