// The ways to make an expression of a given type, and how often each is taken.
import { checksum } from "./by-type.js";
import { call } from "./calls.js";
import { roughFloats } from "./floats.js";
import { closureCall, functionUse } from "./functions.js";
import { leaf } from "./leaves.js";
import { applyToEach, chain, sharedWrite } from "./parallel.js";
import { recursiveCall } from "./recursion.js";
import { code } from "./tree.js";
import { BOOL, box, INT, isSequence, join, pair } from "./types.js";

const ATTEMPTS = 3;

function conditional(scope, type) {
  const condition = scope.with({ fuel: Math.max(scope.fuel, 6) }).expression(BOOL, 0.2);
  const [yes, no] = [1, 2].map(() => scope.expression(type, 0.4));
  return scope.node(join(yes.type, no.type), code`(if ${condition} then ${yes} else ${no})`);
}

function binding(scope, type) {
  const value = scope.expression(scope.chance(0.5) ? type : scope.someType(), 0.4);
  const [pattern, inner] = scope.pattern(value.type);
  const body = inner.expression(type, 0.6);
  return scope.node(body.type, code`(let ${pattern} = ${value} in ${body})`);
}

function construction(scope, type) {
  const isPair = type.kind === "pair";
  const [first, second] = (isPair ? type.parts : [INT, ...type.parts]).map((part) =>
    scope.expression(part, 0.5),
  );
  return isPair
    ? scope.node(pair(first.type, second.type), code`(${first}, ${second})`)
    : scope.node(box(second.type), code`box(${first}, ${second})`);
}

/** Gives a turn to the library functions whose result types are seldom asked for. */
function anyCall(scope) {
  const value = call(scope, {});
  return scope.affords(value.type) ? scope.node(INT, checksum(value.type, value)) : undefined;
}

/** A production may decline, or come out too costly; then another is tried. */
export function grammar(scope, type) {
  const when = (condition, weight) => (condition ? weight : 0);
  const isInt = type.kind === "int";
  const isRoomy = scope.fuel >= 4;
  const productions = [
    [10, () => call(scope, { result: type })],
    [when(isSequence(type), 12), applyToEach],
    [when(type.kind === "pair" || type.kind === "box", 15), construction],
    [when(scope.closures.length > 0, 8), closureCall],
    [when(isInt, 2), anyCall],
    [when(isInt, 3), roughFloats],
    [when(isInt && isRoomy, 7), chain],
    [when(isInt && isRoomy, 1), sharedWrite],
    [when(scope.fuel >= 2, 3), conditional],
    [when(isRoomy, 2), binding],
    [when(isRoomy, 3), recursiveCall],
    [when(isRoomy, 2), functionUse],
  ];
  for (let attempt = 0; scope.fuel >= 1 && attempt < ATTEMPTS; attempt++) {
    const node = scope.weighted(productions)(scope, type);
    if (node && scope.affords(node.type)) return node;
  }
  return leaf(scope, type);
}
