// Makes expressions from the rows of the library table.
import { LIBRARY } from "./library.js";
import { code, separated } from "./tree.js";
import { CHAR, FLOAT, INT, isSequence, join, LONG, sameType, sequence } from "./types.js";

const CLASSES = {
  I: [INT, INT, LONG],
  N: [INT, INT, LONG, FLOAT],
  O: [INT, INT, INT, LONG, FLOAT, CHAR],
};

/** Whether `type` is an instance of `pattern`. Records the variables, with bounds for all uses. */
function match(pattern, type, instance) {
  if (pattern.kind !== "variable") {
    const matches = (part, k) => match(part, type.parts[k], instance);
    return pattern.kind === type.kind && pattern.parts.every(matches);
  }
  const known = instance.get(pattern.name) ?? type;
  const isInClass = CLASSES[pattern.name]?.some((member) => sameType(member, type)) ?? true;
  if (!isInClass || !sameType(known, type)) return false;
  instance.set(pattern.name, join(known, type));
  return true;
}

function substitute(pattern, typeOf, bounds = []) {
  if (pattern.kind === "variable") return typeOf(pattern.name);
  if (isSequence(pattern))
    return sequence(substitute(pattern.parts[0], typeOf, bounds.slice(1)), bounds[0]);
  return { ...pattern, parts: pattern.parts.map((part) => substitute(part, typeOf, bounds)) };
}

const boundsIn = (pattern, type) => [
  ...(isSequence(pattern) ? [type.length] : []),
  ...pattern.parts.flatMap((part, k) => boundsIn(part, type.parts[k])),
];

/** An argument is bound by `let`, unless that makes no difference to how often it is evaluated. */
function fill(scope, template, args) {
  const pieces = template.split(/\$(\d)/);
  const isBound = (k) => /[{]|=>/.test(template) || template.split(`$${k}`).length > 2;
  const names = args.map((_, k) => isBound(k) && scope.localName());
  const body = pieces.map((piece, k) => (k % 2 === 0 ? piece : names[piece] || args[piece]));
  const bindings = args.flatMap((arg, k) => (names[k] ? [code`${names[k]} = ${arg}`] : []));
  return bindings.length > 0
    ? code`(let ${separated(bindings, "; ")} in ${body})`
    : code`(${body})`;
}

/** A call of one of the rows, to fit whichever of a `result` type and a `first` argument is given. */
export function call(scope, { rows = LIBRARY, result, first }) {
  const candidates = rows.flatMap((row) => {
    const instance = new Map();
    const fits =
      (!result || match(row.result, result, instance)) &&
      (!first || match(row.parameters[0], first.type, instance));
    return fits ? [[row.weight, { row, instance }]] : [];
  });
  if (candidates.length === 0) return undefined;
  const { row, instance } = scope.weighted(candidates);
  const choose = (name) => {
    if (!instance.has(name))
      instance.set(name, name in CLASSES ? scope.pick(CLASSES[name]) : scope.someType(1));
    return instance.get(name);
  };
  const args = row.parameters.map((parameter, k) =>
    k === 0 && first
      ? first
      : scope.expression(substitute(parameter, choose), 1 / row.parameters.length),
  );
  const actual = new Map();
  row.parameters.forEach((parameter, k) => match(parameter, args[k].type, actual));
  const bounds = row.bounds(
    ...row.parameters.flatMap((parameter, k) => boundsIn(parameter, args[k].type)),
  );
  const type = substitute(row.result, (name) => actual.get(name), bounds);
  return scope.node(type, fill(scope, scope.pick(row.templates), args));
}
