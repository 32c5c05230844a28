// NESL types in which every sequence carries a bound on its length, so that work can be bounded.

const SCALARS = ["int", "long", "float", "bool", "char"].map((kind) => ({ kind, parts: [] }));
export const [INT, LONG, FLOAT, BOOL, CHAR] = SCALARS;
export const sequence = (element, length = 0) => ({ kind: "sequence", parts: [element], length });
export const pair = (first, second) => ({ kind: "pair", parts: [first, second] });
/** The prelude's datatype `box(a)`, which wraps an int and an `a`. */
export const box = (content) => ({ kind: "box", parts: [content] });

export const isSequence = (type) => type.kind === "sequence";
export const elementOf = (type) => type.parts[0];

export function typeText({ kind, parts }) {
  const inner = parts.map(typeText).join(", ");
  return { sequence: `[${inner}]`, pair: `(${inner})`, box: `box(${inner})` }[kind] ?? kind;
}

/** Equality, whatever the bounds. */
export const sameType = (a, b) =>
  a.kind === b.kind && a.parts.every((part, k) => sameType(part, b.parts[k]));

/** The least bounds that cover both. */
export function join(a, b) {
  const parts = a.parts.map((part, k) => join(part, b.parts[k]));
  return isSequence(a) ? sequence(parts[0], Math.max(a.length, b.length)) : { ...a, parts };
}

export const isWithin = (a, b) =>
  !(a.length > b.length) && a.parts.every((part, k) => isWithin(part, b.parts[k]));

/** A bound on the number of elements at any one level of a value. */
export const volume = (type) =>
  Math.max(1, type.length ?? 1) * Math.max(1, ...type.parts.map(volume));

export const depthOf = (type) => Number(isSequence(type)) + Math.max(0, ...type.parts.map(depthOf));

/** Reads a type of the library table. Any name but a scalar's is a variable. */
export function parseType(text) {
  const tokens = text.match(/\w+|\S/g);
  const one = () => {
    const token = tokens.shift();
    if (/\w/.test(token)) {
      const scalar = SCALARS.find(({ kind }) => kind === token);
      return scalar ?? { kind: "variable", name: token, parts: [] };
    }
    const inner = several();
    return token === "[" ? sequence(inner) : inner;
  };
  const several = () => {
    const first = one();
    return tokens.shift() === "," ? pair(first, several()) : first;
  };
  return several();
}
