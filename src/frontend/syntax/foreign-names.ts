/** The names of Python, NumPy, JavaScript and C that NESL lacks, each with what to write instead. */

/** A row's names, in lower case, share its advice. */
function table(rows: Readonly<Record<string, string>>): ReadonlyMap<string, string> {
  return new Map(
    Object.entries(rows).flatMap(([names, advice]) =>
      names.split(" ").map((name) => [name, advice] as const),
    ),
  );
}

export const LOOPS =
  "NESL has no loops: write an apply-to-each, `{x * x : x in xs}`, a reduction such as `sum`, or a recursive function";

export const FOREIGN_NAMES = table({
  "len size sizeof strlen shape": "the length of a sequence is `#xs`",
  true: "NESL's true is `t`",
  false: "NESL's false is `f`",
  "none null nil undefined nullptr":
    "NESL has no null: give a pair of a value and a flag, or an empty sequence such as `[] int`",
  "range arange xrange iota": "a range is written `[0:n]`, or `[start:end:step]`",
  linspace: "write `{a + float(i) * step : i in [0:n]}`",
  return: "a function's body is an expression, and its value is the result, so leave `return` out",
  "for foreach while do loop break continue": LOOPS,
  "elif elsif elseif": "write `else if`",
  "end endif fi begin": "NESL has no blocks: an expression ends at its `;`",
  "def fn fun func": "a function is defined as `function name(x) = ...;`",
  lambda: "an anonymous function is written `x => x + 1`",
  "var const val auto":
    "bind a name with `x = 1;`, or within an expression with `let x = 1 in ...`",
  where:
    "bind names first, with `let x = 1 in ...`; filter with `{x in xs | x > 0}`, or choose with `if`",
  "switch case match": "choose with `if ... then ... else if ... else ...`",
  is: "compare with `==`, or with `eql(a, b)` for any type",
  "import require include":
    'the library is always there, and another file is read with `load "file";`',
  "printf println puts echo cout console disp":
    'write `print_line("n = " ++ @n)`; a statement such as `n;` prints its value too',
  "str tostring to_string repr format sprintf itoa show":
    "`@x` is the text of any value, and `++` joins strings",
  "input scanf readline": "write `read_line(stdin)`",
  "open fopen": "write `read_string_from_file(path)`, or `open_in_file(path)` for a stream",
  "assert raise throw": 'stop with `error("message")`',
  "pow power": "write `x ^ n` for an int exponent, or `expt(x, y)` for floats",
  "log2 log10": "write `log(x, base)`",
  "fabs absolute": "write `abs`",
  ceiling: "write `ceil`",
  "div floordiv": "`/` on ints rounds toward zero",
  "modulo fmod remainder divmod": "write `mod(a, b)` or `rem(a, b)`",
  "double to_float tofloat": "`float(n)` makes a float of an int",
  "to_int toint": "`trunc(x)` makes an int of a float",
  "parseint atoi": "write `parse_int(s)`, which gives a number and a flag",
  "parsefloat atof": "write `parse_float(s)`, which gives a number and a flag",
  infinity: "write `inf`",
  ord: "write `char_code`",
  chr: "write `code_char`",
  "random randint randrange": "`rand(n)` is a random number below `n`, an int or a float",
  apply: "write `{g(x) : x in xs}`",
  words: "write `wordify(xs)` for the words, or `linify(xs)` for the lines",
  filter: "write `{x in xs | x > 0}`",
  "fold foldl foldr": "write `reduce(g, start, xs)`",
  "cumsum accumulate prefix_sum":
    "write `inclusive_scan('+, xs)`, or `plus_scan(xs)` for the sums before each element",
  prod: "write `product`",
  "mean average avg": "write `sum(xs) / float(#xs)`",
  dot: "write `sum({x * y : x in a; y in b})`",
  "maximum amax": "write `max_val(xs)`",
  "minimum amin": "write `min_val(xs)`",
  argmax: "write `max_index`",
  argmin: "write `min_index`",
  argsort: "write `sort_by(i => xs[i], index(#xs))`",
  sorted: "write `sort(xs)`, or `sort_by(key, xs)`",
  reversed: "write `reverse`",
  "unique distinct set": "write `remove_duplicates`",
  "zeros ones full fill repeat replicate": "`dist(x, n)` is `n` copies of `x`",
  "list array vector": "a sequence is written `[1, 2, 3]`, and a range `[0:n]` is one already",
  "dict counter groupby":
    "keep a sequence of pairs, and group it with `collect`, `reduce_by_key` or `histogram`",
  "push push_back extend concat concatenate strcat":
    "`xs ++ ys` joins sequences, and `xs ++ [x]` adds an element",
  "slice substring substr": "write `subseq(xs, start, end)`, `take` or `drop`",
  head: "the first element is `xs[0]`",
  tail: "write `drop(xs, 1)`",
  "last pop": "the last element is `xs[#xs - 1]`",
  "fst snd second": "take a pair apart with `first` and `rest`, or with `let (a, b) = p in ...`",
  "contains includes member": "write `any({eql(y, x) : y in xs})`",
  "indexof index_of": "write `find(x, xs)`",
  "isempty is_empty empty": "write `#xs == 0`",
  some: "write `any({x > 0 : x in xs})`",
  every: "write `all({x > 0 : x in xs})`",
  "flat flatmap": "write `flatten`",
  "lower tolower tolowercase": "write `{lowercase(c) : c in s}`",
  "upper toupper touppercase": "write `{uppercase(c) : c in s}`",
  "equal equals strcmp": "write `eql(a, b)`, or `compare(a, b)` for their order",
});

/** The advice for a name, about the program's own `sequence` if that is known. */
export function foreignAdvice(name: string, sequence = "xs"): string | undefined {
  return FOREIGN_NAMES.get(name)?.replace(/\bxs\b/g, sequence);
}

export const FOREIGN_TYPES = table({
  "string str": "a string is a `[char]`",
  "double real f32 f64 float32 float64": "write `float`",
  "i32 int32 short unsigned": "write `int`",
  "i64 int64 bigint": "write `long`",
  boolean: "write `bool`",
  "list array vector seq sequence": "a sequence of ints is `[int]`",
  tuple: "a tuple's type is written `(int, float)`",
  void: "every function gives a value; those that only print give a `bool`",
  "number integer ordinal any":
    "this is a class, which stands in a context, as in `a -> a :: (a in number)`; the types of numbers are `int`, `long` and `float`",
});
