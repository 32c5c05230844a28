/**
 * What to write instead, for types that do not fit.
 *
 *   sum(xs) / #xs      nothing converts implicitly, so write `float(#xs)`
 *
 * It is a row of `advice-table.ts`, filled in, or else it is about the two parts that clash.
 */
import { textOf, type Span } from "../../source/span.ts";
import { CLASH_ROWS, ROWS, SHAPES } from "./advice-table.ts";
import { TypePrinter } from "./print.ts";
import { isDatatype, itemsOf, resolve, type Type } from "./type.ts";
import type { Clash } from "./unify.ts";

export interface Operand {
  readonly type: Type;
  readonly span: Span;
}

interface Problem {
  /** An operator, a library function or a construct, or `NAME/N` for a wrong number of arguments. */
  readonly topic: string;
  readonly operands: readonly Operand[];
  readonly span: Span;
  readonly model?: Span;
  readonly clash?: Clash;
  readonly expected?: Type;
  readonly found?: Type;
}

/** The origin of a function type that comes from `g x`, with no parentheses. */
export const BARE_CALL = "this, which is read as a call";

/** Longer text would push the advice off its line. */
const LONGEST_QUOTE = 30;

/** The types that convert to each other, from the narrowest. */
const WIDTHS = ["int", "long", "float"];

export function adviceFor(problem: Problem): string | undefined {
  const { topic, operands, clash } = problem;
  const types = operands.map(({ type }) => shapeOf(type)).join("; ");
  const row = ROWS.find(([topics, shapes]) => {
    if (!topics.split(" ").includes(topic)) return false;
    const pattern = shapes.replace(/[A-Z]{3,}/g, (word) => SHAPES[word]);
    return new RegExp(`^(?:${pattern})$`).test(types);
  });
  if (!row) return clash && aboutClash(clash, problem);
  const texts = [
    topic.replace(/\/\d+$/, ""),
    ...operands.map(({ span }, k) => quote(span) ?? "xyz"[k]),
  ];
  // The advice's own variables must not hide the program's.
  const isTaken = row[2].includes("{") && texts.some((text) => /\b[ab]\b/i.test(text));
  const advice = isTaken
    ? row[2].replace(/`\{.*?\}`/g, (code) => code.replace(/\b[ab]\b/g, "$&_"))
    : row[2];
  const filled = advice.replace(/\$(\d)/g, (_, k: string, at: number) => {
    const isEnclosed =
      /([([]|, |in )$/.test(advice.slice(0, at)) && /^([)\],;}]| \|)/.test(advice.slice(at + 2));
    const text = texts[Number(k)];
    return isEnclosed || k === "0" || isOperand(text) ? text : `(${text})`;
  });
  return filled.replace(/@\((\w+)\)/g, "@$1");
}

