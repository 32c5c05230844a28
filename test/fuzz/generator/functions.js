// Functions that do not recurse: named ones, closures, and sequences of closures.
import { clamp } from "./by-type.js";
import { code, statement } from "./tree.js";
import { elementOf, INT, isSequence, pair, sameType, sequence } from "./types.js";

/** How many times more often than its definition a closure may be evaluated. */
const CALLS_PER_CLOSURE = 20;

function lambda(scope, parameter, result, share) {
  const [pattern, inner] = scope.pattern(parameter);
  return [pattern, inner.expression(result, share)];
}

function namedFunction(scope, type) {
  const [first, second] = [1, 2].map(() => scope.expression(scope.someType(), 0.2));
  const name = scope.globalName();
  const [pattern, body] = lambda(scope.topLevel(), pair(first.type, second.type), type, 0.6);
  const use = scope.chance(0.7)
    ? code`${name}(${first}, ${second})`
    : code`(closure(${name}, ${first}))(${second})`;
  return scope.node(body.type, [
    statement(code`function ${name}(${pattern}) =\n  ${body}`),
    ...use,
  ]);
}

function boundClosure(scope, type) {
  const callee = scope.repeated(CALLS_PER_CLOSURE);
  if (!callee.affords(INT)) return undefined;
  const name = scope.localName();
  const [pattern, body] = lambda(callee, INT, isSequence(type) ? elementOf(type) : type, 0.5);
  const closures = [...scope.closures, { name, result: body.type, copies: callee.copies }];
  const rest = scope.with({ closures }).expression(type, 0.5);
  return scope.node(rest.type, code`(let ${name} = (${pattern} => ${body}) in ${rest})`);
}

export function closureCall(scope, type) {
  const callable = scope.closures.filter(
    ({ result, copies }) => sameType(result, type) && scope.copies <= copies,
  );
  if (callable.length === 0) return undefined;
  const { name, result } = scope.pickRecent(callable);
  return scope.node(result, code`${name}(${scope.expression(INT, 1)})`);
}

function passedClosure(scope, type) {
  const start = scope.expression(type, 0.3);
  const [pattern, body] = lambda(scope.repeated(2), start.type, type, 0.7);
  const step = clamp(body.type, start.type, body);
  return scope.node(start.type, code`twice((${pattern} => ${step}), ${start})`);
}

function closurePerElement(scope, type) {
  const source = scope.expression(sequence(scope.someType(1)), 0.3);
  const { length } = source.type;
  const [element, inner] = scope.repeated(length).pattern(elementOf(source.type));
  const argument = scope.repeated(length).expression(scope.someType(1), 0.1);
  const [pattern, body] = lambda(inner, argument.type, elementOf(type), 0.6);
  const closures = code`{(${pattern} => ${body}) : ${element} in ${source}}`;
  const name = scope.localName();
  const use = scope.pick([
    code`{${name}(${argument}) : ${name} in ${closures}}`,
    code`{${name}(${argument}) : ${name} in reverse(${closures})}`,
    code`map((${name} => ${name}(${argument})), ${closures})`,
  ]);
  return scope.node(sequence(body.type, length), use);
}

export function functionUse(scope, type) {
  const kinds = [namedFunction, boundClosure, passedClosure];
  return scope.pick(isSequence(type) ? [...kinds, closurePerElement] : kinds)(scope, type);
}
