/**
 * The syntax of other languages, and the slips of a newcomer, each with what to write instead.
 *
 *   if x != 2 then ...     error: "not equal" is written `/=`
 *                          and the statement is read again as `if x /= 2 then ...`
 *
 * Rows are tried only on a statement that has failed, so none changes a valid program. They are tried
 * at each token up to where the parser stopped, and the first that matches wins.
 */
import { FOREIGN_NAMES, LOOPS } from "../syntax/foreign-names.ts";
import { beginsOperand, follow, kindOf, type Place } from "./place.ts";

export interface Habit {
  /** Matches the text from a token or a comment on. */
  readonly text: RegExp;
  readonly when?: (place: Place) => boolean;
  /** `$1` and so on are the groups of `text`. */
  readonly say: string | ((match: RegExpExecArray, place: Place) => string);
  /** The NESL that takes its place, as in an `Edit`. Without it, the statement is skipped. */
  readonly fix?: string;
  /** Whether the fix only lets the parser go on, and says nothing of types. */
  readonly isGuess?: boolean;
  /** Whether the rest of the statement is in another language, so that nothing more is said of it. */
  readonly isForeign?: boolean;
  /** Whether it may parse, and fail only in the type checker. */
  readonly mayParse?: boolean;
  /** Whether it deserves a warning where it even checks. */
  readonly warns?: boolean;
}

const COMMENT = "a comment stands between two `%`, as in `% this %`";
const FUNCTION = "a function is defined as `function $1(x, y) = expression;`";
const EACH = "`{x * x : x in xs | x > 0}`";
const IF = "`if condition then a else b`";
const LET = "`let y = x + 1; z = y * y in y + z`";
const IMMUTABLE = "values never change";

/** Joins the parts of a long pattern. */
function pattern(...parts: readonly RegExp[]): RegExp {
  return new RegExp(parts.map(({ source }) => source).join(""));
}

