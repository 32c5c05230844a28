/**
 * What one window shows, as a list of marks that becomes an SVG.
 *
 *   fill, red points, red points, text    <svg><g fill="#f00"><path d="M…M…"/></g><g><text>…</svg>
 *
 * An animation must not make the list grow for ever. So clearing a box drops the marks in it, a shape
 * replaces the same shape drawn earlier, and inverting twice drops both.
 */
import { escaped } from "../markup.ts";
import { centredText, FONT, leftText, paragraph, textAt } from "./lettering.ts";
import {
  arrowOutline,
  linesPath,
  polygonPath,
  squaresPath,
  type Point,
  type Rect,
} from "./paths.ts";
import { PEN_LENGTH, Request, textIn } from "./requests.ts";

const [GREYS, BLACK, WHITE, XOR] = [-1, 0, 63, 64];

/** Below this brightness, of 255, a button reads better in white. */
const DARK = 110;

/** The data of a path, which may be joined to that of its neighbours, or else whole elements. */
type Shape = { readonly path: string; readonly stroke?: number } | { readonly elements: string };

interface Mark {
  readonly box: Rect;
  readonly colour: number;
  readonly shape: Shape;
}

export class Scene {
  readonly width: number;
  readonly height: number;
  readonly title: string;
  private readonly background: number;
  /** In the order of drawing, by what they cover. */
  private readonly marks = new Map<string, Mark>();
  private readonly boxes = new Map<string, { readonly box: Rect; readonly keys: Set<string> }>();
  /** Two inversions cancel only if this is the same for both. */
  private opaqueMarks = 0;
  private rendered?: string;

  /** Takes the data of an `open` request. */
  constructor(data: Int32Array) {
    [this.width, this.height] = [Math.max(1, data[0]), Math.max(1, data[1])];
    this.background = data[2];
    this.title = textIn(data.subarray(3));
  }

  /** The points that the ints stand for, with y turned down. */
  pointsIn(ints: Int32Array): Point[] {
    const floats = new Float32Array(ints.buffer, ints.byteOffset, ints.length);
    return Array.from({ length: floats.length / 2 }, (_, k) => [
      floats[2 * k],
      this.height - floats[2 * k + 1],
    ]);
  }

  draw(request: Request, data: Int32Array): void {
    const [, x, bottom, width, height, colour, size] = data;
    if (width <= 0 || height <= 0) return;
    const box = { x, y: this.height - bottom - height, width, height };
    const rest = data.subarray(PEN_LENGTH);
    const stroke = Math.max(1, size);
    const add = (shape: Shape): void => this.add({ box, colour, shape });
    const polygon = (path: string): void =>
      add({ elements: path && `<path d="${path}" fill-rule="evenodd"/>` });
    switch (request) {
      case Request.Fill:
        return this.fill(box, colour);
      case Request.Points:
        return add({ path: squaresPath(this.pointsIn(rest), stroke, box) });
      case Request.Lines:
      case Request.Segments:
        return add({
          stroke,
          path: linesPath(this.pointsIn(rest), request === Request.Lines ? 1 : 2, stroke, box),
        });
      case Request.Polygon:
        return polygon(polygonPath(this.pointsIn(rest), box));
      case Request.Arrow:
        return polygon(
          polygonPath(
            arrowOutline(this.pointsIn(rest.subarray(2)), stroke, [rest[0], rest[1]]),
            box,
            10,
          ),
        );
      case Request.String:
        return add({
          elements: textAt(this.pointsIn(rest.subarray(0, 2))[0], textIn(rest.subarray(2)), box),
        });
      case Request.Button:
        return this.button(box, colour, textIn(rest));
      default: {
        const layOut =
          request === Request.Centered
            ? centredText
            : request === Request.Left
              ? leftText
              : paragraph;
        this.fill(box, size);
        return add({ elements: layOut(textIn(rest), box) });
      }
    }
  }

