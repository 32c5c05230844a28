/**
 * Types an application. When it fails, the error is the narrowest of these that is true.
 *
 *   xs(0)            `xs` is [int], not a function
 *   take(xs)         `take` takes 2 arguments, `take(s, k)`, but is given 1
 *   n + 0.5          `+` cannot take int and float
 *   take(xs, 2.0)    argument 2 of `take`: expected int, found float
 */
import { Diagnostic } from "../../source/diagnostic.ts";
import type { Span } from "../../source/span.ts";
import type * as ast from "../syntax/ast.ts";
import { adviceFor, BARE_CALL, type Operand } from "./advice.ts";
import type { Scope } from "./definition.ts";
import { describer, mismatch, reportClash } from "./mismatch.ts";
import { TypePrinter } from "./print.ts";
import type { Expr, Pattern } from "./tree.ts";
import { arrow, fresh, isDatatype, itemsOf, resolve, type Type } from "./type.ts";
import { unify, type Clash } from "./unify.ts";

/** The application as the program has it. */
export interface Written {
  readonly callee: ast.Expr;
  /** Of each argument. */
  readonly places?: readonly Span[];
  /** The parameters with defaults, whose arguments follow those that go by position. */
  readonly keywords?: readonly string[];
  /** Whether there is a mismatch within the arguments, which may be a missing comma. */
  readonly hasError?: boolean;
  readonly span: Span;
}

