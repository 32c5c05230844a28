/**
 * Shapes as the data of SVG paths, cut to a box and moved to whole pixels so that they are sharp.
 *
 *   the segment from (-1e9, 5) to (3, 5), in a box at (0, 0)    M-1.5 5.5L3.5 5.5
 *
 * Renderers fail on huge coordinates, which zooming makes, so shapes are cut here, a little outside
 * the box; the SVG clips the rest. Whatever has a coordinate that is not finite is left out.
 */

export type Point = readonly [x: number, y: number];

/** In SVG's pixels, where y points down. */
export interface Rect {
  readonly x: number;
  readonly y: number;
  readonly width: number;
  readonly height: number;
}

/** A coordinate that rounding has left this far below a pixel is in it. */
const SLACK = 1 / 256;

const isFinitePoint = ([x, y]: Point): boolean => Number.isFinite(x + y);

/** The corner of a point's pixel. A point on the right or the top edge goes into the box. */
function pixelOf([x, y]: Point, box: Rect): Point {
  const right = box.x + box.width;
  return [
    Math.abs(x - box.x) <= 0.5
      ? box.x
      : Math.abs(x - right) <= 0.5
        ? right - 1
        : Math.floor(x + SLACK),
    Math.abs(y - box.y) <= 0.5
      ? box.y
      : Math.abs(y - box.y - box.height) <= 0.5
        ? box.y + box.height - 1
        : Math.ceil(y - SLACK) - 1,
  ];
}

/** Squares that overlap or touch in a row become one rectangle. */
export function squaresPath(points: readonly Point[], side: number, box: Rect): string {
  const edges = edgesAround(box, side);
  const rows = new Map<number, number[]>();
  for (const point of points) {
    if (!edges.every((edge) => depthInside(edge, point) >= 0)) continue;
    const [x, y] = pixelOf(point, box);
    if (!rows.get(y)?.push(x)) rows.set(y, [x]);
  }
  let path = "";
  for (const [y, unsorted] of rows) {
    const xs = unsorted.sort((a, b) => a - b);
    for (let first = 0, last = 0; first < xs.length; first = ++last) {
      while (xs[last + 1] <= xs[last] + side) last++;
      const width = xs[last] - xs[first] + side;
      path += `M${xs[first] - (side >> 1)} ${y - (side >> 1)}h${width}v${side}h${-width}z`;
    }
  }
  return path;
}

/** Joins each point to the next or, with a `step` of 2, each pair of points. */
export function linesPath(points: readonly Point[], step: 1 | 2, width: number, box: Rect): string {
  const edges = edgesAround(box, width + 1);
  const centre = (width % 2) / 2;
  const place = (point: Point): string => {
    const [x, y] = pixelOf(point, box);
    return `${x + centre} ${y + centre}`;
  };
  const drawn = new Set<string>();
  let [path, last] = ["", ""];
  for (let k = 0; k + 1 < points.length; k += step) {
    const ends = cutSegment(points[k], points[k + 1], edges);
    if (!ends) continue;
    const [from, to] = ends.map(place);
    if (drawn.size === drawn.add(`${from} ${to}`).size) continue;
    path += from === last ? `L${to}` : `M${from}L${to}`;
    last = to;
  }
  return path;
}

/** Sutherland and Hodgman's clipping. Corners on whole pixels leave no seams between neighbours. */
export function polygonPath(points: readonly Point[], box: Rect, stepsPerPixel = 1): string {
  let corners = points.filter(isFinitePoint);
  for (const edge of edgesAround(box, 1))
    corners = corners.flatMap((to, k, all) => {
      const from = all[(k || all.length) - 1];
      const [wasInside, isInside] = [from, to].map((point) => depthInside(edge, point) >= 0);
      return [
        ...(wasInside === isInside ? [] : [crossing(from, to, edge)]),
        ...(isInside ? [to] : []),
      ];
    });
  const rounded = (value: number): number => Math.round(value * stepsPerPixel) / stepsPerPixel;
  const places = corners.map((corner) => corner.map(rounded).join(" "));
  return places.length < 3
    ? ""
    : `M${places.filter((place, k) => place !== places[k - 1]).join("L")}z`;
}

/** The outline of an arrow, shaft and head together, so that inverting covers no pixel twice. */
export function arrowOutline([from, to]: readonly Point[], width: number, head: Point): Point[] {
  const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
  const [dx, dy] = [(to[0] - from[0]) / length, (to[1] - from[1]) / length];
  const [neck, wing] = [Math.min(head[0], length), Math.max(head[1], width) / 2];
  const side = (sign: number): Point[] =>
    [
      [length, width / 2],
      [neck, width / 2],
      [neck, wing],
    ].map(([back, out]) => [
      to[0] - back * dx - sign * out * dy,
      to[1] - back * dy + sign * out * dx,
    ]);
  return [...side(1), to, ...side(-1).reverse()];
}

interface Edge {
  readonly axis: 0 | 1;
  readonly at: number;
  /** The direction of the inside. */
  readonly sign: 1 | -1;
}

function edgesAround({ x, y, width, height }: Rect, margin: number): Edge[] {
  return [
    { axis: 0, at: x - margin, sign: 1 },
    { axis: 0, at: x + width + margin, sign: -1 },
    { axis: 1, at: y - margin, sign: 1 },
    { axis: 1, at: y + height + margin, sign: -1 },
  ];
}

function depthInside({ axis, at, sign }: Edge, point: Point): number {
  return sign * (point[axis] - at);
}

function crossing(a: Point, b: Point, { axis, at }: Edge): Point {
  // Starting from the nearer end loses the least precision.
  const [from, to] = Math.abs(a[axis] - at) < Math.abs(b[axis] - at) ? [a, b] : [b, a];
  const other =
    from[1 - axis] +
    ((at - from[axis]) / (to[axis] - from[axis])) * (to[1 - axis] - from[1 - axis]);
  return axis === 0 ? [at, other] : [other, at];
}

function cutSegment(from: Point, to: Point, edges: readonly Edge[]): Point[] | undefined {
  if (!isFinitePoint(from) || !isFinitePoint(to)) return undefined;
  const ends = [from, to];
  for (const edge of edges) {
    const [first, second] = [depthInside(edge, ends[0]) < 0, depthInside(edge, ends[1]) < 0];
    if (first && second) return undefined;
    if (first || second) ends[first ? 0 : 1] = crossing(ends[0], ends[1], edge);
  }
  return ends;
}
