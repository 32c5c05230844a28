/** `nessie-ts format`. A file that is refused is left as it was, and the others are still formatted. */
import { readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { Reported } from "../../node/errors.ts";
import { readSourceBytes } from "../../node/source-files.ts";
import { inPass } from "../../source/internal-error.ts";
import { loadBundle } from "../bundles.ts";
import { EXIT, explain } from "../errors.ts";
import { checkWritable, writeAtomically } from "../files.ts";

export interface FormatFlags {
  readonly check?: boolean;
}

export function format(
  paths: readonly string[],
  { check }: FormatFlags,
  output: (bytes: Uint8Array) => void,
): void {
  const { Formatter, formatFile } = loadBundle("./formatter.cjs");
  const formatter = new Formatter();
  let worst: number = EXIT.success;
  const report = ({ text, code }: { text: string; code: number }): void => {
    process.stderr.write(text);
    worst = Math.max(worst, code);
  };
  const formatOne = (path: string): void => {
    const name = path === "-" ? "<stdin>" : path;
    const before = readSourceBytes(path === "-" ? 0 : path, name);
    const after = inPass("format", () => formatFile(formatter, name, before));
    if (typeof after === "string") return report({ text: after, code: EXIT.refused });
    if (path === "-" && !check) return output(after);
    if (after === before) return;
    if (check) return report({ text: `${name} is not formatted\n`, code: EXIT.refused });
    checkWritable(path);
    writeAtomically(path, (write) => write(after));
  };
  for (const path of paths.flatMap(filesIn)) {
    try {
      formatOne(path);
    } catch (error) {
      report(explain(error));
    }
  }
  if (worst !== EXIT.success) throw new Reported(worst);
}

/** A folder stands for the `.nesl` files under it, but for hidden ones and those of packages. */
function filesIn(path: string): string[] {
  try {
    if (path === "-" || !statSync(path).isDirectory()) return [path];
    return readdirSync(path, { withFileTypes: true })
      .filter(({ name }) => !name.startsWith(".") && name !== "node_modules")
      .filter((entry) => entry.isDirectory() || entry.name.endsWith(".nesl"))
      .map(({ name }) => join(path, name))
      .sort()
      .flatMap(filesIn);
  } catch {
    // Reading it will say what is wrong.
    return [path];
  }
}
