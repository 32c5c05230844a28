// The pure library, as total and deterministic templates over the arguments $0, $1, ...
// Type variables are as in the manual: `I` is an integer, `N` a number, `O` an ordinal.
// `rand` and `hash` are left out, because back ends need not agree on their numbers.
import { parseType } from "./types.js";

/**
 * `bounds` takes the bounds of the arguments' sequences, left to right, and gives those of the
 * result's, by depth. `weight` is how often the row is chosen.
 */
function rows(weight, signature, templates, bounds = (...n) => [Math.max(...n), Math.max(...n)]) {
  const [parameters, result] = signature.split("->");
  const types = { parameters: parameters.split(";").map(parseType), result: parseType(result) };
  return { weight, templates, bounds, ...types };
}

const infix = (operators) => operators.split(" ").map((operator) => `$0 ${operator} $1`);
const unary = (names) => names.split(" ").map((name) => `${name}($0)`);
const binary = (names) => names.split(" ").map((name) => `${name}($0, $1)`);
const fitted = (templates) => templates.map((template) => `fit(${template})`);
const unlessEmpty = (template, otherwise) => `if #$0 == 0 then ${otherwise} else ${template}`;
const combined = (operator) =>
  unlessEmpty(`reduce_by_index(${operator}, $0, {(mod(i, #$0), e) : (i, e) in $1})`, "$0");
const added = (n, m) => [n + m];

const SCALARS = [
  rows(14, "int; int -> int", [
    ...infix("+ - * + - and or xor nand nor"),
    ...binary("lshift rshift"),
  ]),
  rows(8, "int; int -> int", [
    ...["$0 / $1", ...binary("rem mod")].map((division) => `if $1 == 0 then $0 else ${division}`),
    "$0 ^ mod($1, 6)",
    "gcd(rem($0, 1000), rem($1, 1000))",
    "diff(rem($0, 1000), rem($1, 1000))",
    "collatz(mod($0, 100), mod($1, 4))",
  ]),
  rows(4, "int -> int", [
    ...unary("- abs negate not zero one"),
    ...["$0 / 3", "$0 / 4", "rem($0, 8)", "mod($0, 7)", "if $0 < 0 then 0 else isqrt($0)"],
  ]),
  rows(8, "long; long -> long", [
    ...infix("+ - * and or xor nand"),
    ...["$0 / $1", ...binary("rem mod")].map((division) => `if zerop($1) then $0 else ${division}`),
  ]),
  rows(3, "long; int -> long", [...binary("lshift rshift"), "$0 ^ mod($1, 6)", "$0 * long($1)"]),
  rows(2, "long -> long", [...unary("- abs not"), "$0 / 1000L", "mod($0, 4294967311L)"]),
  rows(2, "N -> long", unary("long")),
  rows(2, "long -> int", ["low_bits($0)", "int(rem($0, 1000L))"]),
  rows(2, "I -> int", unary("popcount leading_zeros")),
  rows(1, "long -> float", ["float(rem($0, 17L))"]),
  rows(1, "long -> bool", unary("oddp evenp")),
  rows(2, "[int]; int -> bool", [
    "$1 >= 0 and $1 < #$0 and $0[$1] > 2",
    "#$0 == 0 or oddp($0[mod($1, #$0)])",
    "$1 /= 0 and #$0 / $1 > 1",
  ]),
  rows(2, "[int]; int -> int", ["chase($0, $1, 6)"]),
  rows(2, "float -> int", [...unary("floor ceil trunc round"), "float_to_any($0, 0)"]),
  rows(1, "bool -> int", unary("btoi")),
  rows(1, "char -> int", unary("char_code")),
  rows(3, "O; O -> O", binary("max min")),
  rows(12, "float; float -> float", fitted([...infix("+ - *"), "diff($0, $1)", "$0 * $1 - $0"])),
  rows(2, "float; float -> float", ["if zerop($1) then $0 else fit($0 * $1 / $1)"]),
  rows(
    6,
    "float -> float",
    fitted([
      ...unary("- abs float_num"),
      ...[
        "$0 ^ 2",
        "sqrt($0 * $0)",
        "exp(ln(abs($0) + 1.0))",
        "ln(exp($0))",
        "$0 * reciprocal(0.5)",
      ],
      ...["log(expt(2.0, $0), 2.0)", "sin($0) ^ 2 + cos($0) ^ 2", "tan(atan($0 * 0.125)) * 8.0"],
      ...[
        "asin($0 * 0.03125) + acos($0 * 0.03125)",
        "let e = $0 * 0.0625 in tanh(e) * cosh(e) - sinh(e)",
      ],
    ]),
  ),
  rows(4, "int -> float", ["float(rem($0, 17))", "int_to_any(rem($0, 17), 0.0)"]),
  rows(16, "O; O -> bool", infix("== /= < > <= >=")),
  rows(5, "bool; bool -> bool", [...infix("and or xor nand nor"), "not($0) or $1"]),
  rows(8, "int -> bool", [...unary("oddp evenp"), "mod($0, 3) > 0"]),
  rows(3, "N -> bool", unary("plusp minusp zerop")),
  rows(1, "char -> bool", unary("digitp")),
  rows(1, "float -> bool", ["is_nan($0 * inf)", "atan2($0, -1.0) > 3.0"]),
  rows(4, "int -> char", unary("letter")),
  rows(4, "char -> char", unary("lowercase uppercase")),
];

