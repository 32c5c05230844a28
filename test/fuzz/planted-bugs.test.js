import { expect, test } from "vitest";
import { BUGS, patched } from "./planted-bugs.js";

test.for(BUGS)("the source still has a place for the bug in which $name", (bug) => {
  expect(patched(bug)).toContain(bug.wrong);
});
