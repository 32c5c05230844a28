// Installs the package outside the checkout, as a user would, and uses it there.
import { execFileSync } from "node:child_process";
import { cpSync, existsSync, mkdtempSync, rmSync, symlinkSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { EXAMPLE_OUTPUT, succeed, workshop } from "./embedding/libraries.js";
import { execute, lacks, ROOT } from "./support/nessie.js";

const INSTALL = "install --prefer-offline --no-audit --no-fund";
const QUICK = { NESSIE_CFLAGS: "-O0" };
const NESSIE = "node_modules/.bin/nessie-ts";
const PROGRAM = { "package.json": "{}", "sum.nesl": "sum({rem(i, 3) : i in [0:100000]});" };

const repository = mkdtempSync(join(tmpdir(), "nessie-test-"));

// The working tree as a repository of its own, with nothing built.
beforeAll(() => {
  const filter = (path) => !/^(\.git|node_modules|dist|test)$/.test(relative(ROOT, path));
  cpSync(ROOT, repository, { recursive: true, filter });
  const author = ["-c", "user.name=test", "-c", "user.email=", "-c", "commit.gpgsign=false"];
  for (const args of [
    ["init", "-q"],
    ["add", "."],
    [...author, "commit", "-qm", "Everything"],
  ])
    execFileSync("git", args, { cwd: repository });
}, 600_000);

afterAll(() => rmSync(repository, { recursive: true, force: true }), 600_000);

async function expectToRun(cwd, backends) {
  for (const backend of backends.filter((one) => !lacks(one)))
    expect(await succeed(cwd, NESSIE, `run sum.nesl --backend ${backend}`, QUICK)).toBe("99999\n");
}

async function expectToImport(cwd, backend) {
  expect(await succeed(cwd, process.execPath, `library.mjs ${backend}`)).toBe(EXAMPLE_OUTPUT);
  for (const file of ["src/api/public.d.ts", "dist/browser.js", "dist/highs.wasm"])
    expect(existsSync(join(cwd, "node_modules/nessie-ts", file)), file).toBe(true);
}

test("from npm pack it works, and without the optional package all but webgpu does", async () => {
  const cwd = workshop(PROGRAM);
  symlinkSync(join(ROOT, "node_modules"), join(repository, "node_modules"));
  const tarball = await succeed(repository, "npm", `pack --silent --pack-destination ${cwd}`);
  await succeed(cwd, "npm", `${INSTALL} ./${tarball.trim()}`);
  await expectToRun(cwd, ["webgpu"]);

  rmSync(join(cwd, "node_modules/webgpu"), { recursive: true, force: true });
  await expectToRun(cwd, ["js", "cpu"]);
  await expectToImport(cwd, "js");
  const missing = expect.stringContaining('the optional package "webgpu" does not load');
  const run = await execute(NESSIE, ["run", "sum.nesl", "--backend", "webgpu"], { cwd });
  expect(run).toEqual({ code: 2, stdout: "", stderr: missing });
  const call = await execute(process.execPath, ["library.mjs", "webgpu"], { cwd });
  expect(call).toEqual({ code: 1, stdout: "", stderr: missing });
});

test("from a git URL it works", async () => {
  const cwd = workshop(PROGRAM);
  await succeed(cwd, "npm", `${INSTALL} git+file://${repository}`);
  await expectToRun(cwd, ["js", "cpu", "webgpu"]);
  await expectToImport(cwd, lacks("webgpu") ? "js" : "webgpu");
});
