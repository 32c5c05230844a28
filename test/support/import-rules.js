// The rules for what may import what, over a graph of paths that are relative to the repository.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative, resolve } from "node:path";
import ts from "typescript";

/** A file may import from its own layer and from those before it. */
const LAYERS = [
  ["runtime"],
  ["src/source"],
  ["src/ir"],
  ["src/analysis"],
  ["src/simplifier"],
  ["src/frontend"],
  ["src/flatten"],
  ["src/lambda-cu"],
  ["src/backends"],
  ["src/pass-manager.ts", "src/pipelines.ts"],
  ["src/data", "src/machines", "src/inspect", "src/node", "src/pictures"],
  ["src/format"],
  ["src/services"],
  ["src/lsp", "src/api", "src/index.ts", "src/explorer"],
  ["src/cli"],
];

const isCode = (path) => /^(src|runtime)\/.*\.[jt]s$/.test(path);

/** Each `[importer, imported]` within `src` and `runtime`, type imports included. */
export function importsUnder(root) {
  const { imports: aliases } = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
  const targets = (file, specifier) => {
    if (specifier in aliases) return Object.values(aliases[specifier]).map((path) => join(path));
    if (!specifier.startsWith(".")) return [];
    return [relative(root, resolve(root, dirname(file), specifier.replace(/\?.*/, "")))];
  };
  return ["src", "runtime"]
    .flatMap((top) => readdirSync(join(root, top), { recursive: true }).map((at) => join(top, at)))
    .filter(isCode)
    .flatMap((file) =>
      ts
        .preProcessFile(readFileSync(join(root, file), "utf8"))
        .importedFiles.flatMap(({ fileName }) => targets(file, fileName))
        .filter(isCode)
        .map((target) => [file, target]),
    );
}

/** The imports that reach a later layer, or that involve a file of no layer. */
export function againstLayers(imports) {
  const layerOf = (path) =>
    LAYERS.findIndex((names) => names.some((name) => `${path}/`.startsWith(`${name}/`)));
  return imports
    .filter(([from, to]) => layerOf(to) < 0 || layerOf(to) > layerOf(from))
    .map(([from, to]) => `${from} imports ${to}`);
}

/**
 * The imports that close a cycle through a folder. In each folder, a subfolder counts as one node
 * and so does a file. Files that import only each other are allowed, as in mutual recursion.
 */
export function inFolderCycles(imports) {
  const edges = imports.map(([from, to]) => ({
    ...siblings(from, to),
    text: `${from} imports ${to}`,
  }));
  const successors = new Map();
  for (const { from, to } of edges) successors.set(from, [...(successors.get(from) ?? []), to]);
  const reaches = (start, goal) => {
    const seen = new Set([start]);
    for (const node of seen) for (const next of successors.get(node) ?? []) seen.add(next);
    return seen.has(goal);
  };
  return edges
    .filter(({ from, to }) => !(isCode(from) && isCode(to)) && reaches(to, from))
    .map(({ text }) => text);
}

/** The two entries, of the deepest folder that holds both paths, under which they lie. */
function siblings(...paths) {
  const [from, to] = paths.map((path) => path.split("/"));
  const depth = from.findIndex((name, index) => name !== to[index]) + 1;
  return { from: from.slice(0, depth).join("/"), to: to.slice(0, depth).join("/") };
}
