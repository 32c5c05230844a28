// The fixtures of each release are unchanged and complete, and its links still open.
import { readdirSync } from "node:fs";
import { basename } from "node:path";
import { describe, expect, test } from "vitest";
import { fromFragment } from "../../src/explorer/link.ts";
import { caseListsOf, digestsOf, pathIn, readIn, RELEASES } from "./releases.js";

/** Each command, spelling of a flag and choice that a page of help offers, as the words to type. */
function offeredBy(help) {
  const entries = help.replaceAll(/\n {3,}/g, " ").match(/(?<=^ {2})(?!file )\S.*/gm);
  return entries.flatMap((entry) => {
    const spellings = /^[\w-]+(, [\w-]+)?/.exec(entry)[0].split(", ");
    const [, quoted, listed] =
      /\(choices: (.*?)(?:, default|\))|some of (\S+ or all)/.exec(entry) ?? [];
    const choices = (quoted ?? listed)?.match(/\b(?!or\b)[\w-]+/g) ?? [];
    return [...spellings, ...choices.map((choice) => `${spellings.at(-1)} ${choice}`)];
  });
}

describe.for(RELEASES)("%s", (release) => {
  const cases = caseListsOf(release).flatMap(([, list]) => list);

  test("no fixture has been changed, added or removed", () => {
    expect(digestsOf(release)).toBe(readIn(`${release}.sha256`));
  });

  test.for(readdirSync(pathIn(release, "help")))("all that %s offers has a case", (page) => {
    const command = basename(page, ".txt");
    const start = command === "nessie-ts" ? "nessie-ts" : `nessie-ts ${command}`;
    // For the overview, only the first word counts: the rest belongs to a command.
    const uses = new RegExp(`(?<=${start}) ${command === "nessie-ts" ? "\\S+" : "[^&|;]*"}`, "g");
    const typed = cases
      .filter(({ result }) => result.code === 0)
      .flatMap((entry) => entry.command.match(uses) ?? []);
    const offered = offeredBy(readIn(release, "help", page));
    expect(offered).toContain("--help");
    const isTyped = (words) => typed.some((line) => `${line} `.includes(` ${words} `));
    expect(offered.filter((words) => !isTyped(words))).toEqual([]);
  });

  test("every case promises some output, and each pattern has matched", () => {
    const isEmpty = (kept) => kept !== true && !kept?.length;
    const promisesNothing = ({ keep = { stdout: "all" }, result }) =>
      Object.keys(keep).some((stream) => isEmpty(result[stream]));
    expect(cases.filter(promisesNothing)).toEqual([]);
  });

  test.for(JSON.parse(readIn(release, "links.json")))("link %$ opens", async (link) => {
    expect(await fromFragment(link.fragment)).toMatchObject(link.session);
  });
});
