import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";
import { againstLayers, importsUnder, inFolderCycles } from "../support/import-rules.js";

const IMPORTS = importsUnder(fileURLToPath(new URL("../..", import.meta.url)));

test("imports reach only earlier layers", () => {
  expect(againstLayers(IMPORTS)).toEqual([]);
});

test("no cycle of imports passes through a folder", () => {
  expect(inFolderCycles(IMPORTS)).toEqual([]);
});

test("imports of types and of aliases are seen", () => {
  expect(IMPORTS).toContainEqual(["src/frontend/mono/effects.ts", "src/frontend/mono/ir.ts"]);
  expect(IMPORTS).toContainEqual(["src/index.ts", "src/api/node/platform.ts"]);
});

test.for([
  [againstLayers, "runtime/js/new.ts", "src/source/span.ts"],
  [againstLayers, "src/ir/new.ts", "src/frontend/program.ts"],
  [againstLayers, "src/api/new.ts", "src/cli/errors.ts"],
  [againstLayers, "src/unlisted/new.ts", "src/source/span.ts"],
  [againstLayers, "src/cli/new.ts", "src/unlisted/new.ts"],
  [inFolderCycles, "src/frontend/types/new.ts", "src/frontend/library/library.ts"],
  // By way of `types`, which `mono` imports and which imports `syntax`.
  [inFolderCycles, "src/frontend/syntax/new.ts", "src/frontend/mono/ir.ts"],
  [inFolderCycles, "src/cli/commands/new.ts", "src/cli/main.ts"],
])("%o finds that %s imports %s", ([rule, from, to]) => {
  expect(rule([...IMPORTS, [from, to]])).toContain(`${from} imports ${to}`);
});
