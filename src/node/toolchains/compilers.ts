/** Finds the system's compilers, and runs them. */
import { accessSync, constants, realpathSync, statSync } from "node:fs";
import { delimiter, resolve } from "node:path";
import { Unavailable } from "../errors.ts";
import { runChild, type ExitStatus } from "../processes.ts";

export interface Compiler {
  readonly path: string;
  /** From the environment. They come last, and so win. */
  readonly flags: readonly string[];
}

const NO_COMPILER =
  "no C compiler was found (looked for $CC, or else gcc, cc and clang); install gcc, or use the js back end";

/** The runtime in C needs POSIX, so a compiler for Windows itself would not help. */
const NEEDS_WSL = "on Windows this back end needs WSL; js and webgpu work without it";

function words(text: string | undefined): string[] {
  return text?.match(/\S+/g) ?? [];
}

function locate(command: string): string | undefined {
  const folders = command.includes("/")
    ? [""]
    : (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders
    .map((folder) => resolve(folder, command))
    .find((path) => {
      try {
        accessSync(path, constants.X_OK);
        return statSync(path).isFile();
      } catch {
        return false;
      }
    });
}

/** The command that the user has named, perhaps with flags, or else the first of the usual ones. Refuses Windows. */
export function findCommand(
  named: string | undefined,
  usual: readonly string[],
  moreFlags: string | undefined,
): Compiler | undefined {
  if (process.platform === "win32") throw new Unavailable(NEEDS_WSL);
  const [command, ...flags] = named && locate(named) ? [named] : words(named);
  const path = (command ? [command] : usual).map(locate).find(Boolean);
  return path === undefined ? undefined : { path, flags: [...flags, ...words(moreFlags)] };
}

export function findCompiler(): Compiler {
  const compiler = findCommand(process.env.CC, ["gcc", "cc", "clang"], process.env.NESSIE_CFLAGS);
  if (!compiler) throw new Unavailable(NO_COMPILER);
  return compiler;
}

export function hasCompiler(): boolean {
  try {
    return Boolean(findCompiler());
  } catch (error) {
    if (error instanceof Unavailable) return false;
    throw error;
  }
}

export function identityOf({ path, flags }: Compiler): unknown[] {
  const { size, mtimeMs } = statSync(path);
  return [realpathSync(path), size, mtimeMs, flags, process.arch];
}

export function runCompiler(
  { path }: Compiler,
  args: readonly string[],
  folder: string,
): Promise<ExitStatus> {
  const env = { ...process.env, TMPDIR: folder };
  return runChild(path, args, {
    cwd: folder,
    env,
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
  });
}
