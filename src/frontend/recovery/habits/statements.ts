/** The definitions, declarations and assignments of other languages: `def g(x):`, `int n = 1`, `a[i] = x`. */
import { FOREIGN_NAMES } from "../../syntax/foreign-names.ts";
import type { Place } from "../place.ts";
import { inCondition, inHeader, isFirst, LET, type Habit } from "./habit.ts";

const LONGEST_HEADER = 200;

const inParameters = (p: Place): boolean =>
  p.at(p.first).is("function") && p.isIn("(") && p.opener?.k === p.first + 2;
const isGlobalLet = (p: Place): boolean =>
  p.isFirst && !p.closer && !p.at(p.failure?.stuck ?? p.k).isIn("( [ {");
const beginsBinding = (p: Place): boolean => p.isFirst || (p.is("let ;", -1) && p.isIn("let"));

/** With the name and the parameters that the statement has. */
function definition(_: RegExpExecArray, p: Place): string {
  const [, name = "g", list = "x"] =
    /(\w+) *\(([^()]*)\)/.exec(
      p.draft.file.text.slice(p.at(p.first).span.start, p.span.end + LONGEST_HEADER),
    ) ?? [];
  const names = list.split(",").map((one) => /(\w+)\W*$/.exec(one.split(/[:=]/)[0])?.[1] ?? "_");
  return `a function is defined as \`function ${name}(${names.join(", ")}) = expression;\``;
}

function withBlock(match: RegExpExecArray, p: Place): string {
  return `${definition(match, p)}, with no block and no \`return\``;
}

const GLOBAL_LET = "this `let` has no `in`; at top level, write `$1 = ...;` without it";
const ANNOTATION = "`function g(x, y) : (int, int) -> int = ...`";
const UNTYPED = `a parameter has no type of its own; leave it to be inferred, or write ${ANNOTATION}`;