/** What follows an operator is code, not the first words of a comment. */
const BEFORE_CODE =
  /(?=[ \t]*(?:\(|#?[\w.]+(?:[([]|[ \t]*(?:[-+*/=<>;,)\]}|!:]|(?:then|else|in|and|or|if|for)\b))|(?:\d+|\w{1,2})[ \t]*$))/;

const first = (p: Place): boolean => p.isFirst;
const stuck = (p: Place): boolean => p.isStuck;
const infix = (p: Place): boolean => p.followsOperand && !p.beginsLine;
const inEach = (p: Place): boolean => p.isIn("{");
const inCondition = (p: Place): boolean =>
  p.isIn("if")
    ? !p.comesAfter("then")
    : inEach(p)
      ? p.comesAfter("|")
      : p.isIn("(") && !p.opener?.followsOperand && inCondition(p.opener ?? p);
const inIndex = (p: Place): boolean => p.isIn("[") && p.opener?.followsOperand === true;
const inHeader = (p: Place): boolean =>
  p.at(p.first).is("function") && !p.opener && !p.comesAfter("=");
const inParameters = (p: Place): boolean => p.isIn("(") && inHeader(p.opener ?? p);

/** Padding gives a string, which cannot be compared. */
function besideComparison({ draft: { tokens }, k, first }: Place): boolean {
  const mirrored: Record<string, string> = { ")": "(", "(": ")", "]": "[", "[": "]" };
  return [-1, 1].some((step) => {
    for (let i = k + step, depth = 0; i >= first && i < tokens.length && depth >= 0; i += step) {
      const kind = kindOf(tokens[i]);
      if (kind in mirrored) depth += "([".includes(step > 0 ? kind : mirrored[kind]) ? 1 : -1;
      else if (depth === 0 && /^([=/<>]=|[<>])$/.test(kind)) return true;
      else if (depth === 0 && /^([,;:|={}$]|=>|[a-z]{2,})$/.test(kind)) return false;
    }
    return false;
  });
}

/** Whether the `if` here has its `else` and no `then`. */
function isTernary({ draft: { tokens }, k, failure }: Place): boolean {
  const open = [k];
  for (let i = k + 1; i < (failure?.stuck ?? 0) && open.length > 0; i++) follow(open, tokens, i);
  return (
    open.length === 1 && failure?.wanted === "`then`" && kindOf(tokens[failure.stuck]) === "else"
  );
}

function member([, module, name]: RegExpExecArray): string {
  const advice = FOREIGN_NAMES.get(MEMBERS[name.toLowerCase()] ?? name.toLowerCase());
  if (module)
    return `NESL has no modules, so leave out \`${module}.\`${advice ? `; ${advice}` : ""}`;
  const general = `call a function, as in \`${name}(x)\`, or take a tuple apart, as in \`let (a, b) = p in ...\``;
  const map = name === "map" ? "write `{g(x) : x in xs}`" : undefined;
  return `NESL has no methods or fields; ${advice ?? map ?? general}`;
}

/** The members whose names NESL has for something else, and their rows of `FOREIGN_NAMES`. */
const MEMBERS: Readonly<Record<string, string>> = {
  length: "len",
  append: "push",
  index: "indexof",
};

/** Those that change how the text after them is lexed. They are sought even in text that is skipped. */
export const LEXICAL: readonly Habit[] = [
  {
    text: pattern(/%/, BEFORE_CODE, /(?![^%]*%[ \t]*(?:$|[;,)\]}]))(?= *(\w+(?![([.\w]))?)/),
    when: (p) => p.followsOperand,
    say: ([, right = "b"], p) => {
      const left = p.is("Name Int", -1) && !p.is("#", -2) ? p.token(-1)?.image : "a";
      if (p.is("Text", -1))
        return '`%` begins a comment; build a string with `++` and `@`, as in `"n = " ++ @n`';
      return `\`%\` begins a comment; for a remainder, write \`mod(${left}, ${right})\` or \`rem(${left}, ${right})\``;
    },
    fix: "*",
    mayParse: true,
    warns: true,
  },
  {
    text: /%[^%\n]*$(?:\s*^[ \t]*%[^%\n]*$)*(?=[^%]*(?:%[ \t]*[\w(]|(?![^])))/,
    say: "this comment is not closed on its line; it runs to the next `%`, so end it with one",
    fix: "",
    mayParse: true,
  },
  {
    text: /#include.*/,
    say: 'the library is always there, and another file is read with `load "file";`',
    fix: "",
  },
  {
    text: /#(?:[ \t](?! *\w+ *[;)])|[#!]{2}|# |#$|!|$|\w+:? +(?!(?:then|else|in|and|or)\b)[a-z]).*(?:\s*^[ \t]*#(?:[ #].*)?$)*/,
    when: (p) =>
      p.isFirst ||
      p.beginsLine ||
      p.followsOperand ||
      p.is("; ,", -1) ||
      / {2}$/.test(p.draft.text.slice(0, p.token()?.startOffset).slice(-2)),
    say: `\`#\` is the length of a sequence; ${COMMENT}`,
    fix: "",
    mayParse: true,
  },
  {
    text: pattern(/\/\//, BEFORE_CODE),
    when: infix,
    say: "write `/`, which on ints rounds toward zero",
    fix: "/",
  },
  { text: /\/\/.*(?:\s*^[ \t]*\/\/.*)*|\/\*[^]*?\*\/|\(\*[^]*?\*\)/, say: COMMENT, fix: "" },
  {
    text: /--+ +\w.*(?:\s*^[ \t]*--.*)*/,
    when: (p) => p.beginsLine || p.is(";", -1),
    say: COMMENT,
    fix: "",
    mayParse: true,
  },
  {
    text: /("""|''')[^]*?\1/,
    say: `${COMMENT}, and a doc string goes before a function's \`=\``,
    fix: "",
    mayParse: true,
  },
  {
    text: /'([^'\n\\]|\\.)'/,
    say: 'a char is written `` `$1 ``, with one backquote, and a string `"$1"`',
    fix: "?",
  },
  {
    text: /'(?![-+*/^<>=#@|]+ *[,)]|(?:and|or|xor) *[,)])([^'\n]*)'/,
    say: 'a string stands in double quotes: `"$1"`',
    fix: '""',
  },
  {
    text: /[“”‘’][^“”‘’\n"]*[“”‘’"]/,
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
    text: /f"[^"\n]*"|`\w[\w :=,!]+(?:\$\{[^`\n]*)?`|`\$\{[^`\n]*`/,
    say: 'a string stands in double quotes, and is built with `++` and `@`, as in `"n = " ++ @n`',
    fix: '""',
    mayParse: true,
  },
  {
    text: /"(?:[^"\n\\]|\\.)*?(?=\)*;?[ \t]*$)(?=[^"]*(?:"\w|(?![^])))/,
    say: 'this string is not closed on its line; end it with `"`',
    fix: '""',
    isGuess: true,
    mayParse: true,
  },
];

const OPERATORS: readonly Habit[] = [
  { text: /!==?|<>|~=|=\/=|≠/, say: '"not equal" is written `/=`', fix: "/=", mayParse: true },
  { text: /===/, say: '"equal" is written `==`', fix: "==" },
  { text: /=<|≤/, say: "write `<=`", fix: "<=" },
  { text: /≥/, say: "write `>=`", fix: ">=" },
  { text: /[−–—]/, say: "this is a typographic dash; write `-`", fix: "-" },
  { text: /[×·]/, say: "write `*`", fix: "*" },
  { text: /&&?(?!=)/, say: "write `and`, which on ints works bit by bit", fix: "and" },
  {
    text: /\|\|/,
    when: besideComparison,
    say: "`||` pads a string; write `or`",
    fix: "or",
    mayParse: true,
  },
  {
    text: /\|(?![|=])/,
    when: (p) => p.isStuck && p.followsOperand && (inCondition(p) || !p.isIn("{ [")),
    say: "write `or`, which on ints works bit by bit",
    fix: "or",
  },
  {
    text: /!(?=\(|[a-z_]\w*(?![-\w]))/,
    when: (p) => !p.is("function", -1),
    say: "negation is written `not(...)`",
    fix: "",
    mayParse: true,
  },
  {
    text: /\*\*(?= *\d*\.)/,
    say: "a power with a float exponent is written `expt(x, y)`",
    fix: "*",
    isGuess: true,
  },
  {
    text: /\*\*/,
    say: "a power is written `x ^ n`, or `expt(x, y)` for a float exponent",
    fix: "^",
  },
  { text: /<</, say: "write `lshift(x, k)`", fix: "*" },
  { text: />>>?/, say: "write `rshift(x, k)`", fix: "*" },
  {
    text: /(mod|rem)(?= +[\w#])/,
    when: infix,
    say: "`$1` is a function, not an operator: write `$1(a, b)`",
    fix: "*",
    mayParse: true,
    warns: true,
  },
  {
    text: /(max|min|div|xor)(?= +[\w#])/,
    when: (p) => infix(p) && p.is("Name"),
    say: "a function comes before its arguments, as in `max(a, b)`; `/` divides ints",
    fix: "*",
    mayParse: true,
  },
  {
    text: /(\w+) *([-+*])=(?!=)/,
    say: `${IMMUTABLE}, so there is no \`$2=\`: bind the name again, \`$1 = $1 $2 ...\`, or reduce a sequence, as \`sum\` does`,
    fix: "$1 = $1 $2",
  },
  {
    text: /(\w+)([-+])\2(?= *[;)]|$)/,
    say: `${IMMUTABLE}, so there is no \`$2$2\` after a name: write \`$1 $2 1\``,
    fix: "$1",
  },
  {
    text: /=(?![=>])/,
    when: (p) => p.isStuck && inCondition(p),
    say: "`=` binds a name; compare with `==`",
    fix: "==",
  },
  { text: /\?/, when: (p) => p.isStuck && p.followsOperand, say: `a choice is written ${IF}` },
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
  { text: /\.\.\./, say: "join sequences with `++`, as in `xs ++ [x]`" },
  { text: /console\.log|System\.out\.print\w*/, say: FOREIGN_NAMES.get("printf") ?? "", fix: "?" },
  {
    text: /(np|numpy|math|random|std|itertools|functools|Array|Number)(?:\.|::)(?:\w+\.)*([a-z_]\w*)/,
    say: member,
    fix: "?",
  },
  { text: /()\.([a-z_]\w*)/, when: infix, say: member, fix: "", isGuess: true },
  {
    text: /0[xb][\da-f]+\b/,
    say: ([text]) => `numbers are written in decimal${Number(text) ? `: \`${Number(text)}\`` : ""}`,
    fix: "1",
    mayParse: true,
  },
  {
    text: /\d+(?:_\d+)+/,
    say: ([text]) => `write the digits alone: \`${text.replaceAll("_", "")}\``,
    fix: "?",
    mayParse: true,
  },
  { text: /(\d+\.\d*)[fd]\b/, say: "a float has no suffix: write `$1`", fix: "$1", mayParse: true },
  {
    text: /(\d+(?:\.\d+)?)(?!l\b|e[-+]?\d|then|else|in|and|or)(?=([a-z]\w*))/,
    say: "a name cannot begin with a digit; a product is written `$1 * $2`",
    fix: "?",
    mayParse: true,
  },
];

const EXPRESSIONS: readonly Habit[] = [
  {
    text: /for(?= +[\w, ()]+? +in\b)/,
    when: (p) => p.followsOperand && p.isIn("[ { ("),
    say: `a comprehension is an apply-to-each, in braces: ${EACH}, whose \`| x > 0\` is optional`,
    isForeign: true,
  },
  {
    text: /(?:for|foreach)(?= *\(| +[\w, ]+? +(?:in\b|=))|while(?= *\(| +.*(?::|\bdo)\s*$)|do(?= *\{)/,
    say: LOOPS,
    isForeign: true,
  },
  {
    text: /lambda +(\w[\w, ]*):|(?:fun|fn) +(\w+) *(?:->|=>)|\\(\w+) *->/,
    say: (match) =>
      `an anonymous function is written \`${match.slice(1).join("").replace(/.*,.*/, "($&)")} => ...\``,
    fix: "($1$2$3) =>",
    mayParse: true,
  },
  {
    text: /function(?= *\()/,
    when: (p) => !p.isFirst,
    say: "an anonymous function is written `x => x + 1`",
    isForeign: true,
  },
  {
    text: /function/,
    when: (p) => p.isStuck && !p.isFlush,
    say: "functions are defined only at top level; move this one up, or write `let g = x => ... in ...`",
    isForeign: true,
  },
  { text: /el(?:se?)?if\b/, say: "write `else if`", fix: "else if" },
  {
    text: /if\b/,
    when: (p) => p.followsOperand && isTernary(p),
    say: `the condition comes first: ${IF}`,
  },
  {
    text: /if\b|where\b/,
    when: (p) => p.followsOperand && inEach(p) && p.comesAfter("in") && !p.comesAfter("|"),
    say: `the condition of an apply-to-each follows \`|\`: ${EACH}`,
    fix: "|",
  },
  {
    text: /:|\{(?=\s*(?:return|$))/,
    when: (p) => p.followsOperand && p.isIn("if") && inCondition(p),
    say: `expected \`then\`; a choice is written ${IF}`,
    isForeign: true,
  },
  {
    text: /\{(?=\s*(?:return|var|const|let +\w+ *=[^{}]*;[^{}]*return)\b|[^{}:|]*;\s*\})/,
    when: (p) =>
      !inHeader(p) && !/\bin\b/.test(p.draft.text.slice(p.token()?.startOffset).split("}", 1)[0]),
    say: `braces are an apply-to-each, not a block; group with parentheses, and name values with ${LET}`,
    isForeign: true,
  },
  {
    text: /:/,
    when: (p) => p.isStuck && inIndex(p),
    say: "there are no slices; write `subseq(xs, start, end)`, `take(xs, n)`, `drop(xs, n)` or `reverse(xs)`",
  },
  {
    text: /::/,
    when: (p) => p.isStuck && inIndex(p),
    say: "there are no slices; write `reverse(xs)`, `even_elts(xs)`, or `xs -> [start:end:step]`",
  },
  {
    text: /in\b|:(?= *\w+ +in\b)/,
    when: (p) =>
      p.isStuck && p.isIn("[ (") && (p.is(":") || p.comesAfter(":")) && !p.opener?.isIn("let"),
    say: `an apply-to-each stands in braces: ${EACH}`,
  },
  {
    text: /\|(?= *[\w, ()]+(?: in\b|<-))/,
    when: (p) => p.isIn("{ [") && !p.comesAfter("in"),
    say: `the body comes before \`:\`, and only a condition after \`|\`: ${EACH}`,
  },
  {
    text: /,(?= *(?:\w+|\([\w, ]+\)) +in\b)/,
    when: (p) => inEach(p) && p.comesAfter("in") && !p.comesAfter(";"),
    say: "the bindings of an apply-to-each have `;` between them, and go in lockstep",
    fix: ";",
  },
  {
    text: /:/,
    when: (p) => p.isStuck && inEach(p) && p.comesAfter("in"),
    say: `the body comes first, and a condition follows \`|\`: ${EACH}`,
  },
  {
    text: /\{(?=\s*(?:\}|[-\d"][^{}:|]*\}))/,
    when: (p) => p.failure?.stuck !== undefined && p.at(p.failure.stuck).opener?.k === p.k,
    say: "braces are an apply-to-each; a sequence is written `[1, 2, 3]`, and an empty one `[] int`",
  },
  {
    text: /\{(?=\s*["'\w]+ *:(?![^{}]*\bin\b))/,
    when: (p) =>
      p.failure?.stuck !== undefined &&
      p.at(p.failure.stuck).opener?.k === p.k &&
      /^\{\s*["']|^[^}]*,/.test(p.draft.text.slice(p.token()?.startOffset)),
    say: 'there are no dictionaries or objects; use a tuple, a `datatype`, or a sequence of pairs such as `[("a", 1), ("b", 2)]`',
    isForeign: true,
  },
  {
    text: /[}|]/,
    when: (p) => p.wants("`in`") && inEach(p) && !p.is(";", -1),
    say: (_, p) =>
      `expected \`in\`, found \`${kindOf(p.token())}\`; an apply-to-each is written ${EACH}`,
  },
  {
    text: /\(\s*\)/,
    when: (p) => p.followsOperand,
    say: "every function takes an argument; where none is needed, take a dummy, `_`, and pass `0`",
    fix: "(?)",
  },
  { text: /,(?=\s*[)\]}])/, say: "a comma cannot end a list; remove it", fix: "" },
  {
    text: /;(?=\s*(else|then|[)}]))/,
    when: stuck,
    say: "a `;` cannot come before `$1`; remove it",
    fix: "",
  },
  { text: /;(?=\s*\})/, when: inEach, say: "a `;` cannot come before `}`; remove it", fix: "" },
  {
    text: /;(?=[^\n;]*[;\]])/,
    when: (p) =>
      p.isStuck && p.isIn("[") && /^[^\n[]*\]/.test(p.draft.text.slice(p.token()?.startOffset)),
    say: "elements have commas between them, and a matrix is written `[[1, 2], [3, 4]]`",
    fix: ",",
    isGuess: true,
  },
  {
    text: /=(?![=>])/,
    when: (p) =>
      p.isStuck &&
      p.isIn("(") &&
      p.is("Name", -1) &&
      p.is(",", -2) &&
      p.opener?.followsOperand === true,
    say: "a default or a keyword argument is written with `:=`",
    fix: ":=",
  },
  {
    text: /(\w+)\[[^\n=;]*\] *=(?![=>])/,
    when: (p) => p.isFirst || p.is("let ; = then else", -1),
    say: `${IMMUTABLE}; \`$1 = rep($1, x, i)\` or \`$1 <- [(i, x)]\` gives a copy with \`x\` at position \`i\``,
    fix: "_ =",
  },
  {
    text: /\[([\w, ]+)\](?= *=[^=>])/,
    when: (p) => !p.followsOperand,
    say: "a pattern takes only tuples apart, as in `(a, b) = p`; index a sequence, as in `s[0]`",
    fix: "($1)",
    isGuess: true,
  },
];

const STATEMENTS: readonly Habit[] = [
  {
    text: /(?:import|from|using) +[\w{*"].*/,
    when: (p) => p.isFirst && !p.is("in", 2),
    say: FOREIGN_NAMES.get("import") ?? "",
    fix: "",
    mayParse: true,
  },
  {
    text: /(?:class|struct|interface|enum|typedef|type|data) +(?=\w+ *[:{(=])/,
    when: first,
    say: "a new type is declared as `datatype point(float, float);`, and is taken apart by a pattern, `point(x, y)`",
    isForeign: true,
  },
  {
    text: /(?!function\b)(?:def|fn|f[a-z]+)(?= +(\w+) *\([\w, ]*\) *=[^=>])/,
    when: (p) => p.isFirst && p.is("Name") && !p.is("(", 1),
    say: FUNCTION,
    fix: "function",
    mayParse: true,
  },
  {
    text: /(?!function\b|if\b|else\b|print)(?:(?:export|public|static|async) +)*[a-z_]+(?= +\*?(\w+) *\([^;=]*?(?:=[^;]*?)?\)[^;=\n]*?\s*[:{])/,
    when: first,
    say: FUNCTION,
    isForeign: true,
  },
  {
    text: /\{|:(?![=:])(?![^=;]*->)|->[^=;\n]*[:{]/,
    when: (p) =>
      inHeader(p) &&
      p.is(")", -1) &&
      !/^:[^=;\n]*=[^=]/.test(p.draft.text.slice(p.token()?.startOffset)),
    say: (_, p) =>
      `expected \`=\`; ${FUNCTION.replace("$1", p.at(p.first).token(1)?.image ?? "g")}, with no braces and no \`return\``,
    isForeign: true,
  },
  {
    text: /->[^=;\n]*(?==)/,
    when: (p) => p.isStuck && inHeader(p),
    say: "a function's type follows `:`, as in `function g(x, y) : (int, int) -> int = ...`, and may be left out",
    fix: "",
  },
  {
    text: /: *[\w[\]]+/,
    when: (p) => p.isStuck && inParameters(p),
    say: "a parameter has no type of its own; leave it to be inferred, or write `function g(x, y) : (int, int) -> int = ...`",
    fix: "",
  },
  {
    text: /(?:int|float|double|long|bool|char|string)(?:\[\])? +(?=[a-z_])/,
    when: inParameters,
    say: "a parameter has no type of its own; leave it to be inferred, or write `function g(x, y) : (int, int) -> int = ...`",
    fix: "",
    mayParse: true,
  },
  {
    text: /\w[\w ]*(?==)|\([\w, ]*\)(?= *=)/,
    when: (p) => p.wants("`=`") && inHeader(p) && !p.beginsLine,
    say: "parameters go in one pair of parentheses, with commas between them: `function g(x, y) = ...`",
  },
  {
    text: /(?:const +)?(?:var|val|const|auto|int|float|double|long|bool|char|string)(?:\[\])? +(?=(\w+)(?:\[\d*\])? *=[^=>])/,
    when: (p) => p.isFirst || p.is("let ;", -1),
    say: "a name needs no declaration: write `$1 = ...;`",
    fix: "",
    mayParse: true,
  },
  {
    text: /: *[\w[\]]+ *(?==[^=])/,
    when: (p) => p.isStuck && p.is("Name", -1) && !p.isIn("( [ {"),
    say: "a variable's type is inferred, so leave it out",
    fix: "",
  },
  {
    text: /:=|<-/,
    when: (p) => p.is("Name", -1) && (p.k === p.first + 1 || (p.isIn("let") && p.is("let ;", -2))),
    say: "a name is bound with `=`",
    fix: "=",
  },
  {
    text: /(\w+(?:-\w+)+)(?= *=[^=>]| *\()/,
    when: (p) => p.is("function", -1) || (p.is("=", 3) && (p.isFirst || p.is("let ;", -1))),
    say: ([name]) => `a name cannot hold \`-\`; write \`${name.replaceAll("-", "_")}\``,
    fix: "?",
  },
  {
    text: /let +(?=(\w+))/,
    when: (p) => p.isFirst && !p.findsIn && p.failure?.wanted !== "an expression" && p.is("=", 2),
    say: "this `let` has no `in`; at top level, write `$1 = ...;` without it",
    fix: "",
  },
  {
    text: /let\b/,
    when: (p) => p.is(";", -1) && p.isIn("let") && !p.isFlush,
    say: `one \`let\` takes several bindings: ${LET}`,
    fix: "",
  },
  {
    text: /,(?=\s*\w+ *=[^=>])/,
    when: (p) => p.isIn("let") && p.comesAfter("=") && p.failure?.stuck === p.k + 2,
    say: "the bindings of a `let` have `;` between them",
    fix: ";",
  },
  {
    text: /(\w+) *=(?![=>])/,
    when: (p) =>
      p.failure?.stuck === p.k + 1 &&
      p.at(p.first).is("function") &&
      p.is("= then else in ( =>", -1) &&
      !inCondition(p) &&
      (p.beginsLine || /^[^\n;]*(; *\w|\bin\b)/.test(p.draft.text.slice(p.token()?.startOffset))),
    say: `within an expression, names are bound by \`let\`, as in ${LET}`,
    isForeign: true,
  },
];

/** A line that begins another statement or binding, where the one before has not ended. */
export function lacksTerminator(p: Place): boolean {
  if (p.isFirst || !p.followsOperand) return false;
  const isBinding = p.is("Name") && p.is("=", 1);
  if (!p.beginsLine)
    return (
      isBinding &&
      p.failure?.stuck === p.k + 1 &&
      !p.isIn("( [ { if") &&
      p.comesAfter("=") &&
      p.is("Int Float Text ) ] }", -1)
    );
  if (p.is("function datatype EOF")) return !p.opener;
  if (!beginsOperand(p.token())) return false;
  if (p.isFlush && !p.opener) return !inHeader(p) || p.comesAfter(":");
  const line = p.draft.text.slice(p.token()?.startOffset, (p.token()?.startOffset ?? 0) + 200);
  return /^[\w(][\w, ()]*=[^=>]/.test(line) && !p.is("let if") && p.isIn("let");
}

export const HABITS: readonly Habit[] = [...LEXICAL, ...STATEMENTS, ...OPERATORS, ...EXPRESSIONS];
