// What worked with each release works today, through a shell and as an installed package.
import { describe, expect, test } from "vitest";
import { lacksEmulator } from "../gpu/targets.js";
import { execute, lacks, ROOT, scratch } from "../support/nessie.js";
import { caseListsOf, hasSwiftShader, prepare, RELEASES, resultOf } from "./releases.js";

function isMissing(need) {
  if (need === "swiftshader") return !process.env.CI && !hasSwiftShader;
  return need === "emulator" ? lacksEmulator : lacks(need);
}

/** A list of matches may have grown, as it does with a new flag or a new statistic. */
function allowingMore(result) {
  const allow = (kept) => (Array.isArray(kept) ? expect.arrayContaining(kept) : kept);
  return Object.fromEntries(Object.entries(result).map(([name, kept]) => [name, allow(kept)]));
}

describe.for(RELEASES)("%s", (release) => {
  describe.for(caseListsOf(release))("%s", ([, cases]) => {
    for (const entry of cases) {
      test.skipIf(entry.needs?.some(isMissing))(entry.command, async () => {
        const cwd = scratch();
        const env = prepare(release, entry, { cwd, root: ROOT });
        const ending = await execute("sh", ["-c", entry.command], { cwd, env });
        expect(resultOf(entry, ending), ending.stderr).toEqual(allowingMore(entry.result));
      });
    }
  });
});
