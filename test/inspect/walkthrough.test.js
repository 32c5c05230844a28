// Runs the commands of docs/walkthrough.md. `npx vitest run test/inspect -u` brings the page up to date.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { CLI, execute, ROOT, scratch } from "../support/nessie.js";

const PAGE = join(ROOT, "docs/walkthrough.md");
const SESSION = /(?<=^```console\n\$ (.*)\n)[^]*?(?=^```$)/gm;

test("the walkthrough shows what the compiler prints", async () => {
  const page = readFileSync(PAGE, "utf8");
  const cwd = scratch({ "power.nesl": /^```nesl\n([^]*?)^```$/m.exec(page)[1] });
  const outputs = [];
  for (const [, command] of page.matchAll(SESSION)) {
    const script = command.replace(/^nessie-ts/, '"$0" "$1"');
    const { stdout, stderr } = await execute("sh", ["-c", script, process.execPath, CLI], { cwd });
    expect(stdout, `${command}\n${stderr}`).not.toBe("");
    outputs.push(stdout);
  }
  expect(outputs.length).toBeGreaterThan(0);
  await expect(page.replace(SESSION, () => outputs.shift())).toMatchFileSnapshot(PAGE);
});
