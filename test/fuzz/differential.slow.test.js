// A short, seeded run of random programs on each back end.
import { expect, test } from "vitest";
import { campaign, reproduction } from "./campaign.js";
import { lostFailures } from "./failing.js";

test.each([
  { backend: "js", count: 36, batchSize: 12, seed: 1 },
  { backend: "js", count: 300, batchSize: 300, seed: 4, kind: "formulas" },
  { backend: "cpu", count: 3, batchSize: 3, seed: 2 },
  { backend: "webgpu", count: 3, batchSize: 3, seed: 3 },
])("$backend agrees with interp on $count random programs", async ({ backend, ...options }) => {
  const failures = [];
  for await (const failure of campaign({ backends: [backend], shrinkSeconds: 10, ...options }))
    failures.push(reproduction(failure));
  expect(failures).toEqual([]);
});

test("no identity loses the failure of its operand", async () => {
  const lost = [];
  for await (const source of lostFailures({ backend: "js", count: 100, seed: 1 }))
    lost.push(source);
  expect(lost).toEqual([]);
});
