// Floats that round, overflow, and are nan, infinite or a zero of either sign. They go only where every
// back end must agree to the bit: through + - * / and sqrt, and bulk operations whose grouping cannot show.
import { seedIn } from "./leaves.js";
import { code } from "./tree.js";
import { INT, sequence } from "./types.js";

const LITERALS = [
  "0.0",
  "(-0.0)",
  "1.0",
  "(-1.0)",
  "2.0",
  "0.1",
  "3.0",
  "1.0e9",
  "inf",
  "(-inf)",
  "nan",
];

const ARITHMETIC = [
  ...[
    "$0 + $1",
    "$0 - $1",
    "flush($0 * $1)",
    "flush($0 / $1)",
    "sqrt(abs($0))",
    "-$0",
    "abs($0)",
    "max($0, $1)",
    "min($0, $1)",
  ],
  // What a compiler might fuse, reassociate, cancel or turn round.
  ...[
    "$0 * 0.1 + $1",
    "flush($0 * $1 - $1 * $0)",
    "$0 + $1 - $1",
    "$0 + 1.0e9 - 1.0e9",
    "$0 - $0",
    "$0 + -$0",
    "$0 / $0",
    "$0 * 0.0",
    "0.0 / $0",
  ],
  ...[
    "$0 + 0.0",
    "0.0 - $0",
    "$0 * 1.0",
    "$0 / 3.0",
    "$0 * 3.0 * 0.1",
    "if $? then $0 else $1",
    "if $0 < $1 then $0 else $1",
  ],
];

const TESTS = [
  ...["<", "<=", "==", "/=", ">", ">="].flatMap((operator) => [
    `$0 ${operator} $1`,
    `not($0 ${operator} $1)`,
    `$0 ${operator} $0`,
  ]),
  ...["is_nan($0)", "zerop($0)", "$0 < inf", "compare($0, $1) < 0", "eql($0, $1)"],
];

/** Ints that depend on a sequence of such floats. Of two zeros, an extreme may be either. */
const SUMMARIES = [
  ...[
    "$",
    "$",
    "$",
    "sort($)",
    "remove_duplicates($)",
    "{e in $ | e > 0.0}",
    "{e + 0.0 : e in max_scan($)}",
  ].map((s) => `digest({bits(e) : e in ${s}})`),
  ...[
    "rank($)",
    "rank_down($)",
    "name($)",
    "{k : (e, k) in histogram($)}",
    "[max_index($), min_index($), find(0.0, $)]",
  ].map((s) => `digest(${s})`),
  "mix(bits(max_val($) + 0.0), bits(min_val($) + 0.0))",
];

function float(scope, names, depth) {
  if (depth === 0) return scope.chance(0.75) ? scope.pick(names) : scope.pick(LITERALS);
  const operands = [0, 1].map(() => float(scope, names, scope.below(depth)));
  const template = scope.pick(ARITHMETIC).replace("$?", () => scope.pick(TESTS));
  return `(${template.replace(/\$(\d)/g, (_, k) => operands[k])})`;
}

export function roughFloats(scope) {
  const lengths = [3, 17, ...scope.sizes].filter((n) => scope.affords(sequence(INT, n)));
  if (lengths.length === 0) return undefined;
  const [i, x, y, all] = [1, 2, 3, 4].map(() => scope.localName());
  const inputs = [x, y].map(
    (name) => `${name} = rough(${i} + ${seedIn(scope)}, ${scope.below(100)})`,
  );
  const values = `{let ${inputs.join("; ")} in ${float(scope, [x, y], 3)} : ${i} in index(unknown + ${scope.pick(lengths)})}`;
  return scope.node(
    INT,
    code`(let ${all} = ${values} in ${scope.pick(SUMMARIES).replaceAll("$", all)})`,
  );
}

/** Just the values of one formula, or of a test of two. */
export function formula(scope) {
  const operand = () => float(scope, ["x", "y"], 3);
  const operands = [operand(), operand()];
  const body = scope.chance(0.8)
    ? operands[0]
    : scope.pick(TESTS).replace(/\$(\d)/g, (_, k) => operands[k]);
  return scope.node(INT, [`{${body} : x in lefts; y in rights}`]);
}
