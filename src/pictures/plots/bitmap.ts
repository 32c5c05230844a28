/** A grid of palette indices as a PNG inside an SVG, for data with more items than a picture has pixels. */
import type { Area } from "./figure.ts";

export type Colour = readonly [red: number, green: number, blue: number, alpha: number];

/** Viridis (van der Walt and Smith, CC0), at each eighth. */
const VIRIDIS = [
  "#440154",
  "#472d7b",
  "#3b528b",
  "#2c728e",
  "#21918c",
  "#28ae80",
  "#5ec962",
  "#addc30",
  "#fde725",
];

/** Browsers need this for square pixels. Other renderers need the attribute, and skip a rule in `@media`. */
const SHARP = "<style>@media all{image{image-rendering:pixelated}}</style>";

export function colourOf(hex: string, alpha = 255): Colour {
  const [red, green, blue] = [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
  return [red, green, blue, alpha];
}

/** From dark to bright. */
export function ramp(shades: number): Colour[] {
  return Array.from({ length: shades }, (_, k) => {
    const at = (k / (shades - 1)) * (VIRIDIS.length - 1);
    const [from, to] = [Math.floor(at), Math.ceil(at)].map((stop) => colourOf(VIRIDIS[stop]));
    const mixed = (part: number): number =>
      Math.round(from[part] + (at % 1) * (to[part] - from[part]));
    return [mixed(0), mixed(1), mixed(2), 255];
  });
}

export class Bitmap {
  /** Row by row from the top. 0 is clear, and `k + 1` is the palette's colour `k`. */
  readonly pixels: Uint8Array;

  constructor(
    readonly width: number,
    readonly height: number,
  ) {
    this.pixels = new Uint8Array(width * height);
  }

  async element(palette: readonly Colour[], { left, top, width, height }: Area): Promise<string> {
    const png = await this.png([[0, 0, 0, 0], ...palette]);
    const data = btoa(Array.from(png, (byte) => String.fromCharCode(byte)).join(""));
    return `${SHARP}<image x="${left}" y="${top}" width="${width}" height="${height}" preserveAspectRatio="none" image-rendering="optimizeSpeed" xlink:href="data:image/png;base64,${data}"/>\n`;
  }

  private async png(palette: readonly Colour[]): Promise<Uint8Array> {
    const { width, height, pixels } = this;
    // Each row starts with its filter, which is none.
    const rows = new Uint8Array((width + 1) * height);
    for (let y = 0; y < height; y++)
      rows.set(pixels.subarray(y * width, (y + 1) * width), y * (width + 1) + 1);
    const deflated = await bytesOf(
      new Blob([rows]).stream().pipeThrough(new CompressionStream("deflate")),
    );
    const pieces = [
      Uint8Array.of(137, 80, 78, 71, 13, 10, 26, 10),
      chunk("IHDR", [...word(width), ...word(height), 8, 3, 0, 0, 0]),
      chunk(
        "PLTE",
        palette.flatMap((colour) => colour.slice(0, 3)),
      ),
      chunk(
        "tRNS",
        palette.map((colour) => colour[3]),
      ),
      chunk("IDAT", deflated),
      chunk("IEND", []),
    ];
    return bytesOf(new Blob(pieces));
  }
}

async function bytesOf(source: BodyInit): Promise<Uint8Array> {
  return new Uint8Array(await new Response(source).arrayBuffer());
}

const word = (n: number): number[] => [24, 16, 8, 0].map((shift) => (n >>> shift) & 255);

function chunk(name: string, data: ArrayLike<number>): Uint8Array<ArrayBuffer> {
  const bytes = new Uint8Array(data.length + 12);
  bytes.set([...word(data.length), ...new TextEncoder().encode(name)]);
  bytes.set(data, 8);
  let crc = -1;
  for (const byte of bytes.subarray(4, -4)) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? 0xedb88320 : 0);
  }
  bytes.set(word(~crc), data.length + 8);
  return bytes;
}
