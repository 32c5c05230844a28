/**
 * A syntax error that is no known habit. The message says what is still open, and the parser goes on
 * with whichever small edit takes it furthest, as in Burke and Fisher's repair.
 *
 *   sqrt(sum(v);     expected `)`, found `;`     read as `sqrt(sum(v));`
 *   1 + * 2;         expected an expression      read as `1 + ? * 2;`
 */
import { Diagnostic } from "../../source/diagnostic.ts";
import type { Failure } from "../syntax/parser.ts";
import type { Edit } from "../../source/edits.ts";
import { isInserted } from "./draft.ts";
import { IF, inHeader } from "./habits/habit.ts";
import { CLOSERS, isTerminator, kindOf } from "./kinds.ts";
import type { Place } from "./place.ts";

/** An edit must end the statement, or let the parser take this many more tokens. */
const CONVINCING = 4;

/** In a `let` that never gets its `in`, the `;` after the last binding. */
function lastSeparator(place: Place): Place | undefined {
  const { opener } = place;
  if (!opener?.is("let") || opener.closer) return undefined;
  for (let k = place.k - 1; k > opener.k; k--) {
    if (isTerminator(place.at(k).token()) && place.at(k).isIn("let")) return place.at(k);
  }
  return undefined;
}

export function explained(place: Place, { error, wanted }: Failure): Diagnostic {
  const { opener } = place;
  const [open, found] = [kindOf(opener?.token()), kindOf(place.token())];
  const said = (message: string, note?: string): Diagnostic =>
    new Diagnostic(
      "syntax",
      message,
      error.span,
      note && opener ? [{ message: note, span: opener.span }] : [],
    );
  if (!wanted) return error;
  const isNamePlace =
    wanted === "a name" || (place.is("( , let ; EOF", -1) && place.is(", ) =", 1));
  if (isNamePlace && /^[a-z]+$/.test(found))
    return said(`\`${found}\` is reserved, so choose another name`);
  if (wanted === "`;`" && inHeader(place) && place.token())
    return said(error.message.replace("`;`", "`=`"));
  if (wanted === "an expression" && place.is("and or", -1) && place.is("< > <= >= == /="))
    return said(`${error.message}; each comparison has two sides, as in \`x > 0 and x < 9\``);
  if (opener && lastSeparator(place) && (wanted === "`=`" || place.is("function datatype EOF"))) {
    const message =
      "this `let` has no `in`; its last binding is followed by `in` and the result, as in `let y = x + 1 in y * y`";
    return new Diagnostic("syntax", message, opener.span);
  }
  if (wanted === "`else`")
    return said(
      `${error.message}; an \`if\` gives a value, so it always has an \`else\``,
      "this is the `if`",
    );
  if (wanted === "`then`")
    return said(`${error.message}; a choice is written ${IF}`, "this is the `if`");
  if (wanted === `\`${CLOSERS[open]}\``)
    return said(error.message, `this \`${open}\` is still open`);
  if (!opener && place.is(") ] }")) return said(`this \`${found}\` closes nothing`);
  if (!opener && place.is("in else then") && (place.followsOperand || place.isFirst)) {
    const membership =
      found === "in" && !place.beginsLine
        ? "; to test membership, write `any({eql(y, x) : y in xs})`"
        : "";
    const cause = place.isFirst ? "; does a `;` before it end the statement too soon?" : membership;
    return said(`this \`${found}\` has no \`${found === "in" ? "let" : "if"}\`${cause}`);
  }
  if (wanted === "`;`" && place.is("="))
    return said(
      `${error.message}; compare with \`==\`, or bind a name within an expression by \`let\``,
    );
  if (
    wanted === "an expression" &&
    place.is("+ * / ++ < > ==") &&
    place.is("( ,", -1) &&
    place.is(", )", 1)
  )
    return said(`${error.message}; as a function, an operator is quoted: \`'${found}\``);
  return error;
}

function candidates(place: Place): Edit[] {
  const wanted = place.failure?.wanted;
  if (!wanted) return [];
  const token = place.token();
  const end = place.isFirst ? place.span.start : place.at(place.k - 1).span.end;
  const missing = /^`(.+)`$/.exec(wanted)?.[1] ?? "?";
  const closer = CLOSERS[kindOf(place.opener?.token())];
  // A `;` in the middle would make a statement of what is only the rest of this one.
  const texts = [missing === ";" ? [] : missing, "else ?", "in ?", closer ?? []].flat();
  const endings = place.isFlush ? texts.map((text) => `${text};`) : [];
  const over = ({ span }: Place, text: string): Edit => ({
    start: span.start,
    end: span.end,
    text,
  });
  const separator = lastSeparator(place);
  const isReplaceable = token && !isTerminator(token) && !isInserted(token);
  return [
    ...(isTerminator(token) && !place.at(place.k + 1).isFlush ? [over(place, "")] : []),
    ...(separator ? [over(separator, "in")] : []),
    ...[...texts, ...endings].map((text) => ({ start: end, end, text })),
    ...(isReplaceable ? [over(place, ""), over(place, texts[0])] : []),
  ];
}

/** `reach` is the offset at which the parser now stops, and is infinite if it does not. */
export function bestGuess(place: Place, reach: () => number): Edit | undefined {
  const { draft } = place;
  let best: Edit | undefined;
  let furthest = place.token(CONVINCING - 1)?.startOffset ?? draft.text.length;
  for (const edit of candidates(place)) {
    const undo = draft.apply(edit);
    const offset = reach();
    undo();
    if (offset > furthest) [best, furthest] = [edit, offset];
    if (offset === Infinity) break;
  }
  return best;
}
