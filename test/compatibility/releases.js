// Reads the fixtures of each release, and says how its cases are run and judged. See README.md.
import { createHash } from "node:crypto";
import * as fs from "node:fs";
import { delimiter, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import { emulatorEnvironment } from "../cuda/toolchain.js";

const FOLDER = fileURLToPath(new URL("releases", import.meta.url));
const SWIFTSHADER = "/usr/lib/chromium/vk_swiftshader_icd.json";

export const RELEASES = fs.readdirSync(FOLDER).filter((name) => !name.endsWith(".sha256"));

export const pathIn = (...parts) => join(FOLDER, ...parts);
export const readIn = (...parts) => fs.readFileSync(pathIn(...parts), "utf8");

/** The release's lists of cases, by the name of their file. */
export function caseListsOf(release) {
  const names = fs.readdirSync(pathIn(release, "cases"));
  return names.map((name) => [name, JSON.parse(readIn(release, "cases", name))]);
}

/** The digest of each file of the release, as `sha256sum` prints them. */
export function digestsOf(release) {
  return fs
    .readdirSync(pathIn(release), { recursive: true })
    .map((name) => pathIn(release, name))
    .filter((path) => fs.statSync(path).isFile())
    .sort()
    .map((path) => {
      const digest = createHash("sha256").update(fs.readFileSync(path)).digest("hex");
      return `${digest}  ${relative(FOLDER, path)}\n`;
    })
    .join("");
}

/**
 * Makes `cwd` a project with the release's files, in which the checkout `root` is installed. Gives
 * the variables that the case's command needs.
 */
export function prepare(release, { needs = [] }, { cwd, root }) {
  const [modules, bin] = [join(cwd, "node_modules"), join(cwd, "node_modules/.bin")];
  fs.cpSync(pathIn(release, "files"), cwd, { recursive: true });
  fs.mkdirSync(bin, { recursive: true });
  fs.symlinkSync(root, join(modules, "nessie-ts"));
  fs.symlinkSync(join(root, "node_modules/webgpu"), join(modules, "webgpu"));
  fs.symlinkSync(join(root, "bin/nessie-ts.js"), join(bin, "nessie-ts"));
  fs.symlinkSync(join(root, "node_modules/typescript/bin/tsc"), join(bin, "tsc"));
  return {
    PATH: bin + delimiter + process.env.PATH,
    NESSIE_CFLAGS: "-O0",
    ...(needs.includes("emulator") && emulatorEnvironment()),
    ...(needs.includes("swiftshader") && { VK_ICD_FILENAMES: SWIFTSHADER }),
  };
}

export const hasSwiftShader = fs.existsSync(SWIFTSHADER);

function keptOf(text, kept) {
  if (kept === "all") return text;
  if (kept === "something") return /\S/.test(text);
  return [...new Set(text.match(new RegExp(kept, "gm")))];
}

/** The part of a command's ending that its case promises. */
export function resultOf({ keep = {} }, ending) {
  const streams = Object.entries({ stdout: "all", ...keep });
  const kept = streams.map(([stream, kept]) => [stream, keptOf(ending[stream], kept)]);
  return { code: ending.code, ...Object.fromEntries(kept) };
}
