/**
 * What `stdlib/windows.nesl` asks of a screen, as ints.
 *
 * | Request                   | Data                          | Reply                          |
 * | ------------------------- | ----------------------------- | ------------------------------ |
 * | open                      | width, height, colour, title  | the window's number, from 1    |
 * | close                     | window                        |                                |
 * | poll, wait                | window, parts                 | an event, or nothing           |
 * | drag                      | pen, a point, one part        | an event, nothing, or `STAYED` |
 * | fill                      | pen                           |                                |
 * | points, lines, segments   | pen, points                   |                                |
 * | polygon                   | pen, points                   |                                |
 * | arrow                     | pen, head's size, two points  |                                |
 * | string                    | pen, a point, text            |                                |
 * | button                    | pen, text                     |                                |
 * | centered, left, paragraph | pen, text                     |                                |
 *
 * A pen is a window, the rect of a box, a colour, and a width, or for the last row the box's colour.
 * A point is the bits of two 32-bit floats, in pixels from the window's lower left corner. A part, which is
 * a box or a button, is 1 for a button, its name's length, and its name. A program repeats `wait` and
 * `drag` until they have a reply, so a screen need never block.
 */
import { functionsOf } from "../../frontend/mono/traverse.ts";
import type { TypedProgram } from "../../frontend/program.ts";

/** `runtime/c/io/system.h` knows that those from `Fill` on have no reply. */
export enum Request {
  Open,
  Close,
  Poll,
  Wait,
  Drag,
  Fill,
  Points,
  Lines,
  Segments,
  Polygon,
  Arrow,
  String,
  Button,
  Centered,
  Left,
  Paragraph,
}

export const isInput = (request: Request): boolean =>
  request >= Request.Poll && request <= Request.Drag;
export const isDrawing = (request: Request): boolean => request >= Request.Fill;

export const PEN_LENGTH = 7;

/** The reply for a drag that ended where it began. */
export const STAYED = [0];

export function opensWindows({ monomorphic }: TypedProgram): boolean {
  return functionsOf(monomorphic).some(({ name, span }) => name === "w_make_window" && !span);
}

export interface Part {
  readonly name: string;
  readonly isButton: boolean;
}

/** The boxes and buttons that a request for input lists, newest first. */
export function partsIn(request: Request, data: Int32Array): Part[] {
  const parts: Part[] = [];
  for (let at = request === Request.Drag ? PEN_LENGTH + 2 : 1; at < data.length;) {
    const [isButton, length] = [data[at] === 1, data[at + 1]];
    parts.push({ isButton, name: textIn(data.subarray(at + 2, (at += 2 + length))) });
  }
  return parts;
}

export function textIn(codes: Int32Array): string {
  return new TextDecoder().decode(new Uint8Array(codes));
}
