// Bundles the library's entry point, once for Node and once for browsers.
import { existsSync } from "node:fs";
import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import {
  bundle,
  FOR_BROWSERS,
  FOR_NODE,
  HIGHS_WASM,
  highsForBrowsers,
  install,
  root,
} from "./build-bundler.js";

const ENTRY = "src/index.ts";

async function forNode() {
  const options = { ...FOR_NODE, format: "esm", external: ["webgpu", "highs"] };
  await install("index.js", await bundle(ENTRY, options));
}

async function forBrowsers() {
  // This is the form in which an application's own bundler recognises a file that it must copy.
  const highs = highsForBrowsers('() => new URL("./highs.wasm", import.meta.url).href');
  await install(
    "browser.js",
    await bundle(ENTRY, { ...FOR_BROWSERS, format: "esm", plugins: [highs] }),
  );
  await install("highs.wasm", await readFile(HIGHS_WASM));
}

export async function buildLibrary() {
  if (existsSync(resolve(root, ENTRY))) await Promise.all([forNode(), forBrowsers()]);
}
