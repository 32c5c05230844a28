/**
 * The advice for types that do not fit. A row matches a construct and its operands' types, and the first wins.
 *
 *   "a" + "b"      + [char]; [char]      join them with `++`
 *   2.0 ^ 0.5      ^ float; float        write `expt(2.0, 0.5)`
 *
 * In the advice, `$0` is the construct, and `$1` and `$2` are the operands as the program has them.
 */

/** The words that rows use for types. A variable prints as a letter. */
export const SHAPES: Readonly<Record<string, string>> = {
  STRING: String.raw`\[char\]`,
  SEQUENCE: String.raw`\[[^;]*\]`,
  NUMBER: "(?:int|long|float|number|integer)",
  SCALAR: "\\w+",
  TUPLE: String.raw`\([^;]*\)`,
  FUNCTION: "function",
  ANY: "[^;]*",
};

const ARITHMETIC = "+ - * / ^";
const ORDER = "< > <= >=";
const LOGIC = "and or xor nand nor";
const REDUCTIONS = "sum product max_val min_val max_index min_index plus_scan sort";

/** Topics, the types of the operands, and the advice. */
export const ROWS: readonly (readonly [string, string, string])[] = [
  ["^", "(?!int;|long;)SCALAR; float", "the exponent of `^` is an int, so write `expt($1, $2)`"],
  ["^", "SCALAR; float", "the exponent of `^` is an int, so write `expt(float($1), $2)`"],
  ["^", "bool; ANY", "`^` is a power; exclusive or is `xor`"],
  ["+", "STRING; STRING", "join strings with `++`"],
  ["+ ++", "STRING; char", "write `$1 ++ [$2]`"],
  [
    "+ ++",
    "STRING; (int|long|float|integer|bool|SEQUENCE)",
    "`@` makes text of a value, and `++` joins it: `$1 ++ @($2)`",
  ],
  [
    "+ ++",
    "(int|long|float|integer|bool); STRING",
    "`@` makes text of a value, and `++` joins it: `@($1) ++ $2`",
  ],
  ["+", "(STRING; ANY|ANY; STRING)", "join strings with `++`, and make text of a number with `@`"],
  [
    "+",
    "SEQUENCE; SEQUENCE",
    "`++` joins sequences, and `{a + b : a in $1; b in $2}` adds their elements",
  ],
  [
    "+",
    "(SEQUENCE; (?:[a-e]|number)|(?:[a-e]|number); SEQUENCE)",
    "`++` joins sequences, and an apply-to-each, `{x + 1 : x in xs}`, adds to each element",
  ],
  ["*", "STRING; int", "to repeat a string, write `flatten(dist($1, $2))`"],
  [
    "*",
    "SEQUENCE; int",
    "`{a * $2 : a in $1}` multiplies each element, and `dist(x, $2)` repeats a value",
  ],
  [
    ARITHMETIC,
    "SEQUENCE; SEQUENCE",
    "operators work on elements, so write `{a $0 b : a in $1; b in $2}`",
  ],
  [ARITHMETIC, "SEQUENCE; SCALAR", "operators work on elements, so write `{a $0 $2 : a in $1}`"],
  [ARITHMETIC, "SCALAR; SEQUENCE", "operators work on elements, so write `{$1 $0 a : a in $2}`"],
  [ARITHMETIC, "(bool; ANY|ANY; bool)", "a bool is not a number; `btoi` makes it 0 or 1"],
  [
    ARITHMETIC,
    "(char; ANY|ANY; char)",
    "a char is not a number; convert with `char_code` and `code_char`",
  ],
  ["-", "SEQUENCE", "operators work on elements, so write `{-a : a in $1}`"],
  [
    `== /= ${ORDER}`,
    "(char; STRING|STRING; char)",
    'a char is written with a backquote, as in `` `a ``, whereas `"a"` is a string',
  ],
  [`== /= ${ORDER}`, "bool; NUMBER", "comparisons do not chain, so write `a < b and b < c`"],
  [
    `== /= ${ORDER}`,
    "SEQUENCE; NUMBER",
    "compare each element, as in `{a $0 $2 : a in $1}`, or filter with `{a in $1 | a $0 $2}`",
  ],
  [
    "==",
    "(bool; ANY|ANY; bool)",
    "a bool is a condition already, so use it or `not(...)` of it, or write `eql($1, $2)`",
  ],
  [
    "==",
    "((SEQUENCE|TUPLE); ANY|ANY; (SEQUENCE|TUPLE))",
    "it compares only numbers and chars, so write `eql($1, $2)`",
  ],
  [
    "/=",
    "((SEQUENCE|TUPLE|bool); ANY|ANY; (SEQUENCE|TUPLE|bool))",
    "it compares only numbers and chars, so write `not(eql($1, $2))`",
  ],
  [
    ORDER,
    "((SEQUENCE|TUPLE); ANY|ANY; (SEQUENCE|TUPLE))",
    "it compares only numbers and chars, so write `compare($1, $2) $0 0`",
  ],
  ["== /=", "(\\w{2,}); \\1", "it compares only numbers and chars, whereas `eql` takes any type"],
  ["||", "(bool; ANY|ANY; bool)", "`||` pads a string; write `or`"],
  [
    "||",
    "SCALAR; ANY",
    "`||` pads a string, such as `@($1)`; for a choice of conditions write `or`",
  ],
  [
    LOGIC,
    "(bool; NUMBER|NUMBER; bool)",
    "a number is not a condition, so compare it, as in `n /= 0`",
  ],
  ["++", "(NUMBER|char|bool); ANY", "it joins two sequences, so write `[$1] ++ $2`"],
  ["++", "SEQUENCE; (SCALAR|TUPLE)", "it joins two sequences, so write `$1 ++ [$2]`"],
  [
    "++",
    "\\[(.*)\\]; \\[\\[\\1\\]\\]",
    "it joins two sequences of one type, so write `[$1] ++ $2`",
  ],
  [
    "++",
    "\\[\\[(.*)\\]\\]; \\[\\1\\]",
    "it joins two sequences of one type, so write `$1 ++ [$2]`",
  ],
  ["append", "SEQUENCE; SCALAR", "it joins two sequences, so write `$1 ++ [$2]`"],
  [
    "<-",
    "SCALAR; ANY",
    "`<-` writes into a sequence; compare with `$1 < -$2`, or bind a name with `=`",
  ],
  ["<-", "SEQUENCE; ANY", "it takes a sequence of pairs of an index and a value: `$1 <- [(i, x)]`"],
  ["->", "SEQUENCE; int", "it takes a sequence of indices; one element is `$1[$2]`"],
  ["->", "SCALAR; ANY", "`->` gathers from a sequence; a function is written `x => ...`"],
  ["#", "TUPLE", "a tuple is not a sequence, which is written `[a, b]`"],
  [
    "indexing",
    "TUPLE; ANY",
    "take a tuple apart with a pattern, `let (a, b) = $1 in ...`, or with `first` and `rest`",
  ],
  ["indexing", "FUNCTION; ANY", "a function's argument needs parentheses: `$1([...])`"],
  ["indexing", "SEQUENCE; TUPLE", "index one level at a time, as in `$1[i][j]`"],
  ["indexing", "SEQUENCE; \\[int\\]", "to read several positions, write `$1 -> $2`"],
  [
    "indexing",
    "SEQUENCE; \\[bool\\]",
    "to keep some elements, write `{a : a in $1; keep in $2 | keep}`",
  ],
  ["indexing", "SEQUENCE; float", "convert it with `trunc($2)`"],
  ["call", "SEQUENCE; int", "to index it, write `$1[$2]`"],
  ["call", "NUMBER; NUMBER", "is an operator or a comma missing? A product is written `$1 * $2`"],
  ["call", "STRING; ANY", "is an operator or a comma missing? Strings are joined with `++`"],
  [
    "recall",
    "ANY; ANY",
    "is an operator or a comma missing? Arguments go in one pair of parentheses, `g(a, b)`",
  ],
  ["call", "ANY; ANY", "is an operator, a comma or a `;` missing after it?"],
  ["if", "(int|long|integer|number)", "a number is not a condition, so write `$1 /= 0`"],
  ["if", "float", "a number is not a condition, so write `$1 /= 0.0`"],
  ["if", "\\[bool\\]", "reduce it with `any($1)` or `all($1)`"],
  ["if", "SEQUENCE", "to test that it is not empty, write `#$1 > 0`"],
  [
    "{}",
    "(?!SEQUENCE)ANY",
    "`{$1}` stands for `{$1 in $1}`; braces are an apply-to-each, not a block",
  ],
  ["in", "int", "to count up to it, write `[0:$1]`"],
  [
    "in",
    "TUPLE",
    "a sequence is written `[a, b]`, and `;` separates bindings: `{x + y : x in a; y in b}`",
  ],
  [
    "each",
    "bool",
    "`enumerate` counts flags; for positions, write `{... : x in xs; i in index(#xs)}`",
  ],
  [
    "enumerate",
    "ANY",
    "`enumerate` counts flags; for positions, write `{... : x in $1; i in index(#$1)}`",
  ],
  ["=", "SEQUENCE", "a pattern takes only tuples apart; index a sequence, as in `s[0]`"],
  [":", "TUPLE", "the type of several parameters is a tuple, as in `(int, int) -> int`"],
  [
    "not",
    "(?!SEQUENCE)ANY",
    "`not` is a function, so put all of the condition in its parentheses: `not(...)`",
  ],
  ["not", "SEQUENCE", "to test that it is empty, write `#$1 == 0`"],
  ["sum", "\\[bool\\]", "`count($1)` is the number that are true"],
  ["sort", "\\[(SEQUENCE|TUPLE)\\]", "`sort_by(identity, $1)` sorts any type"],
  [
    REDUCTIONS,
    "\\[SEQUENCE\\]",
    "write `$0(flatten($1))` for all the elements, or `{$0(row) : row in $1}` for each row",
  ],
  ["count any all", "\\[(?!bool)ANY\\]", "it takes flags, as in `$0({x > 0 : x in $1})`"],
  ["float", "float", "it is a float already"],
  ["float", "STRING", "`parse_float($1)` reads a number, and gives it with a flag"],
  ["int long", "STRING", "`parse_$0($1)` reads a number, and gives it with a flag"],
  ["int float", "bool", "`btoi($1)` is 0 or 1"],
  ["int", "int", "it is an int already"],
  [
    "reduce scan",
    "FUNCTION; SEQUENCE; SCALAR",
    "the starting value comes second: `$0($1, $3, $2)`",
  ],
  ["else,", ".*", "`else` reaches past the comma; put the whole `if` in parentheses to end it"],
  ["int", "char", "write `char_code($1)`"],
  ["int", "float", "write `trunc($1)`, or use `round`, `floor` or `ceil`"],
  ["trunc round floor ceil", "int", "it is an int already, and `/` on ints rounds toward zero"],
  ["print_string print_line", "(?!STRING)ANY", "`@` makes text of a value: `$0(@($1))`"],
  [
    "mod rem",
    "(float; ANY|ANY; float)",
    "it takes integers; for floats, write `x - y * float(floor(x / y))`",
  ],
  [
    "split/1 split",
    "(STRING|ANY; STRING)",
    "`wordify($1)` gives the words of a string, and `linify($1)` its lines",
  ],
  ["map", "SEQUENCE; FUNCTION", "the function comes first, or write `{g(x) : x in $1}`"],
  ["find", "SEQUENCE; SCALAR", "the element comes first: `find($2, $1)`"],
  ["sort_by", "SEQUENCE; FUNCTION", "the key comes first: `sort_by($2, $1)`"],
  ["take drop", "int; SEQUENCE", "the sequence comes first: `$0($2, $1)`"],
  ["max/1 min/1", "SEQUENCE", "for a sequence, write `$0_val($1)`"],
  ["max/3 min/3 max/4 min/4", ".*", "for more, write `$0_val([a, b, c])`"],
  ["log/1", "ANY", "the natural logarithm is `ln($1)`"],
  ["round/2", ".*", "it gives an int; for two decimals, write `float(round($1 * 100.0)) / 100.0`"],
  ["reduce/2 scan/2", ".*", "the second is the starting value, as in `$0($1, 0, $2)`"],
  [
    "sum/2 sum/3 sum/4 product/2 product/3",
    "SCALAR(; SCALAR)*",
    "it takes a sequence, as in `$0([a, b])`",
  ],
  ["count/2", "SEQUENCE; ANY", "write `count({eql(a, $2) : a in $1})`"],
  ["index/2", "SEQUENCE; ANY", "the position of an element is `find($2, $1)`"],
  ["join/2", ".*", "`flatten` joins a sequence of strings"],
  ["zip/3", ".*", "write `zip3`"],
  ["sort/2", ".*", "to sort by a key, write `sort_by(key, $1)`"],
  [
    "print_string/2 print_string/3 print_line/2 print_line/3",
    ".*",
    "join the parts with `++`, and make text of a number with `@`",
  ],
];

/** For any topic: what fixed the expected part, that part, and the part that was found. */
export const CLASH_ROWS: readonly (readonly [RegExp, string])[] = [
  [/^`\|\|`: .*; bool$/, "`||` pads a string; write `or`"],
  [
    /^`[=/]=`: ordinal; /,
    "`==` and `/=` compare only numbers and chars, whereas `eql` takes any type",
  ],
  [
    /^`[<>]=?`: ordinal; /,
    "`<` and the like take only numbers and chars, whereas `compare` takes any type",
  ],
  [/^`\+`: number; \[/, "`+` takes only numbers; sequences and strings are joined with `++`"],
  [/: \[char\]; (int|long|float|number)$/, "`@` makes text of a value"],
  [
    /: (int|long|float|number); \[char\]$/,
    "`parse_int` and `parse_float` read a number from a string, and `@` makes text of one",
  ],
  [
    /: (\[.*; \(|\(.*; \[)/,
    "a tuple, `(a, b)`, is taken apart by a pattern, and a sequence, `[a, b]`, by indexing; neither stands for the other",
  ],
];
