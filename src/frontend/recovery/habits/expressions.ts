/** The loops, conditionals, comprehensions and brackets of other languages: `[x for x in xs]`, `xs[1:]`. */
import { FOREIGN_NAMES, LOOPS } from "../../syntax/foreign-names.ts";
import { kindOf } from "../kinds.ts";
import type { Place } from "../place.ts";
import { EACH, IF, inCondition, inHeader, isInfix, isStuck, LET, type Habit } from "./habit.ts";

const inEach = (p: Place): boolean => p.isIn("{");
const inBindings = (p: Place): boolean => inEach(p) && p.comesAfter("in") && !p.comesAfter("|");
const holdsFailure = (p: Place): boolean =>
  p.failure !== undefined && p.at(p.failure.stuck).opener?.k === p.k;

/** The program's own, rewritten, if it is short and plain. */
function comprehension(_: RegExpExecArray, p: Place): string {
  const parts = /^(.{1,40}?) for (.{1,20}?) in (.{1,40}?)(?: if (.{1,40}))?$/.exec(
    p.opener?.contents ?? "",
  );
  if (/ for .* for /.test(p.opener?.contents ?? ""))
    return "a comprehension is an apply-to-each; nest one for each `for`, as in `flatten({{x * y : y in ys} : x in xs})`";
  const sieve = parts?.[4] ? ` | ${parts[4]}` : "";
  const own =
    parts &&
    `{${parts[1]} : ${parts[2]} in ${parts[3].replace(/^range\((\w+)\)$/, "[0:$1]")}${sieve}}`;
  return `a comprehension is an apply-to-each, in braces: ${own && !/[%`!]|\*\*| if |range\(/.test(own) ? `\`${own}\`` : EACH}`;
}

function slice(_: RegExpExecArray, { opener }: Place): string {
  const sequence = opener?.is("Name", -1) ? opener.token(-1)?.image : "xs";
  const [from, to, step = ""] = (opener?.contents ?? "i:j").split(":").map((part) => part.trim());
  const bound = (text: string): string => text.replace(/^-/, `#${sequence} - `);
  if (opener?.contents?.includes(","))
    return "NESL has no slices; index one level at a time, so that a column is `{row[j] : row in m}`";
  if (step.startsWith("-") && (from || to || step !== "-1"))
    return `NESL has no slices; write \`reverse(subseq(${sequence}, start, end))\``;
  const call =
    step === "-1"
      ? `reverse(${sequence})`
      : step
        ? `${sequence} -> [${from || 0}:${bound(to) || `#${sequence}`}:${step}]`
        : !from
          ? `take(${sequence}, ${bound(to) || "n"})`
          : !to
            ? `drop(${sequence}, ${bound(from)})`
            : `subseq(${sequence}, ${bound(from)}, ${bound(to)})`;
  return `NESL has no slices; write \`${call}\``;
}

function lambda(match: RegExpExecArray): string {
  const parameters = match.slice(1).join("");
  return `an anonymous function is written \`${parameters.replace(/.*,.*/, "($&)")} => ...\``;
}

