// Runs the examples of the README, the tutorial, the cookbook and the page on data.
//
// A block that follows "as `NAME`:" is a file. In a `console` block, each command must print what
// follows it. In the README's `sh` blocks, each command of ours must succeed.
import { readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { expect, test } from "vitest";
import { CLI, execute, lacks, outputOf, ROOT, scratch } from "./support/nessie.js";

function blocksOf(page) {
  const text = readFileSync(join(ROOT, page), "utf8");
  return [...text.matchAll(/(?:as\s`([^`]+)`:\n\n)?^```(\w*)\n([^]*?)^```$/gm)].map(
    ([, file, language, contents]) => ({ file, language, contents }),
  );
}

/** A shell in a new folder, where `nessie-ts` is on the path. */
function shell() {
  const [cwd, bin] = [scratch(), scratch()];
  writeFileSync(join(bin, "nessie-ts"), '#!/bin/sh\nexec "$NODE" "$CLI" "$@"\n', { mode: 0o755 });
  const PATH = bin + delimiter + process.env.PATH;
  const env = { PATH, CLI, NODE: process.execPath, NESSIE_CFLAGS: "-O0", NESSIE_VALIDATE: "" };
  return { cwd, run: (command) => execute("sh", ["-c", command], { cwd, env }) };
}

function canRun(command) {
  const backend =
    /--backend (\w+)/.exec(command)?.[1] ?? (/--ranks|--machine/.test(command) && "mpi");
  return !backend || !lacks(backend);
}

test.for(["docs/tutorial.md", "docs/cookbook.md", "docs/data.md"])(
  "%s shows what its commands print",
  async (page) => {
    const { cwd, run } = shell();
    let commands = 0;
    for (const { file, language, contents } of blocksOf(page)) {
      if (file) writeFileSync(join(cwd, file), contents);
      if (language !== "console") continue;
      for (const [, command, shown] of contents.matchAll(/^\$ (.*)\n((?:[^$\n].*\n)*)/gm)) {
        if (!canRun(command)) continue;
        const { code, stdout, stderr } = await run(command);
        const notes = shown.startsWith("nessie-ts: note:") ? stderr : "";
        expect(code === 0 ? notes + stdout : stderr, command).toBe(shown);
        commands++;
      }
    }
    expect(commands).toBeGreaterThan(1);
  },
);

test("the README's commands succeed", async () => {
  const { cwd, run } = shell();
  for (const folder of ["bin", "examples", "bench"])
    symlinkSync(join(ROOT, folder), join(cwd, folder));
  const commands = blocksOf("README.md")
    .filter(({ language }) => language === "sh")
    .flatMap(({ contents }) => contents.split(/\n| && /))
    .filter((command) => /nessie-ts(\.js)? (?!explore)/.test(command));
  expect(commands.length).toBeGreaterThan(1);
  for (const command of commands.filter(canRun)) {
    const { code, stdout, stderr } = await run(command);
    expect(code, `${command}\n${stderr}`).toBe(0);
    expect(stdout, command).not.toBe("");
  }
});

test("the README's program sorts", async () => {
  const [{ contents }] = blocksOf("README.md");
  const output = await outputOf(`${contents} quicksort([3, 1, 2, 1]);`, "--backend js");
  expect(output).toBe("[1, 1, 2, 3]\n");
});
