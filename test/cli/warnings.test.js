// A warning changes neither the output nor the exit code. What cannot be meant is refused.
import { expect, test } from "vitest";
import { run } from "../support/nessie.js";

test.for([
  ["3000000000;", "-1294967296", "3000000000L"],
  ['"a\\n";', '"an"', "newline"],
])("%s warns", async ([source, value, advice]) => {
  const { code, stdout, stderr } = await run(source, "--backend js");
  expect({ code, stdout }).toEqual({ code: 0, stdout: `${value}\n` });
  expect(stderr).toMatch(/^<stdin>:1:\d: warning: /);
  expect(stderr).toContain(advice);
});

test.for(["-2147483648;", "-9223372036854775808L;", '"a\\\\n";'])("%s does not", async (source) =>
  expect(await run(source, "--backend js")).toMatchObject({ code: 0, stderr: "" }),
);

test.for([
  ["9223372036854775809L;", "out of range"],
  ["1L + 1;", "long"],
  ["sort_by((x => sqrt), [1]);", "functions have no order"],
])("%s is refused", async ([source, message]) => {
  const { code, stderr } = await run(source, "--backend js");
  expect(code).toBe(1);
  expect(stderr).toContain(message);
});
