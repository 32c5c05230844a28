/**
 * Unifies two types, or reports both places: the use, and what fixed the type that it does not fit.
 *
 *   function half(x) = x / 2;     2:6: error: the argument of `half`: expected int, found float; ...
 *   half(3.0);                    1:24: note: int is expected because of this literal
 *
 * Each part of a type carries its origin through unification, so the parts that clash name the places.
 */
import { Diagnostic, type Related } from "../../source/diagnostic.ts";
import { contains, textOf, type Span } from "../../source/span.ts";
import { adviceFor, BARE_CALL, type Operand } from "./advice.ts";
import type { Scope } from "./definition.ts";
import { report } from "./faults.ts";
import { TypePrinter } from "./print.ts";
import { CLASS_MEMBERS, resolve, type Origin, type Type } from "./type.ts";
import { unify, type Clash } from "./unify.ts";

const LONGEST_TYPE = 200;

/** Where two types must agree. */
export interface Site {
  readonly subject: string;
  readonly span: Span;
  /** What `advice.ts` calls the construct. */
  readonly topic?: string;
  /** Those of a call. Otherwise the advice is about what was found. */
  readonly operands?: readonly Operand[];
  /** The expression whose type is the expected one. */
  readonly model?: Origin;
  /** The callee. That it expects what it does needs no note. */
  readonly callee?: Span;
  /** In place of what `advice.ts` would say. */
  readonly advice?: string;
  /** Stands in place of "SUBJECT: expected ..., found ...". */
  readonly headline?: string;
}

/** Whether the types agree. */
export function expectType(scope: Scope, expected: Type, found: Type, site: Site): boolean {
  const clash = unify(expected, found);
  if (clash) reportClash(scope, clash, () => mismatch(clash, expected, found, site));
  return !clash;
}

export function reportClash(
  scope: Scope,
  { left, right }: Clash,
  word: () => Diagnostic | undefined,
): void {
  // A name that was applied by accident is one mistake, however often its function is called.
  const culprits = [left, right].map((type) =>
    type.origin?.what === BARE_CALL ? type.origin : type,
  );
  const error = (scope.faults?.isFirstMismatch(...culprits) ?? true) && word();
  if (error) report(scope, error);
}

export function mismatch(clash: Clash, expected: Type, found: Type, site: Site): Diagnostic {
  const { subject, span, topic = "", operands = [{ type: found, span }], model, callee } = site;
  const show = describer([expected, found], clash);
  const headline = site.headline ?? `${subject}: expected ${show(expected)}, found ${show(found)}`;
  const advice =
    site.advice ?? adviceFor({ topic, operands, clash, expected, found, span, model: model?.span });
  const related: Related[] = [];
  const shown = [span, ...operands.map((operand) => operand.span), callee ?? []].flat();
  const note = (origin: Origin | undefined, say: (what: string) => string): void => {
    if (
      !origin ||
      shown.some((place) => contains(place, origin.span) || contains(origin.span, place))
    )
      return;
    related.push({ message: say(origin.what), span: origin.span });
    shown.push(origin.span);
  };
  note(model, (what) => `${what} is ${show(expected)}`);
  for (const part of [clash.left, clash.right]) {
    const whole = operands.find(({ type }) => resolve(type) === part);
    const name = whole && /^[a-z_]\w*$/i.exec(textOf(whole.span).trim());
    const isExpected = part === clash.left && !site.headline && !model;
    note(part.origin, (what) => {
      if (name) return `\`${name[0]}\` is ${show(part)} because of ${what}`;
      return `${show(part)} ${isExpected ? "is expected because of" : "comes from"} ${what}`;
    });
  }
  return new Diagnostic("type", advice ? `${headline}; ${advice}` : headline, span, related);
}

/** Prints types for a message, where a variable of a class reads better as its members. */
export function describer(types: readonly Type[], clash?: Clash): (type: Type) => string {
  const printer = new TypePrinter(types);
  return (type) => {
    const known = resolve(type);
    if (known.kind === "variable" && known.typeClass !== "any") {
      const members = CLASS_MEMBERS[known.typeClass].join(", ").replace(/, (?=\w+$)/, " or ");
      return known.typeClass === "number" ? "a number" : members;
    }
    const whole = printer.item(known);
    const text = whole.length > LONGEST_TYPE ? `${whole.slice(0, LONGEST_TYPE)}...` : whole;
    const isFunction = known.kind === "constructed" && known.head === "arrow";
    const classes = printer.constraints({ trivial: false, within: known });
    const context =
      classes.length > 0 && clash?.kind === "class" && !isFunction
        ? ` (with ${classes.join("; ")})`
        : "";
    return `${isFunction ? "a function " : ""}${text}${context}`;
  };
}
