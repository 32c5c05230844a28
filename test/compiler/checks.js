// A check must survive the optimisations that no longer need what it checks.
import { expect, test } from "vitest";
import { run } from "../support/nessie.js";

const range = (index, length) =>
  `index ${index} is out of range for a sequence of length ${length}`;
const sums = (sum, length) =>
  `the lengths sum to ${sum}, but the sequence has length ${length} (in partition)`;

/** An expression with only one fault, the column of that fault, and its message. */
const FAILING = [
  ["[1][one]", 1, range(1, 1)],
  ["dist(5, 3)[3 * one]", 1, range(3, 3)],
  ["dist(5, 3) -> [0, 3]", 12, range(3, 3)],
  ["#dist([1, 2], 3)[7]", 2, range(7, 3)],
  ["rest({(i, 5) : i in [0:3]}[7])", 6, range(7, 3)],
  ["take(dist(5, 9), 3)[3]", 1, range(3, 3)],
  ["[x => x + 1][one](1)", 1, range(1, 1)],
  ["{dist(x, 2)[i] : x in [4, 5]; i in [0, 2]}", 2, range(2, 2)],
  ["{#{[0:3] : j in [0:n]}[2] : n in [3, 2]}", 3, range(2, 2)],
  ["{[x][i] : x in [4, 5]; i in [0, 1]}", 2, range(1, 1)],
  ["{0 : x in rest(head_rest(drop([1], one)))}", 16, "the sequence is empty (in head_rest)"],
  ["sum(dist(0, 3) <- [(3, 1)])", 16, range(3, 3)],
  ["dist(btoi, 3) -> [3]", 15, range(3, 3)],
  ["flatten(partition([1, 2, 3], [one, 1]))", 9, sums(2, 3)],
  ["#partition([1, 2, 3], [one, 1])", 2, sums(2, 3)],
  ["{#partition([1, 2], [n, 1]) : n in [1, 2]}", 3, sums(3, 2)],
  ["[1][one] * 0", 1, range(1, 1)],
  ["[1][one] > 0 or t", 1, range(1, 1)],
  ["select(t, 1, [1][one])", 14, range(1, 1)],
  ["[1][one] - [1][one]", 1, range(1, 1)],
  ["let v = [5, 6] in #(if [1][one] > 0 then v else v)", 24, range(1, 1)],
  ["let v = [5, 6] in select([1][one] > 0, v, v)", 26, range(1, 1)],
  ["[7][[1][one] * 0]", 5, range(1, 1)],
  ["one > 0 and [1][one] > 0", 13, range(1, 1)],
  ["reduce_by_index('+, [0], [(one, 5)])", 1, `${range(1, 1)} (in reduce_by_index)`],
  [
    "{reduce_by_index(max, d, [(1, 5)]) : d in [[0, 0], [0]]}",
    2,
    `${range(1, 1)} (in reduce_by_index)`,
  ],
  ["reduce(((x, y) => x / y), 1, [one, 0])", 21, "division by zero"],
  ["int(long(one) * 3000000000L)", 1, "3000000000 does not fit an int (in int)"],
];

export function testChecks(flags, options) {
  async function endingOf(source) {
    const { code, stdout, stderr } = await run(source, `--backend ${flags}`, options);
    return { code, stdout, error: stderr.split("\n")[0] };
  }

  test.for(FAILING)("%s", async ([source, column, message]) => {
    const error = `<stdin>:2:${column}: error: ${message}`;
    expect(await endingOf(`one = #[7];\n${source};`)).toEqual({ code: 3, stdout: "", error });
  });

  test("a test that decides nothing in a loop still fails", async () => {
    const source = `function go(a, n) = if n == 0 then 1 else if a > 0 then go(a, n - 1) else go(a, n - 1);
      go([1][#[7]], 3);`;
    expect(await endingOf(source)).toMatchObject({ code: 3, stdout: "" });
  });

  test("output comes before a later invariant failure", async () => {
    const source = "v = [7];\n{let shown = printl(x) in sum(v -> [5]) : x in v};";
    const error = `<stdin>:2:33: error: ${range(5, 1)}`;
    expect(await endingOf(source)).toEqual({ code: 3, stdout: "7\n", error });
  });
}
