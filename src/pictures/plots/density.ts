/**
 * Many points, or lines that double back, as a bitmap of how often each pixel is hit. One hit gets a
 * strong colour, so a lone outlier shows beside a million other points.
 */
import { Bitmap, colourOf, ramp, type Colour } from "./bitmap.ts";
import { AREA, COLOURS, type Axis } from "./figure.ts";

export interface Trace {
  readonly x: Float64Array;
  readonly y: Float64Array;
}

/** Few enough for noise to compress. */
const SHADES = 24;
const { width: WIDTH, height: HEIGHT } = AREA;

/** Up to ten traces keep their colours. More, or one, are coloured by density. */
export async function densityOf(
  traces: readonly Trace[],
  axes: readonly [Axis, Axis],
  isJoined: boolean,
): Promise<{ overlay: string; note: string }> {
  const isOneLayer = traces.length === 1 || traces.length > COLOURS.length;
  const layers = (isOneLayer ? [traces] : traces.map((trace) => [trace])).map((layer, k) => {
    const hits = new Float64Array(WIDTH * HEIGHT);
    for (const trace of layer) count(trace, axes, isJoined, hits);
    const fading = (_: unknown, shade: number): Colour =>
      colourOf(COLOURS[k], 130 + (100 * shade) / SHADES);
    return shaded(hits).element(
      isOneLayer ? ramp(SHADES) : Array.from({ length: SHADES }, fading),
      AREA,
    );
  });
  const points = traces.reduce((sum, { y }) => sum + y.length, 0).toLocaleString("en");
  const note = `${points} points. ${isOneLayer ? "Brighter" : "Stronger"} is denser, on a logarithmic scale.`;
  return { overlay: (await Promise.all(layers)).join(""), note };
}

/** The axes' margins keep every point, and the square around it, inside. */
function count(
  { x, y }: Trace,
  [across, up]: readonly [Axis, Axis],
  isJoined: boolean,
  hits: Float64Array,
): void {
  const [perX, perY] = [WIDTH / (across.max - across.min), HEIGHT / (up.max - up.min)];
  for (let i = 0; i < y.length; i++) {
    const [column, row] = [(x[i] - across.min) * perX, (up.max - y[i]) * perY];
    if (Number.isNaN(column + row)) continue;
    const [dx, dy] = [(x[i + 1] - x[i]) * perX, (y[i] - y[i + 1]) * perY];
    if (isJoined && !Number.isNaN(dx + dy)) {
      const steps = Math.ceil(Math.max(Math.abs(dx), Math.abs(dy))) || 1;
      const [right, down] = [dx / steps, dy / steps];
      for (let k = 0; k < steps; k++)
        hits[((row + k * down) | 0) * WIDTH + ((column + k * right) | 0)]++;
    } else {
      const corner = ((row | 0) - 1) * WIDTH + (column | 0) - 1;
      for (let k = 0; k < 9; k++) hits[corner + ((k / 3) | 0) * WIDTH + (k % 3)]++;
    }
  }
}

function shaded(hits: Float64Array): Bitmap {
  const bitmap = new Bitmap(WIDTH, HEIGHT);
  const perLog = (SHADES - 1) / Math.log(hits.reduce((most, n) => Math.max(most, n), 16));
  hits.forEach((n, at) => (bitmap.pixels[at] = n && 1 + Math.round(Math.log(n) * perLog)));
  return bitmap;
}
