import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { validateCore } from "../../src/frontend/core/validate.ts";
import { specialise } from "../../src/frontend/specialise/specialise.ts";
import { check } from "./harness.js";

const core = (text) => specialise(check(text).monomorphic);
const blockOf = (unit, name) => unit.functions.find((fn) => fn.name === name).block;
const names = (vars) => vars.map(({ name }) => name);

const examples = new URL("../../examples/", import.meta.url);

test.each(readdirSync(examples).filter((name) => name.endsWith(".nesl")))(
  "%s gives valid core",
  (name) => {
    const unit = core(readFileSync(new URL(name, examples), "utf8"));
    expect(() => validateCore(unit)).not.toThrow();
  },
);

test("emits a function once for each type at which it is reached", () => {
  const unit = core("function id(x) = x; function unused(x) = x; id(1), id(2), id(t);");
  expect(names(unit.functions).sort()).toEqual(["id", "id_2", "line_1", "main"]);
});

test("passes only the globals that a function reaches, and substitutes literals", () => {
  const unit = core("k = 2;\na, b = [1], [2];\nfunction g(i) = a[i] * k;\ng(0);");
  expect(names(blockOf(unit, "g").params)).toEqual(["i", "a"]);
  expect(names(blockOf(unit, "line_2").results)).toEqual(["a"]);
});

test("keeps a tail call last, with the generator's state passed through", () => {
  const unit = core("function g(n) = if n == 0 then 0 else g(rand(n)); g(9);");
  const { body, results } = blockOf(unit, "g").body.at(-1).blocks[1];
  expect(body.at(-1).op).toEqual({ kind: "call", callee: "g" });
  expect(results).toHaveLength(3);
  results.forEach((result, i) => expect(result).toBe(body.at(-1).results[i]));
});

test("names the library function at a site, but not an operator", () => {
  const { sites } = core('take("ab", 1) -> [0];');
  expect(sites.flatMap(({ callee }) => callee ?? [])).toEqual(["take"]);
});

test("takes {* ...} in order only when its effects need that", () => {
  const isOrdered = (text) => names(core(text).functions).includes("map_in_order");
  expect(isOrdered("{* rand(x) : x in [1]};")).toBe(false);
  expect(isOrdered("{* print(x) : x in [1]};")).toBe(true);
});
