// Uniformity, access patterns and cost, each asked directly.
import { expect, test } from "vitest";
import { accessPatterns, patternsIn } from "../../src/analysis/access.ts";
import { grainOf, isWorthRepeating } from "../../src/analysis/cost.ts";
import { splitUniform, Uniformity } from "../../src/analysis/uniformity.ts";
import { Builder } from "../../src/ir/builder.ts";
import { int, variable, vectorOf } from "../../src/ir/syntax.ts";

const [i, k] = ["i", "k"].map((name) => variable(name, "i32"));
const v = variable("v", vectorOf("i32"));

/** A block over `i`, from a tree such as `["add", i, ["load", v, k]]`. */
function blockOf(tree) {
  const b = new Builder();
  const emit = (node) => {
    if (!Array.isArray(node)) return typeof node === "number" ? int(node) : node;
    const [op, ...args] = [node[0], ...node.slice(1).map(emit)];
    return op === "load" ? b.emit({ kind: op }, args, ["i32"])[0] : b.scalar(op, ...args);
  };
  return b.block([i], () => [emit(tree)]);
}

test.for([
  ["uniform", ["sub", k, 1]],
  ["affine", ["sub", ["add", k, i], 1]],
  ["strided", ["sub", k, i]],
  ["strided", ["add", ["mul", i, 2], k]],
  ["arbitrary", ["mul", i, i]],
])("a read is %s", ([kind, place]) => {
  const block = blockOf(place);
  expect(patternsIn(block)(block.results[0]).kind).toBe(kind);
});

const load = (index) => ({ kind: "load", vector: v, index });
const add = (...args) => ({ kind: "apply", op: "add", args });

test.for([
  ["indirect", add(load(i), k)],
  ["row", add(load(i), add(i, i))],
  ["arbitrary", load(load(i))],
])("a read through a vector is %s", ([kind, place]) => {
  const loop = { indices: [i], isUniform: (term) => term === k, definition: () => undefined };
  expect(accessPatterns(loop)(place).kind).toBe(kind);
});

test("what does not depend on the position is uniform, unless it may not move", () => {
  const { body } = blockOf(["add", i, ["mul", ["load", v, k], 2]]);
  expect(splitUniform(body, [i]).uniform).toEqual(body.slice(0, 2));
  expect(splitUniform(body, [i], ({ op }) => op.kind !== "load").uniform).toEqual([]);
});

test("varying spreads through dependences that were given earlier, and round cycles", () => {
  const [a, b, c, seed] = [{}, {}, {}, {}];
  const uniformity = new Uniformity([seed]);
  uniformity.depend(a, [b]);
  uniformity.depend(b, [a]);
  expect(uniformity.varies(a)).toBe(false);
  uniformity.depend(b, [seed]);
  expect([a, b, c].map((node) => uniformity.varies(node))).toEqual([true, true, false]);
});

test("cheap arithmetic is repeated; a division is not, and a read only on request", () => {
  const repeats = (tree, mayRead) => isWorthRepeating(blockOf(tree).body, { mayRead });
  expect(repeats(["add", ["mul", i, k], 1], false)).toBe(true);
  expect(repeats(["div", i, 3], false)).toBe(false);
  expect([true, false].map((mayRead) => repeats(["load", v, i], mayRead))).toEqual([true, false]);
});

test("a longer thunk is worth sharing out over fewer elements", () => {
  const long = Array.from({ length: 100 }).reduce((tree) => ["add", tree, k], i);
  expect(grainOf(blockOf(long).body)).toBeLessThan(grainOf(blockOf(["add", i, k]).body));
});
