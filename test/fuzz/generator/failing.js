// Expressions that must fail: one operand that does, inside algebra that seems not to need it.
import fc from "fast-check";

/** Given `v = [1, 2]` and `k = 7`. `n` is any int. */
const FAULTS = {
  int: [
    "v[k]",
    "v[7]",
    "[1, 2][k]",
    "dist(n, 2)[k]",
    "[0:2][k]",
    "n / (k - 7)",
    "#[v, v][k]",
    "#take(v, k)",
    "int(long(k) * max_long)",
  ],
  float: ["sqrt(float(-k))", "ln(-1.0)"],
  sequence: ["take(v, k)", "v -> [k]", "[v, v][k]", "dist(n, -k)", "{x + y : x in v; y in [0:k]}"],
};

/** For each type of result, and then of the operand `$`: templates through which data flows from that. */
const CONTEXTS = {
  int: {
    int: [
      ...[
        "$ * 0",
        "0 * $",
        "$ - $",
        "$ xor $",
        "$ and 0",
        "$ or -1",
        "rem($, 1)",
        "mod($, 1)",
        "$ ^ 0",
        "1 ^ abs($)",
      ],
      ...[
        "lshift(0, $)",
        "0 / ($ or 1)",
        "min($, min_int)",
        "max($, max_int)",
        "min($ and 1, 5)",
        "max($ and 1, 5)",
      ],
      ...[
        "select(t, n, $)",
        "select(f, $, n)",
        "$ + n - $",
        "rshift($ and 1, 1)",
        "v[$ and 0]",
        "[n][$ * 0]",
        "dist(n, 2)[$ and 1]",
      ],
      ...[
        "sum([$]) * 0",
        "first($, n) * 0",
        "product([0, $])",
        "min_val([min_int, $])",
        "hash($, 1)",
        "compare($, $)",
      ],
    ],
    bool: [
      "if $ then 1 else 1",
      "if $ then n else n",
      "select($, n, n)",
      "btoi($) * 0",
      "count([$]) * 0",
    ],
    float: ["trunc($ * 0.0)", "round($ - $)"],
    long: ["low_bits($) * 0", "low_bits(lshift($, 32))"],
    sequence: ["sum($) * 0", "sum({x * 0 : x in $})", "sum({x - x : x in $})", "min_index($) * 0"],
  },
  bool: {
    int: [
      "$ == $",
      "$ /= $",
      "$ <= $",
      "$ < min_int",
      "$ <= max_int",
      "($ and 1) < 2",
      "($ and 1) >= 0",
      "eql($, $)",
      "$ + 0 > $",
    ],
    bool: [
      "$ or t",
      "$ and f",
      "$ xor $",
      "$ or not($)",
      "$ and not($)",
      "$ nand f",
      "any([t, $])",
      "all([f, $])",
      "select(t, t, $)",
    ],
    float: ["$ < $", "$ > inf", "$ == nan", "is_nan($) or t"],
    long: ["$ == $", "$ <= max_long"],
    sequence: ["any({x == x : x in $} ++ [t])", "all({x < x : x in $})", "eql($, $)"],
  },
  float: {
    int: ["float($) * 0.0", "float($ * 0)"],
    float: [
      "$ * 0.0",
      "$ - $",
      "$ ^ 0",
      "expt(1.0, $)",
      "expt(abs($), 0.0)",
      "min($, -inf)",
      "nan + $",
      "select(t, 1.0, $)",
    ],
    bool: ["if $ then 1.0 else 1.0"],
  },
  long: { int: ["long($) * 0L"], long: ["$ * 0L", "$ - $", "$ and 0L", "$ ^ 0"] },
  sequence: {
    int: [
      "{$ * 0 : x in v}",
      "{x + 0 * $ : x in v}",
      "[$ * 0]",
      "rotate(v, $ * 0)",
      "rep(v, 1, $ * 0)",
      "dist(0 * $, 2)",
    ],
    bool: [
      "if $ then v else v",
      "select($, v, v)",
      "{x in v | $ or t}",
      "{if $ then x else x : x in v}",
    ],
    sequence: [
      "select(t, v, $)",
      "{x * 0 : x in $}",
      "reverse($)",
      "sort($)",
      "plus_scan($) ++ [sum($)]",
    ],
  },
};

const DEEPEST = 3;

function expressionOf(type, depth) {
  const faults = FAULTS[type] ? [fc.constantFrom(...FAULTS[type])] : [];
  const inside = ([operand, templates]) =>
    fc
      .tuple(fc.constantFrom(...templates), expressionOf(operand, depth - 1))
      .map(([template, text]) => template.replaceAll("$", `(${text})`));
  const contexts = Object.entries(CONTEXTS[type]).filter(
    ([operand]) => depth > 0 || operand === "int",
  );
  return depth <= 0 && faults.length > 0 ? faults[0] : fc.oneof(...contexts.map(inside));
}

/** Definitions of `probe(v, k, n)`: with values that are known or not, and run once or for each element. */
export const failingPrograms = fc
  .tuple(
    fc.constantFrom(
      "$",
      "let v = [1, 2]; k = 7; n = 3 in $",
      "{$ : n in [n, n]}",
      "{$ : v in [v, v]; k in [k, k]}",
    ),
    fc.oneof(
      ...Object.keys(CONTEXTS).flatMap((type) =>
        Array.from({ length: DEEPEST }, (_, depth) => expressionOf(type, depth + 1)),
      ),
    ),
  )
  .map(
    ([frame, text]) =>
      `function probe(v, k, n) = let _ = v ++ [k, n, 0] in ${frame.replace("$", text)};`,
  );