const CONTROL: readonly Habit[] = [
  {
    text: /for(?= +[\w, ()]+? +in\b)/,
    when: (p) => p.followsOperand && p.isIn("[ { ("),
    say: comprehension,
    isForeign: true,
  },
  {
    text: /(?:for|foreach)(?= *\(| +[\w, ]+? +(?:in\b|=))|while(?= *\(| +.*(?::|\bdo)\s*$)|do(?= *\{)/,
    say: LOOPS,
    isForeign: true,
  },
  {
    text: /switch(?= *\(.*\)\s*\{)|match(?= +.*: *$)/,
    when: (p) => p.isFirst || p.beginsLine,
    say: FOREIGN_NAMES.get("switch") ?? "",
    isForeign: true,
  },
  {
    text: /try(?= *[:{])|except\b(?=[\w ]*:)/,
    when: (p) => p.isFirst || p.beginsLine,
    say: "NESL has no exceptions; test with `if`, and stop the program with `error`",
    isForeign: true,
  },
  {
    text: /lambda +(\w[\w, ]*):|(?:fun|fn) +(\w+) *(?:->|=>)|\\(\w+) *->/,
    say: lambda,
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
  { text: /el(?:se?)?if\b/, when: (p) => p.isIn("if"), say: "write `else if`", fix: "else if" },
  {
    text: /(?:than|th?n|thne|tehn|the|do)\b/,
    when: (p) => p.followsOperand && p.isIn("if") && !p.comesAfter("then"),
    say: "write `then`",
    fix: "then",
  },
  {
    text: /(?:esle|els|eles|elese|otherwise)\b/,
    when: (p) => p.followsOperand && p.isIn("if"),
    say: "write `else`",
    fix: "else",
  },
  {
    text: /if\b/,
    when: (p) => isInfix(p) && p.closer?.isStuck === true && p.closer.wants("`then`"),
    say: `the condition comes first: ${IF}`,
  },
  {
    text: /:|\{(?=\s*(?:return|$))/,
    when: (p) => p.followsOperand && p.isIn("if") && inCondition(p),
    say: `expected \`then\`; a choice is written ${IF}`,
    isForeign: true,
  },
  {
    text: /:/,
    when: (p) => p.is("else then", -1),
    say: "no `:` follows `then` or `else`; remove it",
    fix: "",
  },
  {
    text: /;(?=\s*(else|then)\b)/,
    when: isStuck,
    say: "a `;` cannot come before `$1`; remove it",
    fix: "",
  },
];

const APPLY_TO_EACH: readonly Habit[] = [
  {
    text: /(?:if|where)\b/,
    when: (p) => p.followsOperand && inBindings(p),
    say: `the condition of an apply-to-each follows \`|\`: ${EACH}`,
    fix: "|",
  },
  {
    text: /in\b|:(?= *\w+ +in\b)/,
    when: (p) =>
      p.isStuck && p.isIn("[ (") && (p.is(":") || p.comesAfter(":")) && p.opener?.isClosed === true,
    say: `an apply-to-each stands in braces: ${EACH}`,
  },
  {
    text: /in\b/,
    when: (p) => p.isStuck && p.isIn("[") && /\|/.test(p.opener?.contents ?? ""),
    say: `an apply-to-each stands in braces: ${EACH}`,
  },
  {
    text: /\|(?= *[\w, ()]+(?: in\b|<-))/,
    when: (p) => p.isIn("{ [") && !p.comesAfter("in") && p.failure?.wanted !== undefined,
    say: `the body comes before \`:\`, and only a condition after \`|\`: ${EACH}`,
  },
  {
    text: /,(?= *(?:\w+|\([\w, ]+\)) +in\b)/,
    when: (p) => inBindings(p) && !p.comesAfter(";"),
    say: "the bindings of an apply-to-each have `;` between them, and go in lockstep",
    fix: ";",
  },
  {
    text: /,(?=[^,;{}|\n]{1,60}[<>=])/,
    when: (p) => inBindings(p) && !p.comesAfter(";"),
    say: `the condition of an apply-to-each follows \`|\`: ${EACH}`,
    fix: "|",
    mayParse: true,
  },
  {
    text: /in\b/,
    when: (p) =>
      p.failure !== undefined &&
      !p.failure.wanted &&
      p.failure.error.message.includes("found an expression") &&
      inEach(p) &&
      !p.comesAfter(":") &&
      p.failure.error.span.end <= p.span.start &&
      p.failure.error.span.start > (p.opener?.span.start ?? 0),
    say: `only a pattern comes before \`in\`, and the body before a \`:\`: ${EACH}`,
  },
  {
    text: /:/,
    when: (p) => p.isStuck && inBindings(p),
    say: `the body comes first, and a condition follows \`|\`: ${EACH}`,
  },
  {
    text: /;(?=\s*\})/,
    when: (p) => inEach(p),
    say: "a `;` cannot come before `}`; remove it",
    fix: "",
  },
  {
    text: /;/,
    when: (p) => inEach(p) && p.at(p.k + 1).isFlush && !p.opener?.closer,
    say: (_, p) => `expected \`}\`, to close the \`{\` on line ${p.opener?.span.line}`,
    fix: "};",
    isGuess: true,
  },
];

const BRACKETS: readonly Habit[] = [
  {
    text: /\{(\d+ *: *\w+)\}/,
    when: holdsFailure,
    say: "a range stands in square brackets: `[$1]`",
    fix: "[$1]",
  },
  {
    text: /\{(?=\s*(?:\}|(?:[-\d.]+|"[^"]*"|[^{}:|;]*,[^{}:|;]*)\s*\}))(?![^{}]*\bin\b)/,
    when: holdsFailure,
    say: "braces are an apply-to-each; a sequence is written `[1, 2, 3]`, and an empty one `[] int`",
  },
  {
    text: /\{(?![^{}]*\bin\b)(?=\s*(?:["'][^\n]*?["'] *:|\w+ *:[^{}]*,))/,
    when: holdsFailure,
    say: 'NESL has no dictionaries or objects; use a tuple, a `datatype`, or a sequence of pairs such as `[("a", 1), ("b", 2)]`',
    isForeign: true,
  },
  {
    text: /\{/,
    when: (p) =>
      !inHeader(p) &&
      p.isClosed &&
      (/^\{\s*(return|var|const)\b/.test(p.rest) ||
        (holdsFailure(p) && !/:|\bin\b|\|/.test(p.contents ?? ":"))),
    say: `braces are an apply-to-each, not a block; group with parentheses, and name values with ${LET}`,
    isForeign: true,
  },
  {
    text: /[}|]/,
    when: (p) => p.wants("`in`") && inEach(p),
    say: (_, p) =>
      `expected \`in\`, found \`${kindOf(p.token())}\`; an apply-to-each is written ${EACH}`,
  },
  {
    text: /::?/,
    when: (p) => p.isStuck && p.isIn("[") && p.opener?.followsOperand === true && p.opener.isClosed,
    say: slice,
  },
  {
    text: /\(\s*\)/,
    when: (p) => p.followsOperand,
    say: "every function takes an argument; where none is needed, take a dummy, `_`, and pass `0`",
    fix: "(?)",
  },
  { text: /,(?=\s*[\]}])/, say: "a comma cannot end a list; remove it", fix: "" },
  {
    text: /,(?=\s*\))/,
    say: "nothing follows this comma; remove it, or add what is missing",
    fix: "",
    isGuess: true,
  },
  { text: /;(?=\s*\))/, when: isStuck, say: "a `;` cannot come before `)`; remove it", fix: "" },
  {
    text: /;/,
    when: (p) => p.isStuck && p.isIn("[") && p.opener?.isClosed === true,
    say: "elements have commas between them, and a matrix is written `[[1, 2], [3, 4]]`",
    fix: ",",
    isGuess: true,
  },
  {
    text: /;/,
    when: (p) => p.isStuck && p.isIn("(") && p.opener?.isClosed === true,
    say: `expected \`)\`, found \`;\`; arguments have commas between them, and steps are put in order by \`let\`, as in \`let done = print_line("a") in x\``,
    fix: ",",
    isGuess: true,
  },
  {
    text: /=(?![=>])/,
    when: (p) =>
      p.isStuck &&
      p.is("Name", -1) &&
      p.is(",", -2) &&
      p.isIn("(") &&
      p.opener?.followsOperand === true &&
      p.opener.isClosed,
    say: "a default or a keyword argument is written with `:=`",
    fix: ":=",
  },
];

export const EXPRESSIONS = [...CONTROL, ...APPLY_TO_EACH, ...BRACKETS];
