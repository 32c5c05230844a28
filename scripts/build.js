// Bundles the command line into dist/cli.js, with the library and the runtimes embedded as text.
// One file starts several times faster than the modules of Chevrotain do.
import { build } from "esbuild";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import { fileURLToPath } from "node:url";

const root = fileURLToPath(new URL("..", import.meta.url));
const common = {
  absWorkingDir: root,
  bundle: true,
  write: false,
  platform: "node",
  target: "node20",
};

async function standaloneText(path) {
  const options = {
    entryPoints: [path],
    format: "iife",
    globalName: "nessie",
    external: ["webgpu"],
    plugins: [embedText],
  };
  return (await build({ ...common, ...options })).outputFiles[0].text;
}

const embedText = {
  name: "embed-text",
  setup(builder) {
    builder.onResolve({ filter: /\?(raw|bundle)$/ }, ({ path, resolveDir }) => {
      const [file, mode] = path.split("?");
      return { path: resolve(resolveDir, file), suffix: `?${mode}` };
    });
    builder.onLoad({ filter: /./ }, async ({ path, suffix }) => {
      if (!suffix) return undefined;
      return {
        contents: await (suffix === "?raw" ? readFile(path) : standaloneText(path)),
        loader: "text",
      };
    });
  },
};

const { outputFiles } = await build({
  ...common,
  entryPoints: ["src/cli/main.ts"],
  format: "esm",
  external: ["webgpu", "commander", "highs"],
  plugins: [embedText],
});

// A run that starts meanwhile finds the old bundle or the new, never half of one.
const target = resolve(root, "dist/cli.js");
await mkdir(resolve(root, "dist"), { recursive: true });
await writeFile(`${target}.${process.pid}`, outputFiles[0].contents);
await rename(`${target}.${process.pid}`, target);
