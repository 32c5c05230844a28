// Builds the explorer as one HTML file, since a page opened from the disk can fetch no other.
import { createHash } from "node:crypto";
import { readdir, readFile } from "node:fs/promises";
import { resolve } from "node:path";
import {
  bundle,
  FOR_BROWSERS,
  HIGHS_WASM,
  highsForBrowsers,
  install,
  root,
} from "./build-bundler.js";
import { FOR_PLOTS } from "./build-pictures.js";

const OPTIONS = { ...FOR_BROWSERS, format: "iife", minifyWhitespace: true, metafile: true };

/** Adds the folders of the packages that go into a bundle to `folders`. */
export function notePackages(folders) {
  const note = ({ metafile }) => {
    for (const path of Object.keys(metafile?.inputs ?? {}))
      folders.add(/.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0]);
    folders.delete(undefined);
  };
  return { name: "note-packages", setup: (builder) => builder.onEnd(note) };
}

/** People publish the page, so it carries the licences of what is in it. */
export async function licencesOf(folders) {
  const texts = [root, ...[...folders].sort()].map(async (folder) => {
    const read = (name) => readFile(resolve(root, folder, name), "utf8");
    const files = (await readdir(resolve(root, folder))).filter((name) =>
      /^(licen[cs]e(?!s)|notice)/i.test(name),
    );
    const { name, license } = JSON.parse(await read("package.json"));
    return [`${name}: ${license}`, ...(await Promise.all(files.map(read)))].join("\n\n");
  });
  return (await Promise.all(texts)).join("\n");
}

async function bundleWorker(packages) {
  const code = await bundle("src/explorer/worker/main.ts", {
    ...OPTIONS,
    plugins: [notePackages(packages), highsForBrowsers("() => HIGHS_URL")],
    define: { "import.meta.url": "location.href" },
  });
  // Passing these megabytes through the bundler would be slower than all the rest.
  const wasm = await readFile(HIGHS_WASM, "base64");
  return `${code}var HIGHS_URL = "data:application/wasm;base64,${wasm}";`;
}

async function readExamples() {
  const paths = await readdir(resolve(root, "examples"), { recursive: true });
  const names = paths
    .map((path) => path.replaceAll("\\", "/"))
    .filter((path) => /^(windows\/)?[^/]*\.nesl$/.test(path));
  const read = (name) => readFile(resolve(root, "examples", name), "utf8");
  return Promise.all(
    names.sort().map(async (name) => ({ name, text: await read(name), loads: {} })),
  );
}

/** The page can reach nothing outside itself. It needs `eval` to run what it has compiled. */
function policy(script) {
  const digest = createHash("sha256").update(script).digest("base64");
  return (
    `default-src 'none'; script-src 'sha256-${digest}' 'unsafe-eval'; worker-src blob:; ` +
    "style-src 'unsafe-inline'; img-src data:; connect-src data:; base-uri 'none'"
  );
}

function scriptElement(attributes, text) {
  if (/<\/script|<!--/i.test(text)) throw new Error("a script of the explorer holds markup");
  return `<script${attributes}>${text}</script>`;
}

export async function buildExplorer() {
  const packages = new Set();
  const [template, style, page, worker, plotter, examples] = await Promise.all([
    readFile(resolve(root, "src/explorer/page/index.html"), "utf8"),
    bundle("src/explorer/page/style/page.css", { minify: true }),
    bundle("src/explorer/page/main.ts", { ...OPTIONS, plugins: [notePackages(packages)] }),
    bundleWorker(packages),
    bundle("src/explorer/worker/plotter.ts", {
      ...OPTIONS,
      ...FOR_PLOTS,
      plugins: [notePackages(packages)],
    }),
    readExamples(),
  ]);
  const parts = {
    head: `<meta http-equiv="Content-Security-Policy" content="${policy(page)}" /><style>${style}</style>`,
    scripts: [
      scriptElement(
        ' id="examples-data" type="application/json"',
        JSON.stringify(examples).replaceAll("<", "\\u003c"),
      ),
      scriptElement(' id="worker" type="text/plain"', worker),
      scriptElement(' id="plotter" type="text/plain"', plotter),
      scriptElement("", page),
      scriptElement(' id="licences" type="text/plain"', await licencesOf(packages)),
    ].join("\n"),
  };
  await install(
    "explorer.html",
    template.replace(/<!-- (head|scripts) -->/g, (_, name) => parts[name]),
  );
}