/** Whether it has no operator outside its brackets. */
function isOperand(text: string): boolean {
  return /^[#@']?[\w.]*$/.test(text.replace(/"[^"]*"|[([{].*[)\]}]/g, ""));
}

function shapeOf(type: Type): string {
  const known = resolve(type);
  if (known.kind === "variable" && known.typeClass !== "any") return known.typeClass;
  if (known.kind === "constructed" && known.head === "arrow") return "function";
  return new TypePrinter([known]).item(known);
}

/** The text, if it is short and stands on its own. */
function quote(span: Span): string | undefined {
  const text = textOf(span).trim();
  const isBalanced = text.split("(").length === text.split(")").length;
  return text && text.length <= LONGEST_QUOTE && isBalanced && !/[\n`%]/.test(text)
    ? text
    : undefined;
}

function aboutClash(clash: Clash, problem: Problem): string | undefined {
  const { topic, operands, found, span, model } = problem;
  const [wanted, given] = [shapeOf(clash.left), shapeOf(clash.right)];
  if (clash.kind === "identities")
    return "these are different functions, and each function has a type of its own";
  const bareCall = [clash.left, clash.right].find(
    ({ origin }) => origin?.what === BARE_CALL,
  )?.origin;
  if (bareCall)
    return `is an operator, a comma or a \`;\` missing in \`${quote(bareCall.span) ?? "g x"}\`?`;
  if (clash.kind === "cycle") {
    const why = "the type would have to contain itself";
    const isSequence = wanted.startsWith("[") || given.startsWith("[");
    return isSequence ? `${why}: a value is used both as a sequence and as its element` : why;
  }
  if (WIDTHS.includes(wanted) && WIDTHS.includes(given))
    return `nothing converts implicitly, so ${conversion(clash, problem)}`;
  if (/^[([]/.test(span.file.text.slice(span.end, span.end + 1)) && /^\w+$/.test(textOf(span)))
    return "without parentheses, a function takes only the one name after it, so write `g(h(x))`";
  if (given === "function")
    return "is a function's argument missing? A call is written `g(x)`, also in `g(-1)`";
  if (wanted === "char" && textOf(span).startsWith('"'))
    return "a char is written with a backquote, as in `` `a ``";
  if (topic === ",") return "values of different types go in a tuple, `(a, b)`";
  const shapes = `${clash.left.origin?.what ?? ""}: ${wanted}; ${given}`;
  const row = CLASH_ROWS.find(([pattern]) => pattern.test(shapes));
  if (row) return row[1];
  const sizes = [problem.expected, found].map((type) => (type ? itemsOf(type).length : 0));
  if (sizes[0] !== sizes[1] && sizes.every((size) => size > 1))
    return `one tuple has ${sizes[0]} items, and the other ${sizes[1]}`;
  if (topic === "else" && [wanted, given].some((shape) => shape.startsWith("[")))
    return "one value is made a sequence by `[x]`, and an empty one is written `[]`";
  const isWhole = found !== undefined && resolve(found) === clash.right;
  if (clash.left.kind === "constructed" && isDatatype(clash.left.head) && given.startsWith("("))
    return `a tuple is not a datatype, so wrap it in \`${clash.left.head.name}(...)\``;
  if (
    isWhole &&
    operands.length === 1 &&
    !model &&
    /^\[/.test(given) &&
    /^\w+$/.test(wanted) &&
    /^\w+$/.test(topic)
  )
    return `to apply it to each element, write \`{${topic === "function" ? "g" : topic}(x) : x in ${quote(span) ?? "xs"}}\``;
  return undefined;
}

/** Widens the narrower side, where it is written or where it comes from, or else cuts the wider. */
function conversion({ left, right }: Clash, { operands, expected, model }: Problem): string {
  const [narrow, wide] =
    WIDTHS.indexOf(shapeOf(left)) < WIDTHS.indexOf(shapeOf(right)) ? [left, right] : [right, left];
  const [source, target] = [shapeOf(narrow), shapeOf(wide)];
  const cut = source === "int" && target === "float" ? "trunc" : source;
  const textFor = (part: Type): string | undefined => {
    const isModel = expected && resolve(expected) === part;
    const place =
      operands.find(({ type }) => resolve(type) === part)?.span ?? (isModel ? model : undefined);
    return place && quote(place);
  };
  const widened = (text: string): string => {
    // Converting a quotient would come too late.
    const quotient = text.split("/").map((part) => part.trim());
    if (quotient.length === 2 && quotient.every(isOperand))
      return quotient.map(widened).join(" / ");
    return /^-?\d+$/.test(text) ? text + (target === "float" ? ".0" : "L") : `${target}(${text})`;
  };
  const [text, other] = [textFor(narrow), textFor(wide)];
  if (text) return `write \`${widened(text)}\`${/^-?\d+$/.test(text) ? ` for \`${text}\`` : ""}`;
  const holder = operands.find(({ type }) => shapeOf(type) === `[${source}]` && narrow === right);
  if (holder) return `write \`{${target}(x) : x in ${quote(holder.span) ?? "xs"}}\``;
  const origin =
    narrow.origin && /^(this literal|`#`)$/.test(narrow.origin.what)
      ? quote(narrow.origin.span)
      : undefined;
  const ways = [
    origin && `\`${widened(origin)}\` for \`${origin}\``,
    other &&
      (cut === "trunc" && /^-?\d+\.0*$/.test(other)
        ? `\`${parseInt(other)}\` for \`${other}\``
        : `\`${cut}(${other})\``),
  ].filter(Boolean);
  return ways.length > 0
    ? `write ${ways.join(", or ")}`
    : `use \`${target}(...)\` or \`${cut}(...)\``;
}
