/**
 * Makes C self-contained, by putting the runtime's headers in place of the lines that include them.
 *
 *   #include "c/io/ports.h"   becomes   base.h, failure.h, ..., echo.h, ports.h
 *
 * As in the preprocessor, a header whose guard is already defined adds nothing.
 */
import headers from "runtime?headers";
import { lookup } from "../../ir/traverse.ts";

/** The paths are within `runtime/`. */
export function includes(...paths: readonly string[]): string {
  return paths.map((path) => `#include "${path}"`).join("\n");
}

export function selfContained(source: string): string {
  const guards = new Set<string>();
  const expand = (text: string, from: URL): string =>
    text.replace(
      /(?<=^|\n)#(?:define (NESSIE_\w+_H)|include "(.+)")(?=\n|$)/g,
      (line, defined?: string, path = "") => {
        if (defined) return (guards.add(defined), line);
        const file = new URL(path, from);
        const header = lookup(headers, file.pathname.slice(1));
        const guard = /^#ifndef (NESSIE_\w+_H)$/m.exec(header);
        return guard && guards.has(guard[1]) ? "" : expand(header, file);
      },
    );
  return expand(source, new URL("file:///")).replace(/\n{3,}/g, "\n\n");
}
