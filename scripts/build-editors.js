// Builds what editors use: the formatter and its plugin for Prettier.
import { bundle, FOR_NODE, install } from "./build-bundler.js";

const CJS = { ...FOR_NODE, format: "cjs" };

export async function buildEditors() {
  const external = ["prettier"];
  await Promise.all([
    bundle("src/format/index.ts", { ...CJS, external }).then((text) =>
      install("formatter.cjs", text),
    ),
    bundle("src/format/plugin.ts", { ...FOR_NODE, format: "esm", external }).then((text) =>
      install("prettier.js", text),
    ),
  ]);
}