const PARENTHESIS = /^[\s)]*\(/;

export function labelOf(callee: ast.Expr): string {
  if (callee.kind === "builtin") return callee.label;
  return callee.kind === "name" ? `\`${callee.name}\`` : "this expression";
}

export function apply(scope: Scope, callee: Expr, argument: Expr, written: Written): Expr {
  const { span } = written;
  const known = resolve(callee.type);
  const isArrow = known.kind === "constructed" && known.head === "arrow";
  const isBare =
    written.callee.kind !== "builtin" &&
    !PARENTHESIS.test(span.file.text.slice(written.callee.span.end, argument.span.start + 1));
  const origin = scope.inLibrary ? undefined : { what: isBare ? BARE_CALL : "this call", span };
  const signature = isArrow ? known : arrow(fresh(), fresh(), fresh(), origin);
  const [parameter, type] = signature.args;
  const unknown: Expr = { kind: "apply", callee, argument, type: fresh(), span };
  // In `x is 0` and the like, the unknown word is the whole mistake.
  if (!isArrow && isBare && scope.faults?.isUnknown(argument)) return unknown;
  // So is the parameter in `x -> x + 1`.
  if (
    written.callee.kind === "builtin" &&
    argument.kind === "tuple" &&
    scope.faults?.isUnknown(argument.items[0] ?? callee) &&
    written.callee.name === "get"
  )
    return unknown;
  const refusal = unify(signature, known);
  const clash = refusal ?? unify(parameter, argument.type);
  if (!clash) return { ...unknown, type };
  reportClash(scope, clash, () =>
    refusal
      ? notAFunction(scope, refusal, callee, argument, written)
      : badArgument(clash, parameter, callee, argument, written),
  );
  return unknown;
}

function notAFunction(
  scope: Scope,
  clash: Clash,
  { kind, type }: Expr,
  argument: Expr,
  written: Written,
): Diagnostic {
  const { callee, places = [] } = written;
  const { span } = callee;
  const headline = `${labelOf(callee)} is ${describer([type])(type)}, not a function`;
  const place = places.length === 1 ? places[0] : argument.span;
  const operands = [
    { type, span },
    { type: argument.type, span: place },
  ];
  const topic = callee.kind === "apply" && callee.callee.kind !== "builtin" ? "recall" : "call";
  const namesakes =
    callee.kind === "name" ? scope.names().filter((name) => name === callee.name) : [];
  const hides = namesakes.length > Number(kind === "global");
  const advice = hides
    ? "it hides the function of that name, so call it something else"
    : undefined;
  return mismatch(clash, clash.left, type, {
    subject: "",
    advice,
    headline,
    topic,
    operands,
    span,
  });
}

function badArgument(
  clash: Clash,
  parameter: Type,
  callee: Expr,
  argument: Expr,
  written: Written,
): Diagnostic | undefined {
  const { places = [], keywords = [], span } = written;
  const label = labelOf(written.callee);
  const items =
    argument.kind === "tuple" && (places.length > 1 || keywords.length > 0)
      ? argument.items
      : [argument];
  const operands = items.map(({ type, span }, k): Operand => ({ type, span: places[k] ?? span }));
  const isLibrary = callee.kind === "global" && callee.slot.inLibrary;
  const topic = isLibrary ? (label === "indexing" ? label : label.replaceAll("`", "")) : "function";
  const site = { subject: "", topic, operands, span, callee: written.callee.span };
  const expected = itemsOf(parameter, items.length);
  const types = items.map(({ type }) => type);
  if (written.callee.kind === "builtin" && label.startsWith("`")) {
    const known = types.filter(
      (type) =>
        resolve(type).kind !== "variable" ||
        resolve(type) === clash.right ||
        clash.kind === "cycle",
    );
    const headline = `${label} cannot take ${(known.length > 0 ? known : types).map(describer(types)).join(" and ")}`;
    return mismatch(clash, parameter, argument.type, { ...site, headline });
  }
  const miscount = written.callee.kind !== "builtin" && wrongCount(callee, types, written);
  if (miscount && written.hasError) return undefined;
  if (miscount) {
    const advice = adviceFor({ ...site, topic: `${topic}/${places.length}` });
    const definition =
      callee.kind === "global" && !isLibrary && callee.slot.isDefined
        ? callee.slot.definition
        : undefined;
    const related =
      definition && "span" in definition
        ? [{ message: "it is defined here", span: definition.span }]
        : [];
    return new Diagnostic(
      "type",
      `${label} ${miscount}${advice ? `; ${advice}` : ""}`,
      span,
      related,
    );
  }
  // The arguments before the one at fault have been unified already.
  const k =
    expected.length === items.length ? types.findIndex((type, i) => unify(expected[i], type)) : -1;
  if (k < 0)
    return mismatch(clash, parameter, argument.type, {
      ...site,
      subject: `the argument of ${label}`,
    });
  const keyword = keywords[k - items.length + keywords.length];
  const which = keyword
    ? `\`${keyword}\``
    : items.length > 1
      ? `argument ${k + 1}`
      : "the argument";
  const subject = PARTS[label]?.[k] ?? `${which} of ${label}`;
  return mismatch(clash, expected[k], types[k], { ...site, subject, span: operands[k].span });
}

/** What to call the operands of syntax. */
const PARTS: Readonly<Partial<Record<string, readonly string[]>>> = {
  indexing: ["what is indexed", "the index"],
  "a range": ["the start of a range", "the end of a range", "the step of a range"],
};

/** "takes 2 arguments ...", if that is what is wrong. A tuple may stand for the last arguments. */
function wrongCount(callee: Expr, types: readonly Type[], written: Written): string | undefined {
  const { places = [], keywords = [] } = written;
  const definition =
    callee.kind === "global" && callee.slot.isDefined ? callee.slot.definition : undefined;
  const type = resolve(definition?.type ?? callee.type);
  if (type.kind === "variable" || type.head !== "arrow") return undefined;
  const names = definition?.kind === "function" ? parameterNames(definition.parameter) : [];
  const spread = itemsOf(type.args[0]).length - keywords.length;
  const wanted = names.length > 1 ? names.length - keywords.length : spread;
  const given = places.length;
  const givenSpread = given - 1 + itemsOf(types[Math.min(given, types.length) - 1]).length;
  if (given === wanted || given === spread || (given < wanted && givenSpread >= wanted))
    return undefined;
  const shown = names.map((name) => (keywords.includes(name) ? `${name} := ...` : name));
  const usage =
    names.length === wanted + keywords.length
      ? `, \`${labelOf(written.callee).slice(1, -1)}(${shown.join(", ")})\``
      : "";
  return `takes ${wanted} argument${wanted === 1 ? "" : "s"}${usage}, but is given ${given}`;
}

function parameterNames(pattern: Pattern): string[] {
  const text = (part: Pattern): string => {
    if (part.kind === "local") return part.name;
    const type = resolve(part.type);
    const isWrapped = type.kind === "constructed" && isDatatype(type.head);
    const items = isWrapped ? parameterNames(part.items[0]) : part.items.map(text);
    return `${isWrapped ? new TypePrinter([]).item(type).split("(")[0] : ""}(${items.join(", ")})`;
  };
  return pattern.kind === "tuple" && pattern.items.length > 1
    ? pattern.items.map(text)
    : [text(pattern)];
}