const ANY_TYPE = [
  rows(2, "a; a -> bool", ["eql($0, $1)", "eql($0, $0) xor eql([$0, $1], [$1, $0])"]),
  rows(2, "a; a -> int", binary("compare")),
  rows(1, "bool; a; a -> a", ["select($0, $1, $2)"]),
  rows(1, "(a, b) -> a", unary("first")),
  rows(1, "(b, a) -> a", unary("rest")),
  rows(1, "[a] -> [a]", unary("identity")),
];

const SEQUENCES = [
  rows(2, "[a] -> int", unary("# length")),
  rows(5, "[a]; int; a -> a", [
    unlessEmpty("$0[mod($1, #$0)]", "$2"),
    "if $1 >= 0 and $1 < #$0 then elt($0, $1) else $2",
  ]),
  rows(4, "a; int -> [a]", ["dist($0, mod($1, 6))"], () => [5]),
  rows(4, "a; a -> [a]", ["[$0, $1]", "[$0, $1, $0]", "vpair($0, $1)"], () => [3]),
  rows(1, "a -> [a]", ["[$0]"], () => [1]),
  rows(
    3,
    "int; int -> [int]",
    [
      "index(mod($0 + $1, 10))",
      "[rem($0, 9) : rem($0, 9) + mod($1, 10)]",
      "iseq(0, 1 + mod($0, 3), mod($1, 10))",
      "iseq1(mod($0, 3), 3 + mod($1, 7))",
      "iseqm1(mod($0, 9), -mod($1, 2))",
    ],
    () => [9],
  ),
  rows(1, "int -> [float]", ["fseq(1.0, 0.5, 1.25 + float(mod($0, 4)))"], () => [7]),
  rows(
    6,
    "[a]; [a] -> [a]",
    [
      ...["$0 ++ $1", "$0 ++ $1", "append($0, $1)"],
      "interleave(at_most($0, #$1 + 1), at_most($1, #$0))",
    ],
    added,
  ),
  rows(2, "[a]; a -> [a]", ["cons($1, $0)", "snoc($0, $1)"], (n) => [n + 1]),
  rows(1, "[a]; a -> [a]", binary("previous next")),
  rows(7, "[a]; int -> [a]", [
    "take($0, rem($1, #$0 + 1))",
    "drop($0, rem($1, #$0 + 1))",
    "drop($0, min(#$0, mod($1, 3)))",
    "subseq($0, mod($1, #$0 + 1) / 2, mod($1, #$0 + 1))",
    "rotate($0, rem($1, 1000))",
  ]),
  rows(3, "[a] -> [a]", unary("reverse even_elts odd_elts mirror")),
  rows(1, "[a] -> [a]", [
    unlessEmpty("let (h, r) = head_rest($0) in snoc(r, h)", "$0"),
    unlessEmpty("let (r, h) = rest_tail($0) in cons(h, r)", "$0"),
    "if #$0 < 2 then $0 else let (l, r) = vsep($0) in [r, l]",
  ]),
  rows(8, "[a]; [b] -> [(a, b)]", ["zip(at_most($0, #$1), at_most($1, #$0))"]),
  rows(1, "[a] -> [(a, int, a)]", ["zip3($0, index(#$0), reverse($0))"]),
  rows(4, "[(a, b)] -> ([a], [b])", unary("unzip")),
];

