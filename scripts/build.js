// Bundles the command line into dist/, with the library and the runtimes embedded as text.
// One file starts several times faster than the modules of Chevrotain do.
import { build } from "esbuild";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { mkdir, readdir, readFile, rename, rm, writeFile } from "node:fs/promises";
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

// A cached script cannot `import()`, and Dawn's package cannot be required, so start.js lends a hand.
const borrowImport = {
  name: "borrow-import",
  setup(builder) {
    builder.onLoad({ filter: /runtime.node.gpu\.ts$/ }, async ({ path }) => ({
      contents: (await readFile(path, "utf8")).replace(
        'import("webgpu")',
        'importModule("webgpu")',
      ),
      loader: "ts",
    }));
  },
};

const { outputFiles } = await build({
  ...common,
  entryPoints: ["src/cli/main.ts"],
  format: "cjs",
  supported: { "dynamic-import": false },
  external: ["highs"],
  plugins: [embedText, borrowImport],
});

/** A run that starts meanwhile finds the old file or the new, never half of one. */
async function install(name, text) {
  await writeFile(resolve(dist, `${name}.${process.pid}`), text);
  await rename(resolve(dist, `${name}.${process.pid}`), resolve(dist, name));
}

const dist = resolve(root, "dist");
const [{ text }] = outputFiles;
const digest = createHash("sha256").update(text).digest("hex").slice(0, 16);
await mkdir(dist, { recursive: true });
await install("bundle.js", `/* ${digest} */ (function (require, importModule) {\n${text}})`);
await install("cli.js", await readFile(resolve(root, "scripts/start.js")));

const stale = (await readdir(dist)).filter(
  (name) => name.endsWith(".cache") && !name.includes(digest),
);
await Promise.all(stale.map((name) => rm(resolve(dist, name), { force: true })));
// What one compilation has run is what the cache holds.
const warmUp = ["dist/cli.js", "compile", "examples/quicksort.nesl", "--target", "c", "-o", "-"];
const env = { ...process.env, NESSIE_WRITE_CODE_CACHE: "1" };
execFileSync(process.execPath, warmUp, { cwd: root, env, stdio: ["ignore", "ignore", "inherit"] });
