/** Infers the definition of a named function, with its annotation and default arguments. */
import type * as ast from "../syntax/ast.ts";
import { Slot, type Defaults, type FunctionDefinition, type Scope } from "./definition.ts";
import { Inference } from "./infer.ts";
import { expectType } from "./mismatch.ts";
import { functionType } from "./signature.ts";
import { localsOf, tuplePattern } from "./tree.ts";
import { arrow, construct, fresh, instantiate } from "./type.ts";

type Source = Pick<ast.FunctionStatement, "parameters" | "signature" | "body" | "span">;

/** The definition for `slot`, which the caller installs. */
export function inferFunction(
  slot: Slot,
  statement: ast.FunctionStatement,
  scope: Scope,
): FunctionDefinition {
  const defaults = inferDefaults(statement, scope);
  const keywords = statement.defaults.map(
    ({ name, span }) => ({ kind: "name", name, span }) as const,
  );
  const parameters = [...statement.parameters, ...keywords];
  const definition = inferBody(slot, { ...statement, parameters }, scope, defaults);
  if (defaults) checkDefaults(definition, defaults, scope);
  return definition;
}

function inferBody(
  slot: Slot,
  source: Source,
  scope: Scope,
  defaults?: Defaults,
): FunctionDefinition {
  const { signature, span } = source;
  const type = signature
    ? functionType(slot, signature, scope)
    : arrow(fresh(), fresh(), construct(slot));
  const inference = new Inference(scope, { slot, type, defaults });
  const [{ parameter, body }, { serial }] = inference.names.locals.inFunction(slot, () => {
    const parameter = tuplePattern(
      source.parameters.map((one) => inference.names.bind(one)),
      inference.names.origin("these parameters", span),
    );
    const subject = `the parameters of \`${slot.name}\``;
    const agree = expectType(scope, type.args[0], parameter.type, { subject, topic: ":", span });
    const body = inference.check(
      { subject: `the result of \`${slot.name}\`` },
      agree ? type.args[1] : fresh(),
      source.body,
    );
    return { parameter, body };
  });
  const revise = (): FunctionDefinition => inferBody(slot, source, scope, defaults);
  return {
    kind: "function",
    type,
    captures: [],
    parameter,
    body,
    span,
    defaults,
    serial,
    timed: false,
    revise,
  };
}

function inferDefaults(statement: ast.FunctionStatement, scope: Scope): Defaults | undefined {
  if (statement.defaults.length === 0) return undefined;
  const keywords = statement.defaults.map(({ name, value, span }): [string, Slot] => {
    const slot = new Slot(`${statement.name} default ${name}`, scope);
    return [name, slot.define(inferBody(slot, { parameters: [], body: value, span }, scope))];
  });
  return { positional: statement.parameters.length, keywords: new Map(keywords) };
}

/** A default must fit its parameter, but does not narrow it: a call may pass another type. */
function checkDefaults(
  { parameter }: FunctionDefinition,
  { keywords }: Defaults,
  scope: Scope,
): void {
  const locals = new Map(localsOf(parameter).map((local) => [local.name, local]));
  for (const [name, { definition }] of keywords) {
    const local = locals.get(name);
    if (!local || definition.kind !== "function") throw new Error(`${name} is not a default`);
    const { type, span } = definition.body;
    const site = { subject: `the default of \`${name}\``, span };
    expectType(scope, instantiate(local.type), instantiate(type), site);
  }
}
