/**
 * A statement that cannot be read. Layout shows where it ends, and its first words what it defines.
 *
 *   def cube(x):             stands for   function cube(?) = ?;
 *       return x ** 3
 *   cube(2);                 is the next statement
 */
import type { Name, Statement } from "../syntax/ast.ts";
import { HOLE, tuple } from "../syntax/sugar.ts";
import { RESERVED } from "./mistakes.ts";
import { beginsOperand, isTerminator } from "./kinds.ts";
import type { Place } from "./place.ts";

const isName = (place: Place): boolean => place.is(["Name", ...RESERVED.keys()].join(" "));

/** What stands for the statement: its names, with nothing known of them. */
export function outline(start: Place): Statement | undefined {
  const past = (isPart: (place: Place) => boolean): Place[] => {
    const places: Place[] = [];
    for (let p = start; isPart(p) && (p.isFirst || !p.beginsLine); p = p.at(p.k + 1))
      places.push(p);
    return places;
  };
  const pattern = past((p) => isName(p) || p.is("( ) , let"));
  const words = past((p) => isName(p) || p.is("function datatype"));
  const isKeyword = start.is("function datatype");
  const isBinding = !isKeyword && start.is("=", pattern.length);
  const isForeign = words.length > 1 && !/^(for|while|print|return)/i.test(start.rest);
  const defined = isBinding
    ? pattern
    : isKeyword
      ? words.slice(1, 2)
      : isForeign
        ? words.slice(-1)
        : [];
  const names = defined.filter(isName).map((place): Name => {
    return { kind: "name", name: place.token()?.image.toLowerCase() ?? HOLE, span: place.span };
  });
  if (names.length === 0) return undefined;
  const [{ name }] = names;
  const span = { ...start.span, end: names[names.length - 1].span.end };
  const hole: Name = { kind: "name", name: HOLE, span };
  if (/^(datatype|class|struct|type|data)\b/i.test(start.rest) && words.length > 1) {
    const type = { kind: "named", name: HOLE, args: [], span } as const;
    return {
      kind: "datatype",
      name: names[names.length - 1].name,
      signature: { type, context: [] },
      span,
    };
  }
  if (isBinding) return { kind: "binding", pattern: tuple(names, span), value: hole, span };
  return { kind: "function", name, parameters: [hole], defaults: [], body: hole, span };
}

/** `open` has the numbers of the brackets and `let`s that are open before it. */
export function beginsStatement(place: Place, open: readonly number[]): boolean {
  const { draft, k, first } = place;
  const followsTerminator = isTerminator(place.token(-1));
  if (draft.indentation(k) > draft.indentation(first)) return false;
  if (place.is("function datatype")) return place.beginsLine || followsTerminator;
  if (!beginsOperand(place.token()) || /^(elif|end)\b/i.test(place.rest)) return false;
  if (!followsTerminator) return place.beginsLine && place.followsOperand;
  return !open.some(
    (i) => !place.at(i).is("if") && place.at(i).isClosed && (place.at(i).closer?.k ?? 0) >= k,
  );
}
