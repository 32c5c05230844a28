// Tests the fuzzer: plants bugs, one at a time, in a scratch copy of the compiler, and fails unless
// for each one a random program goes wrong there and runs rightly on the real compiler.
import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ROOT } from "./backends.js";
import { campaign, reproduction } from "./campaign.js";
import { Judge } from "./judge.js";
import { BUGS, patched } from "./planted-bugs.js";

const SEARCH = { backends: ["js"], count: 2000, batchSize: 25, seed: 0, shrinkSeconds: 15 };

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
