/**
 * The cache of built programs. An entry is named `KEY.DIGEST.KIND`: the key covers the source, the
 * flags, the compiler and the processor, and the digest is that of the entry itself, so a damaged
 * one is noticed. Entries appear by renaming, so simultaneous runs never see half of one.
 */
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { homedir, tmpdir } from "node:os";
import { join, resolve } from "node:path";

export interface Recipe {
  /** Changes whenever the same source might build differently. */
  readonly fingerprint: string;
  /** Builds `folder/program`. */
  build(folder: string, source: string): Promise<{ openMp: boolean }>;
}

export interface Executable {
  readonly path: string;
  readonly openMp: boolean;
}

const MOST_BYTES = 256 << 20;
const ENTRY = /^[0-9a-f]{32}\.[0-9a-f]{32}\.(openmp|serial)$/;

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
export async function withExecutable<T>(
  source: string,
  recipe: Recipe,
  use: (built: Executable) => Promise<T>,
): Promise<T> {
  const cache = cacheFolder();
  const key = digest(recipe.fingerprint, source);
  const obtain = async (folder: string): Promise<T> =>
    use(find(folder, key) ?? (await add(folder, key, source, recipe)));
  return cache ? obtain(cache) : withScratchFolder(tmpdir(), obtain);
}

function find(cache: string, key: string): Executable | undefined {
  for (const name of fs.readdirSync(cache).filter((entry) => entry.startsWith(key))) {
    const [, expected, kind] = name.split(".");
    const path = join(cache, name);
    try {
      fs.accessSync(path, fs.constants.X_OK);
      if (digest(fs.readFileSync(path)) !== expected) continue;
      fs.utimesSync(path, new Date(), new Date());
      return { path, openMp: kind === "openmp" };
    } catch {
      // Another run has evicted it, or it is damaged. Either way it is built again.
    }
  }
  return undefined;
}

function add(cache: string, key: string, source: string, recipe: Recipe): Promise<Executable> {
  evict(cache);
  return withScratchFolder(cache, async (folder) => {
    const { openMp } = await recipe.build(folder, source);
    const built = join(folder, "program");
    const path = join(
      cache,
      `${key}.${digest(fs.readFileSync(built))}.${openMp ? "openmp" : "serial"}`,
    );
    fs.renameSync(built, path);
    return { path, openMp };
  });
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
