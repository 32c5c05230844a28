/** Lays text out in a box, in a fixed-width font whose characters take 6 by 12 pixels. */
import { escaped } from "../markup.ts";
import type { Point, Rect } from "./paths.ts";

export const FONT = `font-family="'DejaVu Sans Mono', Menlo, 'Liberation Mono', monospace" font-size="10"`;

const [CHAR_WIDTH, LINE_HEIGHT] = [6, 12];
/** From the middle of a line down to its baseline. */
const BASELINE = 4;
const PADDING = 3;

/** The point is the left end of the baseline. */
export function textAt([x, y]: Point, text: string, box: Rect): string {
  const isNear =
    x < box.x + box.width &&
    x + CHAR_WIDTH * text.length > box.x &&
    y > box.y - LINE_HEIGHT &&
    y < box.y + box.height + LINE_HEIGHT;
  return isNear ? `<text x="${Math.round(x)}" y="${Math.round(y)}">${escaped(text)}</text>` : "";
}

export function centredText(text: string, box: Rect): string {
  return textAt(
    [box.x + (box.width - CHAR_WIDTH * [...text].length) / 2, middleOf(box)],
    text,
    box,
  );
}

export function leftText(text: string, box: Rect): string {
  return textAt([box.x + PADDING, middleOf(box)], text, box);
}

/** Wraps between words, and within one that is longer than a line. `@` breaks a line. */
export function paragraph(text: string, box: Rect): string {
  const room = Math.max(1, Math.floor((box.width - 2 * PADDING) / CHAR_WIDTH));
  const line = new RegExp(`\\S.{0,${room - 1}}(?= |$)|\\S{${room}}`, "gu");
  return text
    .split("@")
    .flatMap((part) => part.trim().replace(/\s+/g, " ").match(line) ?? [""])
    .map((words, k) => textAt([box.x + PADDING, box.y + LINE_HEIGHT * (k + 1)], words, box))
    .join("");
}

function middleOf({ y, height }: Rect): number {
  return y + height / 2 + BASELINE;
}
