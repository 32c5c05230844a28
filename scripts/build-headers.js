// The module that `import headers from "runtime?headers"` gives, for esbuild and for Vitest.
import { readdirSync, readFileSync } from "node:fs";
import { join, sep } from "node:path";
import { fileURLToPath } from "node:url";

export const RUNTIME = fileURLToPath(new URL("../runtime", import.meta.url));

/** The paths, within runtime/, of the files that C and CUDA can include. */
export function headerPaths() {
  return readdirSync(RUNTIME, { recursive: true })
    .filter((path) => /\.(h|cuh|inl)$/.test(path))
    .map((path) => path.replaceAll(sep, "/"))
    .sort();
}

function headersModule() {
  const texts = headerPaths().map((path) => [path, readFileSync(join(RUNTIME, path), "utf8")]);
  return `export default new Map(${JSON.stringify(texts)});`;
}

const NAME = "runtime?headers";

export const headersForEsbuild = {
  name: "embed-headers",
  setup(builder) {
    builder.onResolve({ filter: /^runtime\?headers$/ }, () => ({
      path: NAME,
      namespace: "headers",
    }));
    builder.onLoad({ filter: /./, namespace: "headers" }, () => ({ contents: headersModule() }));
  },
};

export const headersForVite = {
  name: "embed-headers",
  resolveId: (id) => (id === NAME ? "\0headers" : undefined),
  load: (id) => (id === "\0headers" ? headersModule() : undefined),
};