const FUNCTIONS: readonly Habit[] = [
  {
    text: /(?:def\w*|fn|f[a-z]+|proc|let)(?= +\w+ *\([\w, ]*\) *=[^=>])/,
    when: (p) => p.isFirst && (p.is("Name") || (p.is("let") && !p.closer)),
    say: definition,
    fix: "function",
    mayParse: true,
  },
  {
    text: /(?!print|return)(?:(?:export|public|static|async) +)*[a-z_]+(?= +\*?\w+ *\([^;]*?\)[^;=\n]*?\s*[:{])/,
    when: (p) => p.isFirst && p.is("Name"),
    say: withBlock,
    isForeign: true,
  },
  {
    text: /\{|:(?![=:])(?![^=;]*->)(?![^=;\n]*=[^=])|->[^=;\n]*[:{]/,
    when: (p) => p.is(")", -1) && inHeader(p),
    say: (match, p) => `expected \`=\`; ${withBlock(match, p)}`,
    isForeign: true,
  },
  {
    text: /->[^=;\n]*(?==)/,
    when: (p) => p.isStuck && inHeader(p),
    say: `a function's type follows \`:\`, as in ${ANNOTATION}, and may be left out`,
    fix: "",
  },
  {
    text: /=>/,
    when: (p) => p.isStuck && inHeader(p) && p.comesAfter(":"),
    say: "a function's type has `->`",
    fix: "->",
  },
  {
    text: /::/,
    when: (p) => p.isStuck && inHeader(p),
    say: `a function's type follows one \`:\`, as in ${ANNOTATION}`,
    fix: ":",
  },
  {
    text: /=>|:=|==/,
    when: (p) => p.isStuck && inHeader(p),
    say: (match, p) => `expected \`=\`; ${definition(match, p)}`,
    fix: "=",
  },
  { text: /: *[\w[\]]+/, when: (p) => p.isStuck && inParameters(p), say: UNTYPED, fix: "" },
  {
    text: /(?:int|float|double|long|bool|char|string)(?:\[\])? +(?=[a-z_])|\[\w+\] +(?=[a-z_])/,
    when: inParameters,
    say: UNTYPED,
    fix: "",
    mayParse: true,
  },
  {
    text: /\w[\w ]*(?==)|\([\w, ]*\)(?= *=)|,/,
    when: (p) => p.wants("`=`") && inHeader(p) && !p.beginsLine,
    say: "parameters go in one pair of parentheses, with commas between them: `function g(x, y) = ...`",
  },
  {
    text: /-?\d+|\[\]|\[\w/,
    when: (p) => p.failure?.error.span.start === p.span.start && inParameters(p),
    say: "a parameter is a name or a tuple, and cannot match a value; choose with `if`, as in `if n == 0 then ... else ...`",
  },
];

const BINDINGS: readonly Habit[] = [
  {
    text: /(?:const +)?(?:var|val|const|auto|int|float|double|long|bool|char|string)(?:\[\])? +(?=(\w+)(?:\[\d*\])? *=[^=>])/,
    when: beginsBinding,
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
    text: /:=|<-(?! *(?:\[ *\(|\{|zip|\w+ *;))|<-(?= *\d)/,
    when: (p) => p.is("Name", -1) && beginsBinding(p.at(p.k - 1)),
    say: "a name is bound with `=`",
    fix: "=",
    mayParse: true,
  },
  {
    text: /==(?!=)/,
    when: (p) => p.is("Name", -1) && p.is("let ;", -2) && p.isIn("let"),
    say: "`==` compares; a name is bound with `=`",
    fix: "=",
  },
  {
    text: /([a-z]\w*(?:-\w+)+)(?= *=[^=>]| *\()/,
    when: (p) => p.is("function", -1) || (p.is("=", 3) && beginsBinding(p)),
    say: ([name]) => `a name cannot hold \`-\`; write \`${name.replaceAll("-", "_")}\``,
    fix: "?",
  },
  {
    text: /(\w+)\[[^\n=;]*\] *[-+*]?=(?![=>])/,
    when: (p) => p.isFirst || p.is("let ; = then else", -1),
    say: "values never change; `rep($1, x, i)` or `$1 <- [(i, x)]` gives a copy with `x` at position `i`",
    fix: "_ =",
  },
  {
    text: /\[([\w, ]+)\](?= *=[^=>])/,
    when: beginsBinding,
    say: "a pattern takes only tuples apart, as in `(a, b) = p`; index a sequence, as in `s[0]`",
    fix: "($1)",
    isGuess: true,
  },
  {
    text: /let +(?=(\w+) *=[^\n;]*;[^\n;]*$(?!\n[ \t]+\S))/,
    when: isGlobalLet,
    say: GLOBAL_LET,
    fix: "",
  },
  {
    text: /let +(?=(\w+) *=[^\n;]*$(?!\n[ \t]+\S))/,
    when: isGlobalLet,
    say: GLOBAL_LET,
    fix: "",
    isGuess: true,
  },
  {
    text: /let\b/,
    when: (p) => p.is(";", -1) && p.isIn("let") && !p.isFlush,
    say: `one \`let\` takes several bindings: ${LET}`,
    fix: "",
  },
  {
    text: /let\b/,
    when: (p) =>
      p.followsOperand && p.beginsLine && !p.isFlush && p.isIn("let") && !p.opener?.closer,
    say: `one \`let\` takes several bindings, with \`;\` between them: ${LET}`,
    fix: ";",
  },
  {
    text: /(?:,|and\b)(?=\s*\w+ *=[^=>])/,
    when: (p) => p.failure?.stuck === p.k + 2 && p.isIn("let") && p.comesAfter("="),
    say: "the bindings of a `let` have `;` between them",
    fix: ";",
  },
  {
    text: /where\b/,
    when: (p) => p.followsOperand && p.is("=", 2),
    say: `write ${LET}, with the bindings first`,
    isForeign: true,
  },
  {
    text: /(?:(?:var|const|int|float) +)?(?:\w+|\([\w, ]+\)) *=(?![=>])/,
    when: (p) =>
      p.is("= then else in ( =>", -1) &&
      p.at(p.first).is("function") &&
      !inCondition(p) &&
      !inParameters(p) &&
      (p.beginsLine || /^[^\n;]*(; *\w|\bin\b)/.test(p.rest)),
    say: `within an expression, names are bound by \`let\`, as in ${LET}`,
    isForeign: true,
  },
];

export const STATEMENTS: readonly Habit[] = [
  {
    text: /(?:import|from|using) +[\w{*"].*/,
    when: isFirst,
    say: FOREIGN_NAMES.get("import") ?? "",
    fix: "",
    mayParse: true,
  },
  {
    text: /(?:class|struct|interface|enum|typedef|type|data) +(?=\w+ *[:{(=])|datatype +(?=\w+ *[={])/,
    when: isFirst,
    say: "a new type is declared as `datatype point(float, float);`, and is taken apart by a pattern, `point(x, y)`",
    isForeign: true,
  },
  {
    text: /:/,
    when: (p) => p.isStuck && p.at(p.first).is("datatype"),
    say: "a datatype has no field names: write `datatype point(float, float);`, and name them in a pattern, `point(x, y)`",
  },
  {
    text: /([\w/]+\.nesl)/,
    when: (p) => p.k === p.first + 1 && /^load\b/i.test(p.at(p.first).rest),
    say: 'a path is a string: `load "$1";`',
    fix: "?",
    isGuess: true,
  },
  { text: /(?<=exit *)\(\d*\)/, when: (p) => p.isStuck, say: "`exit` takes no argument", fix: "" },
  ...FUNCTIONS,
  ...BINDINGS,
];
