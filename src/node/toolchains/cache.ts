/**
 * The cache of built programs, and of the runtime's objects. An entry is named `KEY.DIGEST.KIND`: the
 * key covers the source, the flags, the compiler and the processor, and the digest is that of the
 * entry itself, so a damaged one is noticed. Entries appear by renaming, so simultaneous runs never
 * see half of one.
 */
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";

export interface Recipe<Source = string> {
  /** Changes whenever the same source might build differently. */
  readonly fingerprint: string;
  /** Builds `folder/program`. */
  build(folder: string, source: Source): Promise<void>;
}

const MOST_BYTES = 256 << 20;
const ENTRY = /^[0-9a-f]{32}\.[0-9a-f]{32}\.[a-z]+$/;

function digest(...parts: (string | Uint8Array)[]): string {
  return parts
    .reduce((hash, part) => hash.update(part), createHash("sha256"))
    .digest("hex")
    .slice(0, 32);
}

/** The cache folder, if it can be made and only this user can write to it. */
export function cacheFolder(): string | undefined {
  try {
    const { NESSIE_CACHE, XDG_CACHE_HOME } = process.env;
    const folder = resolve(
      NESSIE_CACHE || join(XDG_CACHE_HOME || join(homedir(), ".cache"), "nessie-ts"),
    );
    fs.mkdirSync(folder, { recursive: true, mode: 0o700 });
    fs.accessSync(folder, fs.constants.W_OK);
    const { uid, mode } = fs.statSync(folder);
    return uid === (process.getuid?.() ?? uid) && (mode & 0o022) === 0 ? folder : undefined;
  } catch {
    return undefined;
  }
}

export async function withScratchFolder<T>(
  parent: string,
  use: (folder: string) => Promise<T>,
): Promise<T> {
  const folder = fs.mkdtempSync(join(parent, "nessie-build-"));
  try {
    return await use(folder);
  } finally {
    fs.rmSync(folder, { recursive: true, force: true });
  }
}

/** Builds the source unless it has been built before. Without a cache, the build lasts for `use`. */
export async function withExecutable<Source, T>(
  source: Source,
  recipe: Recipe<Source>,
  use: (path: string) => Promise<T>,
): Promise<T> {
  const cache = cacheFolder();
  const key = digest(recipe.fingerprint, JSON.stringify(source));
  const build = (parent: string): Promise<string> => {
    evict(parent);
    return withScratchFolder(parent, async (folder) => {
      await recipe.build(folder, source);
      return add(parent, key, "program", join(folder, "program"));
    });
  };
  const obtain = async (folder: string): Promise<T> => {
    const path = find(folder, key, fs.constants.X_OK)?.path ?? (await build(folder));
    return use(path);
  };
  return cache ? obtain(cache) : withScratchFolder(tmpdir(), obtain);
}

/**
 * Puts an object at `path`: the cached one, or else the one that `compile` makes there. The caller
 * has a copy of its own, which no other run can evict before it is linked.
 */
export async function obtainObject(
  inputs: readonly string[],
  path: string,
  compile: () => Promise<void>,
): Promise<void> {
  const cache = cacheFolder();
  const key = digest(JSON.stringify(inputs));
  const found = cache && find(cache, key, fs.constants.R_OK);
  if (found) return fs.writeFileSync(path, found.contents);
  await compile();
  if (!cache) return;
  await withScratchFolder(cache, async (folder) => {
    fs.copyFileSync(path, join(folder, "object"));
    add(cache, key, "object", join(folder, "object"));
  });
}

function find(
  cache: string,
  key: string,
  access: number,
): { path: string; contents: Uint8Array } | undefined {
  for (const name of fs.readdirSync(cache).filter((entry) => entry.startsWith(key))) {
    const path = join(cache, name);
    try {
      fs.accessSync(path, access);
      const contents = fs.readFileSync(path);
      if (digest(contents) !== name.split(".")[1]) continue;
      fs.utimesSync(path, new Date(), new Date());
      return { path, contents };
    } catch {
      // Another run has evicted it, or it is damaged. Either way it is built again.
    }
  }
  return undefined;
}

/** Moves a file that is in a scratch folder of the cache into the cache, and gives its new path. */
function add(cache: string, key: string, kind: string, built: string): string {
  const path = join(cache, `${key}.${digest(fs.readFileSync(built))}.${kind}`);
  fs.renameSync(built, path);
  return path;
}

/** Removes the entries used longest ago, until the rest fit. */
function evict(cache: string): void {
  const entries = fs
    .readdirSync(cache)
    .filter((name) => ENTRY.test(name))
    .flatMap((name) => {
      const stats = fs.statSync(join(cache, name), { throwIfNoEntry: false });
      return stats ? [{ name, size: stats.size, used: stats.mtimeMs }] : [];
    });
  let total = 0;
  for (const { name, size } of entries.sort((a, b) => b.used - a.used)) {
    total += size;
    if (total > MOST_BYTES) fs.rmSync(join(cache, name), { force: true });
  }
}
