// Recursive top-level functions. Each counts down a small int, and carries a state whose sequences
// are cut back to their first bounds at every step.
import { clamp } from "./by-type.js";
import { call } from "./calls.js";
import { WRITES } from "./library.js";
import { code, separated, statement } from "./tree.js";
import { BOOL, INT, isSequence, typeText } from "./types.js";

/**
 * `define` gives the statements of `name(n, state, extra)`, which runs at most `calls` times. Its
 * result may be `growth` times as long as the state.
 */
function recursion({ steps, calls, growth }, define) {
  return (scope, type) => {
    const caller = scope.repeated(calls);
    if (!caller.affords(INT)) return undefined;
    const count = scope.expression(INT, 0.1);
    const initial = caller.expression(type, 0.2);
    const extra = caller.expression(scope.someType(), 0.1);
    const [name, n, state, other] = [scope.globalName(), ...[1, 2, 3].map(() => scope.localName())];
    const body = caller.topLevel().bind(other, extra.type).bind(n, INT).bind(state, initial.type);
    const bounded = (value) => clamp(value.type, initial.type, value);
    const signature = `(int, ${typeText(type)}, ${typeText(extra.type)}) -> ${typeText(type)}`;
    const statements = define({
      name,
      state,
      body,
      bounded,
      type: initial.type,
      header: (callee) => `function ${callee}(${n}, ${state}, ${other}) : ${signature}`,
      isDone: scope.chance(0.3) ? code`${n} <= 0 or ${body.expression(BOOL, 0.1)}` : `${n} <= 0`,
      next: (share, inner = body) => bounded(inner.expression(type, share)),
      again: (callee, value) => code`${callee}(${n} - 1, ${value}, ${other})`,
    });
    const start = code`${name}(mod(${count} + ${steps}, ${steps + 1}), ${initial}, ${extra})`;
    const result = growth
      ? { ...initial.type, length: initial.type.length * growth }
      : initial.type;
    return scope.node(result, [...statements.map(statement), ...start]);
  };
}

const LINEAR = { steps: 5, calls: 6 };

const tail = recursion(LINEAR, ({ name, state, header, isDone, next, again }) => [
  code`${header(name)} =\n  if ${isDone} then ${state}\n  else ${again(name, next(0.6))}`,
]);

const rewriting = recursion(
  LINEAR,
  ({ name, state, body, type, bounded, header, isDone, again }) => {
    const written = call(body.with({ fuel: body.fuel / 2 }), {
      rows: WRITES,
      first: body.node(type, [state]),
    });
    return [
      code`${header(name)} =\n  if ${isDone} then ${state}\n  else ${again(name, bounded(written))}`,
    ];
  },
);

const nonTail = recursion(LINEAR, ({ name, state, body, type, header, isDone, next, again }) => {
  const result = body.localName();
  const after = next(0.4, body.bind(result, type));
  return [
    code`${header(name)} =\n  if ${isDone} then ${state}\n  else let ${result} = ${again(name, next(0.2))} in ${after}`,
  ];
});

const mutual = recursion(LINEAR, ({ name, state, body, header, isDone, next, again }) => {
  const partner = body.globalName();
  return [
    [header(partner)],
    code`${header(name)} =\n  if ${isDone} then ${state}\n  else ${again(partner, next(0.3))}`,
    code`${header(partner)} =\n  ${again(name, next(0.3))}`,
  ];
});

const divideAndConquer = recursion({ steps: 3, calls: 15 }, (parts) => {
  const { name, state, body, type, header, isDone, next, again } = parts;
  const [piece, results, left, right] = [1, 2, 3, 4].map(() => body.localName());
  const isHalved = isSequence(type) && body.chance(0.4);
  const pieces = isHalved ? `bottop(${state})` : code`[${next(0.2)}, ${next(0.2)}]`;
  const combined = next(0.3, body.bind(left, type).bind(right, type));
  return [
    code`${header(name)} =
  if ${isDone} then ${state}
  else let ${results} = {${again(name, piece)} : ${piece} in ${pieces}};
    ${left} = ${results}[0]; ${right} = ${results}[1] in ${combined}`,
  ];
});

/** The results are joined, in any order and with other parts, and not cut back. */
const joining = recursion({ steps: 2, calls: 13, growth: 26 }, (given) => {
  const { name, state, body, header, isDone, next, again } = given;
  const [piece, results, k] = [1, 2, 3].map(() => body.localName());
  const pieces = code`[${next(0.1)}, ${state}, ${next(0.1)}]`;
  const sieve = body.pick([`#${piece} > 0`, `#${piece} /= 1`, "t"]);
  const [calls, middle] = body.pick([
    [code`${piece} in ${pieces} | ${sieve}`, [`flatten(${results})`]],
    [code`${piece} in take(${pieces}, min(#${state}, 3))`, [`flatten(${results})`]],
    [code`${piece} in ${pieces}`, [0, 1, 2].map((n) => `${results}[${n}]`)],
    [`${piece} in bottop(${state})`, [`${results}[1]`, `${results}[0]`]],
  ]);
  const others = [
    () => code`(${next(0.1)})`,
    () => `{${k} : ${k} in ${state} | #${middle[0]} > 1}`,
    () => `reverse(${state})`,
  ];
  const parts = [...middle];
  for (let left = body.below(3); left > 0; left--)
    parts.splice(body.below(parts.length + 1), 0, body.pick(others)());
  return [
    code`${header(name)} =
  if ${isDone} then ${next(0.1)}
  else let ${results} = {${again(name, piece)} : ${calls}} in ${separated(parts, " ++ ")}`,
  ];
});

export function recursiveCall(scope, type) {
  const kinds = [
    [3, tail],
    [isSequence(type) ? 3 : 0, rewriting],
    [2, nonTail],
    [1, mutual],
    [3, divideAndConquer],
    [isSequence(type) ? 6 : 0, joining],
  ];
  return scope.weighted(kinds)(scope, type);
}
