// `node test/compatibility/record.js NAME CHECKOUT` records what a built checkout does with the cases
// in releases/NAME, and then the digests that keep that folder from changing.
import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { caseListsOf, digestsOf, pathIn, prepare, resultOf } from "./releases.js";

const [release, checkout] = process.argv.slice(2);
if (!checkout) throw new Error("usage: record.js NAME CHECKOUT");
const digests = pathIn(`${release}.sha256`);
if (fs.existsSync(digests)) throw new Error(`${release} has been recorded, and must not change`);

function carryOut(entry) {
  const cwd = fs.mkdtempSync(join(tmpdir(), "nessie-record-"));
  try {
    const env = { ...process.env, ...prepare(release, entry, { cwd, root: resolve(checkout) }) };
    const ending = spawnSync("sh", ["-c", entry.command], { cwd, env, encoding: "utf8" });
    return { ...ending, code: ending.status };
  } finally {
    fs.rmSync(cwd, { recursive: true });
  }
}

const helpOf = (command) => carryOut({ command: `nessie-ts ${command} --help` }).stdout;
const overview = helpOf("");
fs.mkdirSync(pathIn(release, "help"), { recursive: true });
fs.writeFileSync(pathIn(release, "help/nessie-ts.txt"), overview);
for (const command of overview.match(/(?<=^ {2})(?!help)\w+/gm))
  fs.writeFileSync(pathIn(release, `help/${command}.txt`), helpOf(command));

for (const [name, cases] of caseListsOf(release)) {
  const recorded = cases.map((entry) => ({ ...entry, result: resultOf(entry, carryOut(entry)) }));
  fs.writeFileSync(pathIn(release, "cases", name), `${JSON.stringify(recorded, null, 2)}\n`);
}
fs.writeFileSync(digests, digestsOf(release));