/** Rewrites of a sequence, which may be done in place. */
export const WRITES = [
  rows(4, "[a]; int; a -> [a]", [unlessEmpty("rep($0, $2, mod($1, #$0))", "$0")]),
  rows(
    4,
    "[a]; [(int, a)] -> [a]",
    [
      unlessEmpty("$0 <- {(mod(i, #$0), e) : (i, e) in $1}", "$0"),
      "write($0, {(i, e) in $1 | i >= 0 and i < #$0})",
    ],
    (n) => [n],
  ),
  rows(
    4,
    "[a]; [a]; int -> [a]",
    [
      unlessEmpty("put($1, {noise(i, $2, #$0) : i in index(#$1)}, $0)", "$0"),
      "cond_put($1, index(#$1), {i < #$0 and oddp(i + $2) : i in index(#$1)}, $0)",
      "eput($0, {(#$0 - 1 - i, e) : e in $1; i in index(#$1) | i < #$0})",
    ],
    (n) => [n],
  ),
  rows(
    3,
    "[I]; [(int, I)] -> [I]",
    ["'+", "min", "max", "'xor", "((l, r) => l * r + l + r)"].map(combined),
    (n) => [n],
  ),
  rows(2, "[a]; [(int, a)] -> [a]", [combined("least")], (n) => [n]),
];

const PERMUTING = [
  rows(
    4,
    "[a]; [int] -> [a]",
    ["$0 -> positions($1, $0)", "read($0, positions($1, $0))", "get($0, positions($1, $0))"],
    (_, m) => [m],
  ),
  rows(3, "[a]; int -> [a]", [
    "permute($0, {mod(i + rem($1, 99), #$0) : i in index(#$0)})",
    "permute($0, shuffle($0, $1))",
    "pack(zip($0, flags($0, $1)))",
    "!len-put($0, reverse(index(#$0)), #$0)",
    "let m = flags($0, $1); p = split($0, m) in flag_merge(reverse(m), p[0], p[1])",
  ]),
  rows(1, "[a]; [a] -> [a]", ["join($0, [#$1 : #$0 + #$1], $1, reverse(index(#$1)))"], added),
  rows(2, "[bool] -> [int]", [
    ...unary("pack_index enumerate length_from_flags"),
    "rest(split_index($0))",
  ]),
  rows(1, "[bool] -> [int]", ["unpack([1 : count($0) + 1], $0)"]),
];

export const REDUCTIONS = [
  rows(12, "[I] -> I", unary("sum sum product max_val min_val min_val any all parity")),
  rows(
    3,
    "[I]; I -> I",
    ["'+", "max", "last_nonzero"].map((g) => `reduce(${g}, $1, $0)`),
  ),
  rows(3, "[I] -> I", ["rest(reduce(compose, (one(sum($0)), sum($0)), zip($0, reverse($0))))"]),
  rows(2, "[a]; a -> a", ["reduce(least, $1, $0)", "reduce(((l, r) => r), $1, $0)"]),
  rows(3, "[O] -> int", unary("max_index min_index")),
  rows(2, "[bool] -> int", unary("count")),
  rows(5, "[bool] -> bool", unary("any all parity")),
  rows(6, "[float] -> float", [
    "fit(sum($0))",
    "max(max_val($0), -16.0)",
    "min(min_val($0), 16.0)",
    "product({if e < 0.0 then -1.0 else 1.0 : e in $0})",
  ]),
  rows(2, "[char] -> char", ["max(max_val($0), space)", "min(min_val($0), `z)"]),
];

/** These keep the length of their argument. */
export const SCANS = [
  rows(
    8,
    "[I] -> [I]",
    unary("plus_scan plus_scan mult_scan max_scan min_scan or_scan and_scan xor_scan"),
  ),
  rows(4, "[I] -> [I]", [
    ...["'+", "min", "last_nonzero"].map((g) => `inclusive_scan(${g}, $0)`),
    "{b : (a, b) in inclusive_scan(compose, zip($0, reverse($0)))}",
  ]),
  rows(2, "[a] -> [a]", ["inclusive_scan(least, $0)", "inclusive_scan(((l, r) => l), $0)"]),
  rows(3, "[bool] -> [bool]", unary("or_scan and_scan xor_scan")),
  rows(4, "[float] -> [float]", [
    "{fit(e) : e in plus_scan($0)}",
    "{max(e, -16.0) : e in max_scan($0)}",
    "{min(e, 16.0) : e in min_scan($0)}",
  ]),
];

