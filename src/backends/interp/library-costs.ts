/** The work and the depth that NESL's cost model gives each function of the library. */
import { asNumber, asPair, Pair, Sequence, type Value } from "./values.ts";

/** A finished call of a library function. */
interface Call {
  readonly argument: Value;
  readonly result: Value;
  /** 1 for a scalar, and for a pair or a sequence 1 more than the size of its parts. */
  readonly size: (value: Value) => number;
}

type Measure = (call: Call) => number;

interface Formula {
  readonly work: Measure;
  /** 1 if absent. */
  readonly depth?: Measure;
  /** The argument that is updated in place, unless it is used again. */
  readonly target?: (argument: Value) => Value;
}

/** What is charged in a function's code: all of it, its calls, or only its calls of the program's. */
export type Counted = "everything" | "calls" | "callbacks";

/** The sequences among the components of a tuple. */
export function sequencesIn(value: Value, found: Sequence[] = []): Sequence[] {
  for (; value instanceof Pair; value = value.rest) sequencesIn(value.first, found);
  if (value instanceof Sequence) found.push(value);
  return found;
}

const first = (tuple: Value): Value => asPair(tuple).first;
const rest = (tuple: Value): Value => asPair(tuple).rest;
const log = (x: number): number => Math.max(1, Math.ceil(Math.log2(Math.abs(x))));

const sizeOfSequences = (value: Value, { size }: Call): number =>
  sequencesIn(value).reduce((sum, sequence) => sum + size(sequence), 0);
const lengths = ({ argument }: Call): number[] => sequencesIn(argument).map((s) => s.length);

const n: Measure = (call) => Math.max(1, sizeOfSequences(call.argument, call));
const r: Measure = ({ result, size }) => size(result);
const logN: Measure = (call) => log(lengths(call).reduce((a, b) => a + b, 0));
const ofFirst: Measure = ({ argument, size }) => size(first(argument));
const logOfFirst: Measure = (call) => log(lengths(call)[0]);
const commonStart: Measure = ({ argument }) => agreement(first(argument), rest(argument)).work;
const logExponent: Measure = ({ argument }) => log(asNumber(rest(argument)));
const logSmaller: Measure = ({ argument }) =>
  Math.min(log(asNumber(first(argument))), log(asNumber(rest(argument))));
const product: Measure = (call) => Math.max(1, lengths(call)[0] * lengths(call)[1]);

/** How much of two values is read up to their first difference, and whether there is none. */
function agreement(a: Value, b: Value): { work: number; isEqual: boolean } {
  if (typeof a !== "object") return { work: 1, isEqual: a === b || Object.is(a, b) };
  const count = (x: Value): number => (x instanceof Sequence ? x.length : 2);
  const part = (x: Value, k: number): Value =>
    x instanceof Sequence ? x.at(k) : k === 0 ? first(x) : rest(x);
  let [work, isEqual] = [1, true];
  for (let k = 0; isEqual && k < Math.min(count(a), count(b)); k++) {
    const inner = agreement(part(a, k), part(b, k));
    [work, isEqual] = [work + inner.work, inner.isEqual];
  }
  return { work, isEqual: isEqual && count(a) === count(b) };
}

/** For text, input and output, and for the scalar functions, of which it is 1. */
const OTHERWISE: Formula = {
  work: (call) => Math.max(1, sizeOfSequences(new Pair(call.argument, call.result), call)),
};

export const LIBRARY_COSTS: readonly (readonly [names: string, cost: Formula | Counted])[] = [
  ["length first rest identity __closure", { work: () => 1 }],
  ["__power", { work: logExponent, depth: logExponent }],
  ["gcd", { work: logSmaller, depth: logSmaller }],
  [
    `select elt dist index iseq iseq1 iseqm1 __range fseq append cons snoc vpair vsep subseq take drop
     even_elts odd_elts interleave get read make_table`,
    { work: r },
  ],
  [
    `eql error head_rest rest_tail reverse rotate previous next zip zip3 unzip cond_put permute join
     pack pack_index unpack flag_merge sum product max_val min_val any all parity count max_index
     min_index plus_scan mult_scan max_scan min_scan or_scan and_scan xor_scan enumerate flatten
     partition bottop split split_index group_by length_from_flags flag_partition transpose nest find
     table_entries`,
    { work: n },
  ],
  [
    `scan inclusive_scan reduce reduce_by_key merge_sorted kth_smallest median name mark_duplicates remove_duplicates union intersection
     set_difference create_table fast_create_table`,
    { work: n, depth: logN },
  ],
  [
    "sort sort_by rank rank_down char_rank collect int_collect histogram",
    { work: (call) => n(call) * logN(call) },
  ],
  ["hash search_table insert_table", { work: ofFirst }],
  ["len-put", { work: (call) => n(call) + asNumber(rest(rest(call.argument))) }],
  ["search_sorted", { work: logOfFirst, depth: logOfFirst }],
  ["compare", { work: commonStart }],
  [
    "reduce_by_index",
    {
      work: ({ argument, size }) => size(rest(rest(argument))),
      target: (argument) => first(rest(argument)),
    },
  ],
  ["write eput", { work: ({ argument, size }) => size(rest(argument)), target: first }],
  ["rep", { work: ({ argument, size }) => size(first(rest(argument))), target: first }],
  [
    "put",
    {
      work: (call) => ofFirst(call) + call.size(first(rest(call.argument))),
      target: (argument) => rest(rest(argument)),
    },
  ],
  ["search_for_subseqs", { work: product, depth: (call) => Math.max(1, lengths(call)[0]) }],
  ["next_char", { work: product, depth: (call) => Math.max(1, lengths(call)[1]) }],
  ["print printl print_debug", { work: ({ argument, size }) => size(argument) }],
  // These cost just what the function that they are given does.
  ["map __closure_lambda", "everything"],
  ["__map_in_order", "calls"],
  ["__time __map_where", "callbacks"],
];

/** The table, by name. */
export function libraryCosts(): (name: string) => Formula | Counted {
  const costs = new Map(
    LIBRARY_COSTS.flatMap(([all, cost]) => all.split(/\s+/).map((one) => [one, cost])),
  );
  return (name) => costs.get(name) ?? OTHERWISE;
}
