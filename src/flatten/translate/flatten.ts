/**
 * Flattening: from core, where apply-to-each nests, to VCODE, where every vector is flat.
 *
 *     each (#rows) { i =>                        segdes = (lengths, offsets) of rows
 *       row = rows[i]                            squares = MAP { i => xs[i] * xs[i] } (segdes)
 *       reduce (each (#row) { j =>               +_REDUCE squares (segdes)
 *         row[j] * row[j] })
 *     }
 *
 * A sum per row has become one segmented sum, whose work is even however long the rows are. Functions
 * are translated on demand: directly (`direct.ts`) once per outline of their arguments, or lifted
 * (`lifted.ts`) once per pattern of varying arguments. `bodies.ts` says which apply-to-each are not
 * flattened, but left as serial code for each element.
 */
import { Effects } from "../../analysis/effects.ts";
import type { CoreFn, CoreUnit } from "../../frontend/core/ir.ts";
import { isVar, variable, type Var } from "../../ir/syntax.ts";
import { forEachStmt } from "../../ir/traverse.ts";
import { Emitter } from "../layout/emitter.ts";
import { freshSize, outlineOf, sizesIn, withOutline, type Outline } from "../layout/outlines.ts";
import { freshColumn, freshValue, leaves, type Tree } from "../layout/trees.ts";
import { flat, type VcodeBlock, type VcodeFn, type VcodeUnit } from "../vcode/ir.ts";
import { Bodies } from "./bodies.ts";
import type { Context, FlattenOptions, Lookup } from "./context.ts";
import { Direct } from "./direct.ts";
import { Lifted } from "./lifted.ts";
import { Versions } from "./versions.ts";

const closed: Lookup = () => {
  throw new Error("a function has a free variable");
};

export function flatten(unit: CoreUnit, options: FlattenOptions): VcodeUnit {
  const e = new Emitter([...unit.sites], options.memory === "host", options.ports ?? new Map());
  const bodies = new Bodies(unit);
  const functions: VcodeFn[] = [];
  const versions = new Versions();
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
      if (!statements.has(callee)) return { name: versions.direct(callee, given), returned: [] };
      // A statement is called once, and can be translated before the code that uses its results.
      let returned: Outline = [];
      const describe = (trees: readonly Tree[]): Outline => (returned = outlineOf(trees));
      define(callee, callee, (fn) => directBody(context, fn, given, describe));
      return { name: callee, returned };
    },
    lifted: (callee, varying) => versions.lifted(callee, varying),
    flattenEach: (count, body, outer) =>
      new Lifted(context, outer).each(body, { space: flat(count), nonEmpty: false }),
  };
  context.direct(unit.main, []);
  for (const version of versions.all())
    define(version.callee, version.name, (fn) =>
      "given" in version
        ? directBody(context, fn, version.given, () => [])
        : liftedBody(context, fn, version.varying),
    );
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
  const shape = fn.block.params.map(({ name, type }) => freshValue(name, type));
  const sizes: Var[] = [];
  const args = withOutline(given, shape, () => freshSize(sizes));
  return context.e.block([...parameters(shape), ...sizes], () => {
    const results = new Direct(context, closed, "once").apply(fn, args);
    return [...leaves(results), ...sizesIn(describe(results), results)];
  });
}

function liftedBody(context: Context, { block }: CoreFn, varying: readonly boolean[]): VcodeBlock {
  const count = variable("count", "i32");
  const level = { space: flat(count), nonEmpty: true };
  const lifted = new Lifted(context, closed);
  const args = block.params.map((param, k) => {
    const tree = (varying[k] ? freshColumn : freshValue)(param.name, param.type);
    lifted.bind(param, tree, varying[k] ? level : undefined);
    return tree;
  });
  return context.e.block([count, ...parameters(args)], () => leaves(lifted.block(block, level)));
}
