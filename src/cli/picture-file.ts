/** Writes an SVG as it is, or as a PNG. The renderer and its fonts are loaded only for that. */
import { readFileSync } from "node:fs";
import type * as Resvg from "@resvg/resvg-wasm";
import { UsageError } from "./errors.ts";
import { writeAtomically } from "./files.ts";

/** A small picture gets two pixels for each of its own, so that its text is sharp. */
const [MOST_DOUBLED, MOST_PIXELS] = [1_000_000, 100_000_000];
const FONTS = ["DejaVuSans", "DejaVuSansMono"];

let renderer: Promise<typeof Resvg> | undefined;

export function isPicture(path: string | undefined): path is string {
  return /\.(svg|png)$/i.test(path ?? "");
}

export async function writePicture(
  path: string,
  svg: string,
  { doubles = false } = {},
): Promise<void> {
  if (/\.svg$/i.test(path)) return writeAtomically(path, svg);
  const [width, height] = /width="(\d+)" height="(\d+)"/.exec(svg)?.slice(1).map(Number) ?? [];
  if (width * height > MOST_PIXELS)
    throw new UsageError(
      `cannot write ${path}: ${width} by ${height} pixels are too many for a PNG; write an SVG`,
    );
  const { Resvg } = await (renderer ??= loadRenderer());
  const fontBuffers = FONTS.map((name) =>
    readFileSync(require.resolve(`dejavu-fonts-ttf/ttf/${name}.ttf`)),
  );
  const image = new Resvg(svg, {
    font: { fontBuffers, defaultFontFamily: "DejaVu Sans" },
    fitTo: { mode: "zoom", value: doubles && width * height <= MOST_DOUBLED ? 2 : 1 },
  }).render();
  writeAtomically(path, (write) => write(image.asPng()));
}

async function loadRenderer(): Promise<typeof Resvg> {
  const resvg = await import("@resvg/resvg-wasm");
  await resvg.initWasm(readFileSync(require.resolve("@resvg/resvg-wasm/index_bg.wasm")));
  return resvg;
}
