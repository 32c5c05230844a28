// The benchmarks: each one's size and checksum, its program, and its baseline in C.
import { readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";

const here = fileURLToPath(new URL(".", import.meta.url));

/** A program in `spellings`, called NAME_HOW, is NAME as another user would write it. */
function suiteIn(folder) {
  const path = (...parts) => join(here, folder, ...parts);
  const programs = JSON.parse(readFileSync(path("suite.json"), "utf8")).map((entry) => ({
    ...entry,
    source: path("nesl", `${entry.name}.nesl`),
    baseline: path("c", `${entry.name}.c`),
  }));
  const files = readdirSync(path()).includes("spellings") ? readdirSync(path("spellings")) : [];
  const spellings = files.map((file) => ({
    ...programs.find(({ name }) => file.startsWith(`${name}_`)),
    name: basename(file, ".nesl"),
    source: path("spellings", file),
  }));
  return { programs, spellings };
}

const [first, wide, more] = [".", "wide", "more"].map(suiteIn);

export const SUITES = {
  main: [...first.programs, ...wide.programs],
  first: first.programs,
  wide: wide.programs,
  more: more.programs,
  spellings: [...wide.spellings, ...more.spellings],
};