  /** Edges are not smoothed, so that drawing in the background's colour erases, as on X11. */
  svg(): string {
    const { width, height } = this;
    return (this.rendered ??= [
      `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" viewBox="0 0 ${width} ${height}" ${FONT} xml:space="preserve" stroke-linecap="round" stroke-linejoin="round" shape-rendering="crispEdges" style="isolation:isolate">`,
      `<title>${escaped(this.title)}</title>`,
      `<rect width="${width}" height="${height}" fill="${this.paint(this.background)}"/>`,
      ...runsOf(this.marks.values()).map((run) => this.group(run)),
      "</svg>\n",
    ].join("\n"));
  }

  private fill(box: Rect, colour: number): void {
    if (colour !== XOR)
      for (const { box: other, keys } of this.boxes.values()) {
        if (!contains(box, other)) continue;
        for (const key of keys) this.marks.delete(key);
        keys.clear();
      }
    this.add({ box, colour, shape: { elements: `<rect ${placed(box)}/>` } });
  }

  private button(box: Rect, colour: number, name: string): void {
    this.fill(box, colour);
    const [red, green, blue] = this.partsOf(colour);
    const ink = 0.3 * red + 0.6 * green + 0.1 * blue < DARK ? WHITE : BLACK;
    const face = `<rect ${placed(box)} fill-opacity="0" stroke="#000" stroke-width="2"/>`;
    const elements = `<g role="button" aria-label="${escaped(name)}">${face}${centredText(name, box)}</g>`;
    this.add({ box, colour: ink, shape: { elements } });
  }

  private add(mark: Mark): void {
    const { box, colour, shape } = mark;
    const text = "path" in shape ? shape.path && `${shape.stroke} ${shape.path}` : shape.elements;
    if (text === "") return;
    this.rendered = undefined;
    const place = placed(box);
    const key = `${colour === XOR ? this.opaqueMarks : ""} ${place} ${text}`;
    if (colour !== XOR) this.opaqueMarks++;
    if (this.marks.delete(key) && colour === XOR) return;
    this.marks.set(key, mark);
    const within = this.boxes.get(place) ?? { box, keys: new Set<string>() };
    this.boxes.set(place, within);
    within.keys.add(key);
  }

  /** An inner `svg` clips, and needs no id that could clash with another in a page. */
  private group(run: readonly Mark[]): string {
    const [{ box, colour, shape }] = run;
    const paint = this.paint(colour);
    const text = run
      .map((mark) => ("path" in mark.shape ? mark.shape.path : mark.shape.elements))
      .join("");
    const stroke =
      "path" in shape && shape.stroke
        ? ` fill="none" stroke="${paint}" stroke-width="${shape.stroke}"`
        : "";
    const contents = "path" in shape ? `<path d="${text}"${stroke}/>` : text;
    const clipped = `<svg ${placed(box)} viewBox="${box.x} ${box.y} ${box.width} ${box.height}" fill="${paint}">${contents}</svg>`;
    return colour === XOR ? `<g style="mix-blend-mode:difference">${clipped}</g>` : clipped;
  }

  private partsOf(colour: number): number[] {
    const bits = colour === XOR ? WHITE : colour & WHITE;
    if (this.background === GREYS) return Array<number>(3).fill(Math.round((255 * bits) / WHITE));
    return [bits & 3, bits >> 4, (bits >> 2) & 3].map((part) => 85 * part);
  }

  private paint(colour: number): string {
    return `#${this.partsOf(colour)
      .map((part) => part.toString(16).padStart(2, "0"))
      .join("")}`;
  }
}

function placed({ x, y, width, height }: Rect): string {
  return `x="${x}" y="${y}" width="${width}" height="${height}"`;
}

function contains(outer: Rect, { x, y, width, height }: Rect): boolean {
  return (
    x >= outer.x &&
    y >= outer.y &&
    x + width <= outer.x + outer.width &&
    y + height <= outer.y + outer.height
  );
}

/** Neighbouring marks that can be one group. */
function runsOf(marks: Iterable<Mark>): Mark[][] {
  const runs: Mark[][] = [];
  let last = "";
  for (const mark of marks) {
    const { box, colour, shape } = mark;
    const style = `${placed(box)} ${colour} ${"path" in shape && shape.stroke}`;
    if (style === last && colour !== XOR) runs[runs.length - 1].push(mark);
    else runs.push([mark]);
    last = style;
  }
  return runs;
}
