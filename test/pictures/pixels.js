// Renders an SVG, so that a test can look at what it shows.
import { initWasm, Resvg } from "@resvg/resvg-wasm";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";

await initWasm(
  readFileSync(createRequire(import.meta.url).resolve("@resvg/resvg-wasm/index_bg.wasm")),
);

/** `at` gives a colour as `rrggbb`, with y from the top. Text is not drawn. Throws if the SVG is malformed. */
export function pixelsOf(svg) {
  const { width, height, pixels } = new Resvg(svg).render();
  const at = (x, y) =>
    Buffer.from(pixels.subarray(4 * (y * width + x), 4 * (y * width + x) + 3)).toString("hex");
  return { width, height, at };
}

export function textsOf(svg) {
  return [...svg.matchAll(/<text[^>]*>([^<]*)/g)].map(([, text]) => text);
}
