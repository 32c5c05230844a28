// A check must survive the optimisations that no longer need what it checks.
import { expect, test } from "vitest";
import { run } from "../support/nessie.js";

const FAILING = [
  "[1][one]",
  "dist(5, 3)[3 * one]",
  "dist(5, 3) -> [0, 3]",
  "#dist([1, 2], 3)[7]",
  "rest({(i, 5) : i in [0:3]}[7])",
  "take(dist(5, 9), 3)[3]",
  "[x => x + 1][one](1)",
  "{dist(x, 2)[i] : x in [4, 5]; i in [0, 2]}",
  "{#{[0:3] : j in [0:n]}[2] : n in [3, 2]}",
  "{[x][i] : x in [4, 5]; i in [0, 1]}",
  "{0 : x in rest(head_rest(drop([1], one)))}",
  "sum(dist(0, 3) <- [(3, 1)])",
  "dist(btoi, 3) -> [3]",
  "flatten(partition([1, 2, 3], [one, 1]))",
  "#partition([1, 2, 3], [one, 1])",
  "{#partition([1, 2], [n, 1]) : n in [1, 2]}",
];

test.for(FAILING.flatMap((source) => ["", " --no-serialise"].map((flags) => [source, flags])))(
  "%s%s",
  async ([source, flags]) => {
    const { code, stdout } = await run(`one = #[7];\n${source};`, `--backend js${flags}`);
    expect({ code, stdout }).toEqual({ code: 3, stdout: "" });
  },
);

test.for(["", " --no-serialise"])(
  "output comes before a later invariant failure%s",
  async (flags) => {
    const source = "v = [7];\n{let shown = printl(x) in sum(v -> [5]) : x in v};";
    const { code, stdout } = await run(source, `--backend js${flags}`);
    expect({ code, stdout }).toEqual({ code: 3, stdout: "7\n" });
  },
);
