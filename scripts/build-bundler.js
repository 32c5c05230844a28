// What every bundle shares: esbuild, imports of text, and writing into dist/.
import { build } from "esbuild";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { dirname, relative, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { headersForEsbuild } from "./build-headers.js";

export const root = fileURLToPath(new URL("..", import.meta.url));
export const dist = resolve(root, "dist");

export const FOR_NODE = { platform: "node", target: "node20" };
export const FOR_BROWSERS = { platform: "browser", target: "es2023" };

/** The text of `entry` with everything it imports. */
export async function bundle(entry, { plugins = [], ...options }) {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: [entry],
    bundle: true,
    write: false,
    plugins: [embedText, headersForEsbuild, ...plugins],
    ...options,
  });
  return outputFiles[0].text;
}

/** A run that starts meanwhile finds the old file or the new, never half of one. */
export async function install(name, contents) {
  const path = resolve(dist, name);
  await mkdir(dirname(path), { recursive: true });
  await writeFile(`${path}.${process.pid}`, contents);
  await rename(`${path}.${process.pid}`, path);
}

const standalones = new Map();

function standaloneText(path) {
  const options = { ...FOR_NODE, format: "iife", globalName: "nessie", external: ["webgpu"] };
  if (!standalones.has(path)) standalones.set(path, bundle(path, options));
  return standalones.get(path);
}

/** The imports that src/text-imports.d.ts declares. */
const embedText = {
  name: "embed-text",
  setup(builder) {
    builder.onResolve({ filter: /\?(raw|bundle)$/ }, ({ path, resolveDir }) => {
      const [file, namespace] = path.split("?");
      return { path: relative(root, resolve(resolveDir, file)), namespace };
    });
    for (const [namespace, read] of Object.entries({ raw: readFile, bundle: standaloneText })) {
      builder.onLoad({ filter: /./, namespace }, async ({ path }) => ({
        contents: await read(resolve(root, path)),
        loader: "text",
      }));
    }
  },
};

export const HIGHS_WASM = fileURLToPath(import.meta.resolve("highs/runtime"));

/** Bundles HiGHS without its code for Node. `locate` is the text of a function that gives its WebAssembly's URL. */
export function highsForBrowsers(locate) {
  const loader = fileURLToPath(import.meta.resolve("highs"));
  const contents = `import start from ${JSON.stringify(loader)};
    export default (options) => start({ ...options, locateFile: ${locate} });`;
  return {
    name: "highs-for-browsers",
    setup(builder) {
      builder.onResolve({ filter: /^highs$/ }, () => ({ path: "highs", namespace: "located" }));
      builder.onLoad({ filter: /./, namespace: "located" }, () => ({ contents, resolveDir: root }));
      builder.onResolve({ filter: /^node:/ }, ({ path, importer }) =>
        importer === loader ? { path, namespace: "absent" } : undefined,
      );
      builder.onLoad({ filter: /./, namespace: "absent" }, () => ({ contents: "" }));
    },
  };
}
