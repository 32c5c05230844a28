// Apply-to-each, for flattening; and chains of bulk operations over shared inputs, for fusion.
import { checksum } from "./by-type.js";
import { call } from "./calls.js";
import { data, seedIn } from "./leaves.js";
import { REDUCTIONS, SCANS, WRITES } from "./library.js";
import { code, separated } from "./tree.js";
import { BOOL, elementOf, INT, isSequence, pair, sequence } from "./types.js";

const sequencesIn = (scope) => scope.affordable().filter(({ type }) => isSequence(type));

/** Calls `use` with a sequence variable: one in scope, or a new one. */
function withSequence(scope, use) {
  const known = sequencesIn(scope);
  if (known.length > 0 && scope.chance(0.65)) return use(scope, scope.pickRecent(known));
  const value = scope.expression(sequence(scope.someType(1)), 0.35);
  const name = scope.localName();
  const inner = scope.bind(name, value.type).with({ fuel: scope.fuel * 0.7 });
  const body = use(inner, inner.variables.at(-1));
  return scope.node(body.type, code`(let ${name} = ${value} in ${body})`);
}

/** Sequences as long as `source`. */
function partners(scope, { name, type, family }) {
  return [
    { name: `index(#${name})`, type: sequence(INT) },
    { name: `reverse(${name})`, type },
    ...sequencesIn(scope).filter((other) => other.family === family),
  ];
}

// A body or sieve that is the same for all elements would hide most faults, so these often draw on
// `own`, the scope of just the variables that the apply-to-each binds.

function bodyOf(scope, own, type, share) {
  const body = scope.expression(type, share);
  if (type.kind !== "int" || scope.chance(0.4)) return body;
  return scope.node(INT, code`(${body} + ${seedIn(own)})`);
}

function sieveOf(scope, own) {
  if (scope.chance(0.5)) return data(scope, BOOL, seedIn(own));
  return scope.with({ fuel: Math.max(scope.fuel, 5) }).expression(BOOL, 0.25);
}

/** The type and text of an apply-to-each. Without an `element` type it has no body. */
function eachOver(scope, source, { element, hasSieve }) {
  const zipped = Array.from({ length: scope.pick([0, 0, 1, 1, 2]) }, () =>
    scope.pick(partners(scope, source)),
  );
  let inner = scope.repeated(source.type.length);
  const bindings = [source, ...zipped].map(({ name, type }) => {
    const [pattern, after] = inner.pattern(elementOf(type));
    inner = after;
    return `${pattern} in ${name}`;
  });
  const own = inner.with({ variables: inner.variables.slice(scope.variables.length) });
  const body = element && bodyOf(inner, own, element, hasSieve ? 0.75 : 1);
  const sieve = hasSieve ? code` | ${sieveOf(inner, own)}` : [];
  const serial = scope.chance(0.02) ? "* " : "";
  return {
    type: sequence(body ? body.type : elementOf(source.type), source.type.length),
    parts: code`{${body ? code`${serial}${body} : ` : []}${bindings.join("; ")}${sieve}}`,
  };
}

export const applyToEach = (scope, type) =>
  withSequence(scope, (inner, source) => {
    const each = eachOver(inner, source, {
      element: elementOf(type),
      hasSieve: inner.chance(0.35),
    });
    return inner.node(each.type, each.parts);
  });

/**
 * Each gives the type and text of a value made from `source`, and the family if the length is kept.
 * They are text and not nodes, lest the shrinker change a length that a later zip relies on.
 */
const LINKS = [
  [
    4,
    (scope, source) => ({
      ...eachOver(scope, source, { element: scope.chance(0.6) ? INT : scope.someType(1) }),
      family: source.family,
    }),
  ],
  [3, (scope, source) => eachOver(scope, source, { hasSieve: true })],
  [1, (scope, source) => eachOver(scope, source, { element: INT, hasSieve: true })],
  [2, (scope, source) => applied(scope, SCANS, source, source.family)],
  [4, (scope, source) => applied(scope, REDUCTIONS, source)],
  [1, (scope, source) => applied(scope, WRITES, source, source.family)],
];

function applied(scope, rows, { name, type }, family) {
  const value = call(scope, { rows, first: { type, parts: [name], visible: [], simpler: [] } });
  return value && { type: value.type, parts: value.parts, family };
}

/** An int that depends on some of the values of a chain. */
export const chain = (scope) =>
  withSequence(scope, (start, root) => {
    const extend = (inner, made, remaining) => {
      if (remaining === 0) return summary(inner, made.slice(1));
      const source = inner.pickRecent(made.filter(({ type }) => isSequence(type)));
      const link = inner.weighted(LINKS)(inner.with({ fuel: 1 + start.fuel / 4 }), source);
      if (!link || !inner.affords(link.type)) return extend(inner, made, remaining - 1);
      const name = inner.localName();
      const after = inner.bind(name, link.type, link.family);
      const rest = extend(after, [...made, after.variables.at(-1)], remaining - 1);
      return inner.node(INT, code`(let ${name} = ${link.parts} in\n  ${rest})`);
    };
    return extend(start, [root], 2 + start.below(4));
  });

/** Some sequences are left out, so that fusion can keep them from memory. */
function summary(scope, variables) {
  const terms = variables
    .filter(({ type }, k) => !isSequence(type) || k === variables.length - 1 || scope.chance(0.3))
    .map(({ name, type }) => scope.node(INT, checksum(type, name)));
  return scope.node(INT, terms.length > 0 ? code`(${separated(terms, " * 31 + ")})` : ["0"]);
}

/** A sequence beside a rewritten copy of it, which must not be made in place. */
export const sharedWrite = (scope) =>
  withSequence(scope, (inner, source) => {
    const { type, parts } = applied(inner, WRITES, source);
    return inner.node(INT, checksum(pair(type, source.type), code`(${parts}, ${source.name})`));
  });
