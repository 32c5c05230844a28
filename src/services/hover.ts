/**
 * What is under the cursor: a name, else an operator, else the innermost apply-to-each.
 *
 *   {x * 2 : x in v}        x : int        x * y : (a, a) -> a …        {…} : [int]
 */
import { INFIX, PREFIX } from "../frontend/syntax/operators.ts";
import type { Expr, Global } from "../frontend/types/tree.ts";
import { textOf } from "../source/span.ts";
import type { Analysis } from "./analysis.ts";
import { describeLibrary, describeOwn, expressionsIn, printWithin } from "./descriptions.ts";
import { placeOf } from "./places.ts";
import type { Cursor, Hover } from "./types.ts";

export function hoverAt(cursor: Cursor, analysis: Analysis): Hover | undefined {
  const { offset } = cursor;
  const name = analysis.nameAt(cursor);
  const defined = name?.defines ? name : name?.target;
  const onName = name &&
    defined && { ...describeOwn(defined, analysis), place: name.place, isApplyToEach: false };
  if (onName && offset < name.place.end) return onName;

  const checked = analysis.statementAt(cursor);
  if (!checked) return undefined;
  const around = expressionsIn(checked)
    .filter(({ span }) => span.start <= offset && offset < span.end)
    .sort((a, b) => b.span.start - a.span.start);
  for (const expr of around) {
    const found = expr.kind === "global" && onLibrary(expr, offset);
    if (found) return found;
  }
  const each = around.find(isWrittenEach);
  if (!each) return onName;
  return {
    code: `{…} : ${printWithin(checked, each.type)}`,
    doc: "",
    place: placeOf(each.span),
    isApplyToEach: true,
  };
}

function onLibrary({ slot, span, implicit }: Global, offset: number): Hover | undefined {
  if (!slot.inLibrary) return undefined;
  if (!implicit) return { ...describeLibrary(slot), place: placeOf(span), isApplyToEach: false };
  // The span of a prefix operator takes in its operand.
  const text = textOf(span).toLowerCase().replace(/^'\s*/, "");
  const isInfix = Object.hasOwn(INFIX, text);
  if (!isInfix && (PREFIX[text[0]] !== slot.name || offset > span.start)) return undefined;
  const place = placeOf(isInfix ? span : { ...span, end: span.start + 1 });
  return {
    ...describeLibrary(slot, isInfix ? `x ${text} y` : `${text[0]}x`),
    place,
    isApplyToEach: false,
  };
}

/** `{* …}` is a loop, and the apply-to-each that the parser makes for it only zips. */
function isWrittenEach({ kind, span }: Expr): boolean {
  return kind === "each" && !/^\{\s*\*/.test(textOf(span));
}
