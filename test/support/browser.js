// Headless Chromium with WebGPU on SwiftShader, and a folder served to it.
import { once } from "node:events";
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { delimiter, extname, join } from "node:path";
import { chromium } from "playwright-core";

const FLAGS = [
  "--enable-unsafe-webgpu",
  "--use-webgpu-adapter=swiftshader",
  // Drawing pages through SwiftShader too would cost more than the tests do.
  "--disable-gpu-compositing",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-quic",
  "--disable-sync",
  "--no-first-run",
];
const MEDIA_TYPES = {
  ".css": "text/css",
  ".html": "text/html; charset=utf-8",
  ".js": "text/javascript; charset=utf-8",
  ".wasm": "application/wasm",
};

const executablePath =
  process.env.NESSIE_CHROMIUM ??
  ["chromium", "chromium-browser", "google-chrome"]
    .flatMap((name) => process.env.PATH.split(delimiter).map((folder) => join(folder, name)))
    .find((path) => existsSync(path));

/** Whether to skip the tests that need a browser. In CI nothing is skipped. */
export const lacksBrowser = !process.env.CI && !executablePath;

/** Playwright's browser. Starting one is slow, so share it within a file, and close it. */
export function launchBrowser() {
  if (!executablePath) throw new Error("Chromium is not on PATH, and NESSIE_CHROMIUM is not set");
  return chromium.launch({ executablePath, args: FLAGS });
}

/** Serves `folder` on 127.0.0.1, where WebGPU is allowed. `url` ends in a slash, and is always a page. */
export async function serveFolder(folder) {
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, "http://127.0.0.1");
    const path = join(folder, pathname === "/" ? "index.html" : pathname);
    const body = await readFile(path).catch(() => (pathname === "/" ? "<!doctype html>" : null));
    const type = MEDIA_TYPES[extname(path)] ?? "application/octet-stream";
    response.writeHead(body === null ? 404 : 200, { "content-type": type }).end(body);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    close: () => server.close().closeAllConnections(),
  };
}
