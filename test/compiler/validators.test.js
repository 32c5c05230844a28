// The other tests rely on the validators, so these show that they can fail.
import { expect, test } from "vitest";
import { validateImp } from "../../src/backends/imp/validate.ts";
import { validateVcode } from "../../src/flatten/vcode/validate.ts";
import { constant, int, variable } from "../../src/ir/syntax.ts";
import { validateCore } from "../../src/frontend/core/validate.ts";
import { validateLambdaCu } from "../../src/lambda-cu/ir/validate.ts";

const x = variable("x", "i32");
const add = (...args) => ({ results: [x], op: { kind: "scalar", op: "add" }, args, blocks: [] });
const unit = (...body) => ({
  main: "main",
  functions: [{ name: "main", block: { params: [], body, results: [x] } }],
});

test.for([validateCore, validateVcode, validateLambdaCu])("%o", (validate) => {
  expect(() => validate(unit(add(int(1), int(2))))).not.toThrow();
  expect(() => validate(unit(add(int(1), x)))).toThrow("out of scope");
  expect(() => validate(unit(add(int(1), constant("f64", 2))))).toThrow("expected (i32, i32)");
  expect(() => validate(unit(add(int(1), int(2)), add(int(1), int(2))))).toThrow("bound twice");
});

test("validateImp", () => {
  const program = (...body) => ({ functions: [{ name: "main", params: [], results: [], body }] });
  const set = (value) => ({ kind: "set", variable: x, value });
  expect(() => validateImp(program({ kind: "let", variable: x }, set(int(1))))).not.toThrow();
  expect(() => validateImp(program(set(int(1))))).toThrow("not declared");
  expect(() => validateImp(program({ kind: "let", variable: x }, set(constant("f64", 1))))).toThrow(
    "expected (i32)",
  );
});
