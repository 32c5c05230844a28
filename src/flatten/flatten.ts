/**
 * Flattening: from core, where apply-to-each nests, to VCODE. Functions are translated on demand,
 * directly (`direct.ts`) or lifted (`lifted.ts`) once per pattern of varying arguments.
 */
import { Effects } from "../frontend/anf/effects.ts";
import { isVar, variable, type Var } from "../frontend/anf/syntax.ts";
import type { CoreFn, CoreUnit } from "../frontend/core/ir.ts";
import { Bodies } from "./bodies.ts";
import type { Context, FlattenOptions, Lookup } from "./context.ts";
import { Direct } from "./direct.ts";
import { Emitter } from "./emitter.ts";
import { flat, type VcodeBlock, type VcodeFn, type VcodeUnit } from "./ir.ts";
import { Lifted } from "./lifted.ts";
import { freshTree, leaves, type Tree } from "./trees.ts";

const closed: Lookup = () => {
  throw new Error("a function has a free variable");
};

export function flatten(unit: CoreUnit, options: FlattenOptions): VcodeUnit {
  const e = new Emitter([...unit.sites]);
  const bodies = new Bodies(unit);
  const wanted = new Map<string, { fn: CoreFn; varying?: readonly boolean[] }>();
  const want = (name: string, callee: string, varying?: readonly boolean[]): string => {
    if (!wanted.has(name)) wanted.set(name, { fn: bodies.fn(callee), varying });
    return name;
  };
  const context: Context = {
    options,
    e,
    bodies,
    effects: new Effects(unit),
    direct: (callee) => want(callee, callee),
    // The suffix has a letter per parameter: v if it varies, u if it is uniform.
    lifted: (callee, varying) =>
      want(`${callee}^${varying.map((v) => (v ? "v" : "u")).join("")}`, callee, varying),
    flattenEach: (count, body, outer) =>
      new Lifted(context, outer).each(body, { space: flat(count), nonEmpty: false }),
  };
  context.direct(unit.main);
  const functions: VcodeFn[] = [];
  // Translating one function adds those it calls to the map, and the loop goes on to them.
  for (const [name, { fn, varying }] of wanted) {
    e.span = undefined;
    const block = varying ? liftedBody(context, fn, varying) : directBody(context, fn);
    functions.push({ ...fn, name, block });
  }
  return { ...unit, functions, sites: e.sites };
}

function parameters(trees: readonly Tree[]): Var[] {
  return leaves(trees).filter(isVar);
}

function directBody(context: Context, fn: CoreFn): VcodeBlock {
  const args = fn.block.params.map(({ name, type }) => freshTree(name, type, false));
  const direct = new Direct(context, closed, false);
  return context.e.block(parameters(args), () => leaves(direct.apply(fn, args)));
}

function liftedBody(context: Context, { block }: CoreFn, varying: readonly boolean[]): VcodeBlock {
  const count = variable("count", "int");
  const level = { space: flat(count), nonEmpty: true };
  const lifted = new Lifted(context, closed);
  const args = block.params.map((param, k) => {
    const tree = freshTree(param.name, param.type, varying[k]);
    lifted.bind(param, tree, varying[k] ? level : undefined);
    return tree;
  });
  return context.e.block([count, ...parameters(args)], () => leaves(lifted.block(block, level)));
}
