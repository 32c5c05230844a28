/**
 * Flattening: from core, where apply-to-each nests, to VCODE. Functions are translated on demand,
 * directly (`direct.ts`) once per outline of their arguments, or lifted (`lifted.ts`) once per
 * pattern of varying arguments.
 */
import { Effects } from "../frontend/anf/effects.ts";
import { isVar, variable, type Var } from "../frontend/anf/syntax.ts";
import { forEachStmt, lookup } from "../frontend/anf/traverse.ts";
import type { CoreFn, CoreUnit } from "../frontend/core/ir.ts";
import { Bodies } from "./bodies.ts";
import type { Context, FlattenOptions, Lookup } from "./context.ts";
import { Direct } from "./direct.ts";
import { Emitter } from "./emitter.ts";
import { flat, type VcodeBlock, type VcodeFn, type VcodeUnit } from "./ir.ts";
import { Lifted } from "./lifted.ts";
import { freshSize, outlineOf, sizesIn, withOutline, type Outline } from "./outlines.ts";
import { freshTree, leaves, type Tree } from "./trees.ts";

const closed: Lookup = () => {
  throw new Error("a function has a free variable");
};

export function flatten(unit: CoreUnit, options: FlattenOptions): VcodeUnit {
  const e = new Emitter([...unit.sites]);
  const bodies = new Bodies(unit);
  const functions: VcodeFn[] = [];
  const waiting: (() => void)[] = [];
  const names = new Map<string, string>();
  const versionCounts = new Map<string, number>();
  const define = (callee: string, name: string, translate: (fn: CoreFn) => VcodeBlock): void => {
    const [fn, { span }] = [bodies.fn(callee), e];
    e.span = undefined;
    functions.push({ ...fn, name, block: translate(fn) });
    e.span = span;
  };
  const statements = topLevelStatements(bodies.fn(unit.main), bodies);
  const context: Context = {
    options,
    e,
    bodies,
    effects: new Effects(unit),
    direct(callee, given) {
      // A statement is called once, and can be translated before the code that uses its results.
      if (statements.has(callee)) {
        let returned: Outline = [];
        const describe = (trees: readonly Tree[]): Outline => (returned = outlineOf(trees));
        define(callee, callee, (fn) => directBody(context, fn, given, describe));
        return { name: callee, returned };
      }
      const key = callee + JSON.stringify(given);
      if (!names.has(key)) {
        const count = (versionCounts.get(callee) ?? 0) + 1;
        const name = count === 1 ? callee : `${callee}^${count}`;
        versionCounts.set(callee, count);
        names.set(key, name);
        waiting.push(() => define(callee, name, (fn) => directBody(context, fn, given, () => [])));
      }
      return { name: lookup(names, key), returned: [] };
    },
    lifted(callee, varying) {
      // The suffix has a letter per parameter: v if it varies, u if it is uniform.
      const name = `${callee}^${varying.map((v) => (v ? "v" : "u")).join("")}`;
      if (!names.has(name))
        waiting.push(() => define(callee, name, (fn) => liftedBody(context, fn, varying)));
      names.set(name, name);
      return name;
    },
    flattenEach: (count, body, outer) =>
      new Lifted(context, outer).each(body, { space: flat(count), nonEmpty: false }),
  };
  context.direct(unit.main, []);
  // Translating one function adds those it calls to the list, and the loop goes on to them.
  for (const translate of waiting) translate();
  return { ...unit, functions, sites: e.sites };
}

function topLevelStatements(main: CoreFn, bodies: Bodies): Set<string> {
  const names = new Set<string>();
  forEachStmt(main.block.body, ({ op }) => {
    if (op.kind === "call" && bodies.fn(op.callee).opaque) names.add(op.callee);
  });
  return names;
}

function parameters(trees: readonly Tree[]): Var[] {
  return leaves(trees).filter(isVar);
}

/** `describe` gives as much of the results' outline as the caller will know. */
function directBody(
  context: Context,
  fn: CoreFn,
  given: Outline,
  describe: (results: readonly Tree[]) => Outline,
): VcodeBlock {
  const shape = fn.block.params.map(({ name, type }) => freshTree(name, type, false));
  const sizes: Var[] = [];
  const args = withOutline(given, shape, () => freshSize(sizes));
  return context.e.block([...parameters(shape), ...sizes], () => {
    const results = new Direct(context, closed, false).apply(fn, args);
    return [...leaves(results), ...sizesIn(describe(results), results)];
  });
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
