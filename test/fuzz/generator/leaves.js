// Expressions that cost no fuel: variables, elements of them, literals and pseudo-random data.
import { blank, checksum } from "./by-type.js";
import { isGlobal } from "./scope.js";
import { code } from "./tree.js";
import { box, elementOf, INT, isSequence, pair, sameType, sequence } from "./types.js";

const SHORT_LENGTHS = [1, 2, 3, 3, 4, 5, 5, 7, 8, 9, 15, 16, 17];
const LENGTH = { kind: "length", parts: [] };
const LITERALS = {
  int: ["0", "1", "2", "3", "5", "7", "(-1)", "(-4)", "31", "32", "1000", "max_int", "min_int"],
  long: ["0L", "1L", "(-1L)", "3L", "2147483648L", "4294967295L", "max_long", "min_long"],
  float: ["0.0", "1.0", "0.25", "2.5", "(-0.75)", "(-3.0)", "16.0"],
  bool: ["t", "f"],
  char: ["`a", "`m", "`Z", "`7", "space"],
};

export function leaf(scope, type) {
  const matching = scope.affordable().filter((variable) => sameType(variable.type, type));
  const read = scope.chance(matching.length > 0 ? 0.15 : 0.7) && readFrom(scope, type);
  if (read) return read;
  if (matching.length > 0 && scope.chance(0.85)) {
    const variable = scope.pickRecent(matching);
    return scope.node(variable.type, [variable.name]);
  }
  if (type.kind in LITERALS && scope.chance(0.4))
    return scope.node(type, [scope.pick(LITERALS[type.kind])]);
  if (isSequence(type) && scope.chance(0.04)) return scope.node(emptied(type), [blank(type)]);
  return data(scope, type, seedIn(scope));
}

const emptied = (type) => ({ ...type, parts: type.parts.map(emptied), length: type.length && 0 });

/** An int that is cheap to compute, and if possible differs from element to element. */
export function seedIn(scope) {
  const seeds = scope.variables
    .filter(({ name }) => !isGlobal(name))
    .flatMap(({ name, type }) => {
      if (isSequence(type)) return [`(#${name})`];
      return type.kind in LITERALS ? [checksum(type, name).join("")] : [];
    });
  return seeds.length > 0 ? scope.pickRecent(seeds) : "unknown";
}

/** Indexing is cheap, so this reaches sequences that are too long to traverse here. */
function readFrom(scope, type) {
  const sequences = scope.variables.filter((variable) => isSequence(variable.type));
  const sources = sequences.filter(
    (variable) =>
      sameType(elementOf(variable.type), type) && scope.affords(elementOf(variable.type)),
  );
  if (sources.length === 0 || (type.kind === "int" && scope.chance(0.2))) {
    const hasLength = type.kind === "int" && sequences.length > 0;
    return hasLength && scope.node(INT, [`(#${scope.pickRecent(sequences).name})`]);
  }
  const { name, type: source } = scope.pickRecent(sources);
  const i = seedIn(scope);
  const guarded = scope.pick([
    `if #${name} > 0 then ${name}[mod(${i}, #${name})]`,
    `if ${i} >= 0 and ${i} < #${name} then ${name}[${i}]`,
  ]);
  return scope.node(elementOf(source), [`(${guarded} else ${blank(type)})`]);
}

/** A value that varies with the int `seed`, and that the compiler cannot work out. */
export function data(scope, type, seed) {
  const noise = (range) => `noise(${seed}, ${scope.below(100)}, ${range})`;
  switch (type.kind) {
    case "int": {
      const range = scope.pick([2, 5, 20, 20, 1000, "max_int"]);
      return scope.node(type, [scope.chance(0.5) ? noise(range) : `(${noise(range)} - 3)`]);
    }
    case "long": {
      const high = scope.pick(["1L", "4294967296L", "(-6700417000003L)"]);
      return scope.node(type, [`(long(${noise(scope.pick([3, 20, "max_int"]))}) * ${high})`]);
    }
    case "float":
      return scope.node(type, [`(float(${noise(129)} - 64) * 0.25)`]);
    case "bool":
      return scope.node(type, [`(${noise(8)} < ${scope.pick([1, 4, 4, 7])})`]);
    case "char":
      return scope.node(type, [`letter(${noise(100)})`]);
    case "pair": {
      const [first, second] = type.parts.map((part) => data(scope, part, seed));
      return scope.node(pair(first.type, second.type), code`(${first}, ${second})`);
    }
    case "box": {
      const content = data(scope, type.parts[0], seed);
      return scope.node(box(content.type), code`box(${noise(9)}, ${content})`);
    }
    case "sequence":
      return sequenceData(scope, elementOf(type), seed);
  }
}

function sequenceData(scope, elementType, seed) {
  const fitting = (lengths) => lengths.filter((n) => scope.affords(sequence(INT, n)));
  const long = fitting(scope.sizes);
  const most =
    long.length > 0 && scope.chance(0.7)
      ? scope.pick(long)
      : scope.pickRecent([0, ...fitting(SHORT_LENGTHS)]);
  const lengthOf = (n) => scope.node(LENGTH, [String(n)], shorter(n).map(lengthOf));
  const length = lengthOf(most);
  const isRagged = scope.copies > 1 && scope.chance(0.75);
  const count = isRagged
    ? scope.pick([
        code`noise(${seed}, ${scope.below(100)}, ${length} + 1)`,
        code`skewed(${seed}, ${length})`,
      ])
    : scope.weighted([
        [5, code`unknown + ${length}`],
        [1, code`${length}`],
      ]);
  const i = scope.localName();
  const inner = scope.repeated(most).bind(i, INT);
  const element = data(inner, elementType, scope.copies > 1 ? `${i} + 7 * (${seed})` : i);
  return scope.node(sequence(element.type, most), code`{${element} : ${i} in index(${count})}`);
}

const shorter = (n) => (n > 5 ? [2, n >> 2] : n > 2 ? [2] : []);
