// Becomes dist/cli.js. Loads the bundle from V8's code cache, which saves compiling it at every run.
// V8 ignores a cache made by another version of itself, and the name ties a cache to its bundle.
import { existsSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Script } from "node:vm";

const filename = fileURLToPath(new URL("bundle.js", import.meta.url));
const source = readFileSync(filename, "utf8");
const cache = `${filename}.${/\w+/.exec(source)[0]}.cache`;
const script = new Script(source, {
  filename,
  cachedData: existsSync(cache) ? readFileSync(cache) : undefined,
});

if (process.env.NESSIE_WRITE_CODE_CACHE) {
  process.on("exit", () => {
    writeFileSync(`${cache}.${process.pid}`, script.createCachedData());
    renameSync(`${cache}.${process.pid}`, cache);
  });
}
const bundle = {};
script.runInThisContext()(bundle, createRequire(import.meta.url), (name) => import(name));
export const { main } = bundle.exports;
