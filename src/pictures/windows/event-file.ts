/**
 * Reads the file of `--events`, which has an event on each line.
 *
 *   version 1
 *   button step              # by its name
 *   click 120 80             # at a pixel, from the window's lower left corner
 *   shift click plot 0.5 2   # in a box, in its units
 *   drag plot 0.75 3         # where that click is released
 *   key q                    # over the newest box, unless a place follows
 *   idle 50                  # so many polls find nothing
 */
import { Diagnostic } from "../../source/diagnostic.ts";
import type { SourceFile, Span } from "../../source/span.ts";
import { CONTROL, SHIFT, type Action } from "./events.ts";

const VERSION = "1";

export interface Word {
  readonly text: string;
  readonly span: Span;
}

export type Line =
  | { readonly kind: "idle"; readonly polls: number }
  | (Action & {
      /** Whose units the point is in. Without it, they are pixels. */
      readonly part?: { readonly among: "box" | "button" | "box or button"; readonly name?: Word };
    });

const MODIFIERS = new Map([
  ["shift", SHIFT],
  ["control", CONTROL],
  ["ctrl", CONTROL],
]);
const MOUSE_BUTTONS = new Map([
  ["left", 1],
  ["middle", 2],
  ["right", 3],
]);
const KEY_NAMES = new Map([
  ["space", 32],
  ["tab", 9],
  ["enter", 13],
  ["escape", 27],
  ["backspace", 8],
  ["delete", 127],
]);
const NUMBER = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

export function refuse(message: string, span: Span): never {
  throw new Diagnostic("input", message, span);
}

export function readEvents(file: SourceFile): Line[] {
  const lines: Line[] = [];
  let start = 0;
  for (const [k, text] of file.text.split("\n").entries()) {
    const words = wordsOf(text, { file, start, end: start, line: k + 1, column: 1 });
    start += text.length + 1;
    if (words.length === 0) continue;
    if (words[0].text.toLowerCase() !== "version") lines.push(lineOf(words));
    else if (words.length !== 2 || words[1].text !== VERSION)
      refuse(`this release reads events of version ${VERSION}`, joined(words).span);
  }
  return lines;
}

/** A word may be in double quotes, with a backslash before any that it holds. */
function wordsOf(line: string, at: Span): Word[] {
  const words: Word[] = [];
  for (const { 0: written, 1: quoted, index } of line.matchAll(/"((?:[^"\\]|\\.)*)"|\S+/g)) {
    if (written.startsWith("#")) break;
    const span = {
      ...at,
      start: at.start + index,
      end: at.start + index + written.length,
      column: index + 1,
    };
    const isQuoted = (quoted as string | undefined) !== undefined;
    if (!isQuoted && written.startsWith('"')) refuse("this quote is not closed", span);
    words.push({ text: isQuoted ? quoted.replace(/\\(.)/g, "$1") : written, span });
  }
  return words;
}

function joined(words: readonly Word[]): Word {
  const text = words.map((word) => word.text).join(" ");
  return { text, span: { ...words[0].span, end: words[words.length - 1].span.end } };
}

function lineOf(words: readonly Word[]): Line {
  let [state, code, next] = [0, 1, 0];
  for (; next < words.length - 1; next++) {
    const prefix = words[next].text.toLowerCase();
    if (!MODIFIERS.has(prefix) && !MOUSE_BUTTONS.has(prefix)) break;
    state |= MODIFIERS.get(prefix) ?? 0;
    code = MOUSE_BUTTONS.get(prefix) ?? code;
  }
  const [verb, ...operands] = words.slice(next);
  const lacks = (what: string, example: string): never =>
    refuse(`\`${verb.text}\` needs ${what}, as in \`${example}\``, joined(words).span);
  const [x, y] = [0, 0];
  switch (verb.text.toLowerCase()) {
    case "button":
      if (operands.length === 0) lacks("a name", "button quit");
      return {
        kind: "press",
        x,
        y,
        state,
        code,
        part: { among: "button", name: joined(operands) },
      };
    case "click":
    case "drag": {
      if (operands.length < 2) lacks("x and y", `${verb.text} 120 80`);
      const kind = verb.text.toLowerCase() === "click" ? "press" : "release";
      return { kind, state, code, ...placeOf(operands, "box") };
    }
    case "key": {
      if (operands.length === 0) lacks("a character", "key q");
      const [key, ...place] = operands;
      const action = { kind: "key", x, y, state, code: codeOf(key) } as const;
      if (place.length > 1 && NUMBER.test(place[place.length - 1].text))
        return { ...action, ...placeOf(place, "box or button") };
      return {
        ...action,
        part: { among: "box or button", name: place.length > 0 ? joined(place) : undefined },
      };
    }
    case "idle":
      if (operands.length !== 1 || !/^\d+$/.test(operands[0].text)) lacks("a count", "idle 50");
      return { kind: "idle", polls: Number(operands[0].text) };
    default:
      return refuse("an event starts with `button`, `click`, `drag`, `key` or `idle`", verb.span);
  }
}

function placeOf(
  words: readonly Word[],
  among: "box" | "box or button",
): Pick<Action, "x" | "y"> & Pick<Extract<Line, Action>, "part"> {
  const [x, y] = words
    .slice(-2)
    .map(({ text, span }) =>
      NUMBER.test(text) && Number.isFinite(Number(text))
        ? Number(text)
        : refuse("expected a number, such as 12 or -0.5", span),
    );
  return { x, y, part: words.length > 2 ? { among, name: joined(words.slice(0, -2)) } : undefined };
}

function codeOf({ text, span }: Word): number {
  if (/^[ -~]$/.test(text)) return text.charCodeAt(0);
  const names = [...KEY_NAMES.keys()].join(", ");
  return (
    KEY_NAMES.get(text.toLowerCase()) ??
    refuse(`a key is one ASCII character, or one of ${names}`, span)
  );
}
