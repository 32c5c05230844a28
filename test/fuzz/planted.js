// Tests the fuzzer: plants bugs, one at a time, in a scratch copy of the compiler, and fails unless
// for each one a random program goes wrong there and runs rightly on the real compiler.
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT } from "./backends.js";
import { campaign, reproduction } from "./campaign.js";
import { Judge } from "./judge.js";

const SEARCH = { backends: ["js"], count: 2000, batchSize: 25, seed: 0, shrinkSeconds: 15 };

const BUGS = [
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
    right: "identityOf(soac.monoid, scalarTypeOf(inputs[0]))",
    wrong: "inputs.map((input) => constant(scalarTypeOf(input), 0))",
  },
];

function patched({ file, right, wrong }) {
  const pieces = fs.readFileSync(join(ROOT, file), "utf8").split(right);
  if (pieces.length !== 2) throw new Error(`${file} no longer holds exactly one ${right}`);
  return pieces.join(wrong);
}

function buildWith(root, file, text) {
  for (const part of [
    "bin",
    "examples",
    "machines",
    "runtime",
    "scripts",
    "src",
    "stdlib",
    "package.json",
  ])
    fs.cpSync(join(ROOT, part), join(root, part), { recursive: true });
  fs.symlinkSync(join(ROOT, "node_modules"), join(root, "node_modules"));
  fs.writeFileSync(join(root, file), text);
  execFileSync(process.execPath, [join(root, "scripts/build.js")]);
}

async function hunt(file, text) {
  const root = fs.mkdtempSync(join(tmpdir(), "nessie-planted-"));
  const control = new Judge({});
  try {
    buildWith(root, file, text);
    let passed = 0;
    for await (const failure of campaign({ ...SEARCH, root, onBatch: (done) => (passed = done) })) {
      if (!(await control.failure(failure.batch, failure.setting)))
        return { failure, tried: passed + SEARCH.batchSize };
    }
    return undefined;
  } finally {
    control.close();
    fs.rmSync(root, { recursive: true });
  }
}

const texts = BUGS.map(patched);
for (const [k, { name, file }] of BUGS.entries()) {
  const found = await hunt(file, texts[k]);
  if (found) {
    console.log(`found within ${found.tried} programs: ${name}\n${reproduction(found.failure)}`);
  } else {
    console.log(`MISSED in ${SEARCH.count} programs: ${name}`);
    process.exitCode = 1;
  }
}