const NESTING = [
  rows(8, "[[a]] -> [a]", unary("flatten"), (n, m) => [n * m]),
  rows(
    8,
    "[a]; int -> [[a]]",
    [
      "partition($0, piece_lengths($0, $1))",
      "nest($0, {make_segdes(n) : n in piece_lengths($0, $1)})",
      "split($0, flags($0, $1))",
      "{drop($0, min(i, #$0)) : i in index(mod($1, 6))}",
    ],
    (n) => [5, n],
  ),
  rows(3, "[a] -> [[a]]", unary("bottop"), (n) => [2, n]),
  rows(
    3,
    "[a]; int -> [[a]]",
    [
      "group_by($0, 2 + mod($1, 2))",
      "flag_partition($0, {mod(i, 3) == 0 or (mod(i, 3) == 1 and oddp($1)) : i in index(#$0)})",
    ],
    (n) => [n, 3],
  ),
  rows(
    2,
    "[[a]] -> [[a]]",
    ["let n = min_val({#r : r in $0}) in transpose({take(r, n) : r in $0})"],
    (n, m) => [m, n],
  ),
  rows(2, "[I]; I -> ([I], I)", ["scan('+, $1, $0)", "scan(last_nonzero, $1, $0)"]),
];

const SEARCHING = [
  rows(4, "[N] -> [N]", unary("sort sort quicksort")),
  rows(2, "[N] -> [int]", unary("rank rank_down")),
  rows(3, "[a] -> [a]", ["sort_by(identity, $0)", "sort_by((e => eql(e, $0[0])), $0)"]),
  rows(3, "[(a, b)] -> [(a, b)]", [
    "sort_by(first, $0)",
    "sort_by(rest, $0)",
    "reduce_by_key(least, $0)",
  ]),
  rows(2, "[(a, I)] -> [(a, I)]", ["reduce_by_key('+, $0)", "reduce_by_key(max, $0)"]),
  rows(2, "[a]; [a] -> [a]", ["merge_sorted(sort_by(identity, $0), sort_by(identity, $1))"], added),
  rows(1, "[a]; a -> int", ["search_sorted(sort_by(identity, $0), $1)"]),
  rows(1, "[char] -> [int]", unary("char_rank")),
  rows(1, "[O]; int; O -> O", [
    unlessEmpty("kth_smallest($0, mod($1, #$0))", "$2"),
    unlessEmpty("median($0)", "$2"),
  ]),
  rows(1, "a; [a] -> int", binary("find")),
  rows(
    1,
    "[a]; [a] -> [int]",
    [
      "search_for_subseqs(at_most($0, 2), $1)",
      "next_char(index(max(0, #$1 - 1)), at_most($0, 2), $1, 0)",
    ],
    (_, m) => [m + 1],
  ),
  rows(1, "[a] -> [int]", unary("name")),
  rows(1, "[a] -> [bool]", unary("mark_duplicates")),
  rows(
    1,
    "[a]; [a] -> [a]",
    ["remove_duplicates($0 ++ $1)", ...binary("union intersection set_difference")],
    added,
  ),
  rows(1, "[(a, b)] -> [(a, [b])]", unary("collect")),
  rows(1, "[(int, b)] -> [(int, [b])]", unary("int_collect")),
  rows(1, "[a] -> [(a, int)]", unary("histogram")),
  rows(1, "[(a, b)]; [a] -> [(b, bool)]", [
    unlessEmpty("search_table($1, create_table($0))", "{(e, f) : (k, e) in $0}"),
    unlessEmpty("search_table($1, fast_create_table(take($0, 1)))", "{(e, f) : (k, e) in $0}"),
  ]),
  rows(1, "[(int, int)] -> [int]", [
    "sort({k + e : (k, e) in table_entries(insert_table($0, make_table((0, 0), #$0 + 1)))})",
  ]),
];

const STRINGS = [
  rows(3, "int -> [char]", ["@$0", "string($0, oddp($0))", "@$0 || rem($0, 14)"], () => [16]),
  rows(1, "long -> [char]", ["@$0"], () => [20]),
  rows(1, "long -> (long, bool)", ["parse_long(@$0)"]),
  rows(1, "float -> [char]", ["@$0", "exp_string($0, 4)"], () => [12]),
  rows(1, "[char]; [char] -> bool", binary("string_eql")),
  rows(2, "[char] -> [[char]]", [
    ...["wordify($0)", 'group_by_space($0, "0A")', "justify_text($0, 8)"],
    "linify({if e == space then newline else e : e in $0})",
  ]),
  rows(1, "[char] -> (int, bool)", ["parse_int(at_most($0, 4))"]),
  rows(1, "int -> (int, bool)", ["parse_int(@$0)", "parse_unsigned_int(@mod($0, 1000))"]),
  rows(1, "int -> ([int], bool)", ['parse_int_vect(@$0 ++ " 7")'], () => [2]),
  rows(1, "float -> float", ["fit(first(parse_float(@$0)))"]),
];

export const LIBRARY = [
  SCALARS,
  ANY_TYPE,
  SEQUENCES,
  WRITES,
  PERMUTING,
  REDUCTIONS,
  SCANS,
  NESTING,
  SEARCHING,
  STRINGS,
].flat();
