// The bugs that `planted.js` plants.
import * as fs from "node:fs";
import { join } from "node:path";
import { ROOT } from "./backends.js";

export const BUGS = [
  {
    name: "merged stores are offset by rows instead of elements",
    file: "src/flatten/layout/stores.ts",
    right: 'e.scalar("add", base, data.length)',
    wrong: 'e.scalar("add", base, tables[k].count)',
  },
  {
    name: "a segmented write uses the offsets of its indices instead of its target's",
    file: "src/flatten/translate/segmented-operations.ts",
    right: "e.load(old.segdes.offsets, s)",
    wrong: "e.load(segdes.offsets, s)",
  },
  {
    name: "a reduction fused under a filter takes 0 for its identity",
    file: "src/lambda-cu/fusion/rules.ts",
    right: "soac.operator.laws.identity",
    wrong: "inputs.map((input) => constant(scalarTypeOf(input), 0))",
  },
];

export function patched({ file, right, wrong }) {
  const pieces = fs.readFileSync(join(ROOT, file), "utf8").split(right);
  if (pieces.length !== 2) throw new Error(`${file} no longer holds exactly one ${right}`);
  return pieces.join(wrong);
}
