// Bundles the command line, with the library and the runtimes embedded as text.
// One file starts several times faster than the modules of Chevrotain do.
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import { readdir, readFile, rm } from "node:fs/promises";
import { resolve } from "node:path";
import { promisify } from "node:util";
import { bundle, dist, FOR_NODE, install, root } from "./build-bundler.js";
import { buildPictures, plotsApart } from "./build-pictures.js";

// A cached script cannot `import()`, and these packages cannot be required, so start.js imports them when they are needed.
const borrowImport = {
  name: "borrow-import",
  setup(builder) {
    builder.onLoad(
      { filter: /(runtime.node.gpu|src.data.(arrow|parquet))\.ts$/ },
      async ({ path }) => ({
        contents: (await readFile(path, "utf8")).replace(
          /(?<!typeof )\bimport\("/g,
          'importModule("',
        ),
        loader: "ts",
      }),
    );
  },
};

export async function buildCli() {
  const text = await bundle("src/cli/main.ts", {
    ...FOR_NODE,
    format: "cjs",
    supported: { "dynamic-import": false },
    external: [
      "highs",
      "./explorer.html",
      "./window-server.cjs",
      "@resvg/resvg-wasm",
      "dejavu-fonts-ttf",
    ],
    plugins: [borrowImport, plotsApart],
  });
  const digest = createHash("sha256").update(text).digest("hex").slice(0, 16);
  await install(
    "bundle.js",
    `/* ${digest} */ (function (module, require, importModule) {\n${text}})`,
  );
  await install("cli.js", await readFile(resolve(root, "scripts/start.js")));
  await Promise.all([renewCodeCache(digest), buildPictures()]);
}

async function renewCodeCache(digest) {
  const stale = (await readdir(dist)).filter(
    (name) => name.endsWith(".cache") && !name.includes(digest),
  );
  await Promise.all(stale.map((name) => rm(resolve(dist, name), { force: true })));
  // What one compilation has run is what the cache holds.
  const warmUp = ["compile", "examples/quicksort.nesl", "--target", "c", "-o", "-"];
  const env = { ...process.env, NESSIE_WRITE_CODE_CACHE: "1" };
  await promisify(execFile)(process.execPath, ["bin/nessie-ts.js", ...warmUp], { cwd: root, env });
}
