// Builds what editors use: the formatter, its plugin for Prettier, the language server, and the
// extension for VS Code. Each is a bundle of its own, so the command line starts without them.
import { bundle, FOR_NODE, install } from "./build-bundler.js";
import { notePackages } from "./build-explorer.js";
import { packageExtension } from "./build-vsix.js";

async function buildFormatter(name, entry, format) {
  await install(name, await bundle(entry, { ...FOR_NODE, format, external: ["prettier"] }));
}

async function buildServerAndExtension() {
  const packages = new Set();
  const options = {
    ...FOR_NODE,
    format: "cjs",
    supported: { "dynamic-import": false },
    external: ["highs", "vscode"],
    minifyWhitespace: true,
    metafile: true,
    plugins: [notePackages(packages)],
  };
  const [server, client] = await Promise.all(
    ["src/lsp/index.ts", "editors/vscode/extension.ts"].map((entry) => bundle(entry, options)),
  );
  await install("server.cjs", server);
  await install("nesl.vsix", await packageExtension({ server, client, packages }));
}

export async function buildEditors() {
  await Promise.all([
    buildFormatter("formatter.cjs", "src/format/index.ts", "cjs"),
    buildFormatter("prettier.js", "src/format/plugin.ts", "esm"),
    buildServerAndExtension(),
  ]);
}
