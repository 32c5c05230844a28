// A short, seeded run of the mutation fuzzer.
import { expect, test } from "vitest";
import { fuzzFrontEnd } from "./front-end.js";

test("a mutated program is accepted or gets a diagnostic", async () => {
  const { verdicts, failure } = await fuzzFrontEnd({ count: 250, seed: 1 });
  expect(failure).toBeUndefined();
  expect(Object.keys(verdicts)).toEqual(
    expect.arrayContaining(["accepted", "syntax", "name", "type"]),
  );
});
