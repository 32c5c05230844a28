// The passes over imp: where each acts, and a case just outside its reach.
import { expect, test } from "vitest";
import { invoke } from "../support/nessie.js";

const INPUTS = `(a, xs, nodes) = first(time(
  ([0:rand(9)], dist(1.0, rand(9)), dist((1, 2, 3.0), rand(9)))));`;

async function impOf(source, target = "c") {
  const { code, stdout, stderr } = await invoke(
    ["compile", "-", "--target", target, "--dump", "imp"],
    {
      input: `${INPUTS}\n${source};`,
    },
  );
  expect(code, stderr).toBe(0);
  return stdout;
}

const walk = (step) => `function walk(k, total) =
  if k == 0 then total + 0.0 else let (left, right, weight) = nodes[k] in ${step};
  {walk(k, 0.0) : k in a}`;

test.for([
  [
    "vectorise",
    /lanes\.count_from.*\n[^]*sqrt\(/,
    "{sqrt(x) : x in xs}",
    "plus_scan({sqrt(x) : x in xs})",
  ],
  ["scan in lanes", /<i32> prefixes/, "plus_scan(a)", "plus_scan(xs)"],
  ["shuffle strides", /lanes\.strided/, "even_elts(xs)", "{xs[3 * i] : i in [0:#xs / 3]}"],
  [
    "narrow",
    /\[u8\] masked/,
    "let masked = {i and 255 : i in a} in masked",
    "let masked = {i and 511 : i in a} in masked",
  ],
  ["prefetch", /prefetch\(/, "{xs[i + 1] : i in a}", "{xs[i * i] : i in a}"],
  [
    "interleave",
    /gather records/,
    walk("walk((if total < weight then left else right), total + weight * weight)"),
    walk("walk(left, total + weight * weight)"),
  ],
])(
  "%s acts only within its reach, and on the targets that list it",
  async ([, sign, inside, outside]) => {
    const within = async (...args) =>
      (await impOf(...args)).split(/^}$/m).some((fn) => sign.test(fn));
    expect(await within(inside)).toBe(true);
    expect(await within(outside)).toBe(false);
    expect(await within(inside, "js")).toBe(false);
  },
);

test("a loop of host code gets a function of its own", async () => {
  const source = "function halve(n) = if oddp(n) then n else halve(n / 2); #a + halve(#a + 1)";
  expect(await impOf(source)).toMatch(/^host \w*loop_1/m);
  expect(await impOf(source, "js")).not.toMatch(/^host \w*loop_1/m);
  const recursive = `function odd(n) = if n < 2 then n else if oddp(n) then odd(n / 2) + 1 else odd(n / 2);
    odd(#a)`;
  expect(await impOf(recursive)).not.toMatch(/^host odd_loop_1/m);
});

test("a thread moves in fours the vectors that it reads only at its own position", async () => {
  const dump = await impOf("let b = plus_scan(a) in {xs[i] : i in b}", "wgsl");
  const [, params, vectors] = /^device .*\((.*xs_0.*)\) in fours (.*) \{/m.exec(dump);
  expect(params).toContain("b_0");
  expect(vectors.split(", ")).toEqual(["b_0", "t_0"]);
});
