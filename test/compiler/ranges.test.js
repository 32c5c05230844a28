// Range analysis: which checks it removes, which it must leave, and that it never decides wrongly.
import fc from "fast-check";
import { expect, test } from "vitest";
import { Ranges } from "../../src/analysis/ranges.ts";
import { evaluator } from "../../src/ir/scalars.ts";
import { int, variable } from "../../src/ir/syntax.ts";
import { invoke } from "../support/nessie.js";

/** The messages of the checks that the kernels of `expression` make. `time` hides what the inputs are. */
async function checksIn(expression, target = "c") {
  const input = `(a, b, n) = first(time(([0:rand(9)], [0:rand(9)], rand(9))));\n${expression};`;
  const { code, stdout, stderr } = await invoke(
    ["compile", "-", "--target", target, "--dump", "fused", "--function", "line_2"],
    { input },
  );
  expect(code, stderr).toBe(0);
  const kernels = stdout.match(/^kernel [^]*?^}/gm);
  return kernels
    .flatMap((text) => text.match(/guard .*? else "[^"{]*/g) ?? [])
    .map((text) => text.split('"')[1].trim());
}

test.for(["c", "js", "wgsl", "mpi"])(
  "differences of neighbours keep no check on %s",
  async (target) => {
    expect(await checksIn("{a[i] - a[i - 1] : i in [1:#a]}", target)).toEqual([]);
  },
);

test.for([
  "{a[i + 1] - a[i] : i in index(#a - 1)}",
  "{a[i - 1] + a[i] + a[1 + i] : i in [1:#a - 1]}",
  "{sum({a[i + d] : d in [-1, 0, 1]}) : i in [1:#a - 1]}",
  "{a[#a - 1 - i] : i in [0:#a]}",
  "{a[2 * i] + a[2 * i + 1] : i in [0:#a / 2]}",
  "{a[i / 2] : i in [0:#a]}",
  "{a[i] * b[i] : i in [0:min(#a, #b)]}",
  "{x * b[i] : x in a; i in [0:#b]}",
  "{a[max(i - 1, 0)] + a[min(i + 1, #a - 1)] : i in [0:#a]}",
  "{a[rem(i + 1, #a)] + a[mod(i + 1, #a)] : i in [0:#a]}",
  "{if i == 0 then 0 else a[i - 1] : i in [0:#a]}",
  "{if i < #a - 1 then a[i + 1] else 0 : i in [0:#a]}",
  "{if x >= 0 and x < #b then b[x] else 0 : x in a}",
  "{sum({a[j] * a[i] : j in [0:i]}) : i in [0:#a]}",
  "{n / (i + 1) : i in [0:#a]}",
])("no check is left in %s", async (expression) => {
  expect(await checksIn(expression)).toEqual([]);
});

test.for([
  ["{a[i - 1] : i in [0:#a]}", "index"],
  ["{a[i + 1] : i in [0:#a]}", "index"],
  ["{b[i] : i in [0:#a]}", "index"],
  ["{a[2 * i + 1] : i in [0:(#a + 1) / 2]}", "index"],
  ["{a[rem(x, #a)] : x in a}", "index"],
  ["{a[rem(i + n, #a)] : i in [0:#a]}", "index"],
  // The sum may wrap.
  ["{if x >= 0 and x + 1 < #b then b[x + 1] else 0 : x in a}", "index"],
  ["{n / i : i in [0:#a]}", "division by zero"],
])("%s keeps its check", async ([expression, message]) => {
  expect(await checksIn(expression)).toEqual([message]);
});

const EDGES = [
  0,
  1,
  -1,
  2,
  -2,
  3,
  7,
  31,
  2 ** 30,
  2 ** 31 - 1,
  2 ** 31 - 2,
  -(2 ** 31),
  1 - 2 ** 31,
];
const ARITHMETIC = [
  "add",
  "add",
  "sub",
  "sub",
  "mul",
  "div",
  "rem",
  "min",
  "max",
  "and",
  "or",
  "xor",
  "shr",
  "neg",
  "select",
];
const COMPARISONS = ["lt", "le", "eq", "ne"];

test("what it decides is true at the edges of int", () => {
  const operand = fc.oneof(fc.nat(99), fc.nat(99), fc.constantFrom(...EDGES).map(int));
  const comparison = fc.tuple(fc.constantFrom(...COMPARISONS), operand, operand);
  const step = fc.tuple(fc.constantFrom(...ARITHMETIC), operand, operand, comparison);
  let decided = 0;
  const check = (steps, conditions) => {
    const ints = [variable("n", "i32"), variable("x", "i32"), variable("i", "i32")];
    const stmts = new Map([[ints[0], { op: { kind: "length" }, args: [] }]]);
    const emit = (type, op, ...args) => {
      const result = variable("", type);
      stmts.set(result, { op: { kind: "scalar", op }, args });
      return result;
    };
    const atom = (x) => (typeof x === "number" ? ints[x % ints.length] : x);
    const compare = ([op, a, b]) => emit("bool", op, atom(a), atom(b));
    for (const [op, a, b, condition] of steps) {
      const args = op === "neg" ? [atom(a)] : [atom(a), atom(b)];
      ints.push(emit("i32", op, ...(op === "select" ? [compare(condition), ...args] : args)));
    }
    const branches = conditions.map(([condition, isTrue]) => ({
      atom: compare(condition),
      isTrue,
    }));
    const point = {
      definition: (v) => stmts.get(v),
      assumptions: [{ atom: ints[0], position: ints[2] }, ...branches],
    };
    const claims = ints
      .flatMap((a) =>
        [int(0), ints[0], ints.at(-1)].flatMap((b) =>
          COMPARISONS.map((op) => [op, a, b, new Ranges(point, [a, b]).decide(op, [a, b])]),
        ),
      )
      .filter(([, , , claim]) => claim !== undefined);
    for (const n of EDGES.filter((edge) => edge > 0))
      for (const x of EDGES)
        for (const i of new Set([0, n >> 1, n - 1])) {
          const values = new Map([n, x, i].map((value, k) => [ints[k], value]));
          const of = (a) => values.get(a) ?? a.value;
          const apply = (op, args) =>
            evaluator(
              op,
              args.map(({ type }) => type),
            )(...args.map(of));
          for (const [v, { op, args }] of stmts) if (op.op) values.set(v, apply(op.op, args));
          if (!branches.every(({ atom, isTrue }) => of(atom) === Number(isTrue))) continue;
          decided += claims.length;
          if (claims.some(([op, a, b, claim]) => apply(op, [a, b]) !== Number(claim))) return false;
        }
    return true;
  };
  const conditions = fc.array(fc.tuple(comparison, fc.boolean()), { maxLength: 2 });
  const numRuns = process.env.NESSIE_SWEEP ? 20000 : 300;
  fc.assert(fc.property(fc.array(step, { minLength: 1, maxLength: 5 }), conditions, check), {
    numRuns,
    seed: 1,
  });
  expect(decided).toBeGreaterThan(100 * numRuns);
});
