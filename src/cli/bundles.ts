/** The bundles beside the command line's own, which are loaded on demand so that it starts quickly. */

interface Bundles {
  "./formatter.cjs": typeof import("../format/index.ts");
  "./server.cjs": typeof import("../lsp/index.ts");
}

export function loadBundle<Name extends keyof Bundles>(name: Name): Bundles[Name] {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- a cached script cannot import
  return require(name) as Bundles[Name];
}
