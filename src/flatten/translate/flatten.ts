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
import { type Atom, int, isVar, type Var, variable } from "../../ir/syntax.ts";
import { forEachStmt } from "../../ir/traverse.ts";
import { Emitter } from "../layout/emitter.ts";
import { freshSize, outlineOf, sizesIn, withOutline, type Outline } from "../layout/outlines.ts";
import { freshColumn, freshValue, leaves, type Tree } from "../layout/trees.ts";
import { flat, type VcodeBlock, type VcodeFn, type VcodeUnit } from "../vcode/ir.ts";
import { Bodies } from "./bodies.ts";
import type { Context, FlattenOptions, Lookup } from "./context.ts";
import { Direct } from "./direct.ts";
import { Lifted } from "./lifted.ts";
import { ThreadCalls } from "./thread-calls.ts";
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
  const threads = options.element === "loops" ? new ThreadCalls(unit, options.tuning) : undefined;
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
    lifted: (callee, varying) => ({
      name: versions.lifted(callee, varying),
      first: threads?.of(callee) ? [int(0), int(0)] : [],
    }),
    flattenEach: (count, body, outer) =>
      new Lifted(context, outer).each(body, { space: flat(count), nonEmpty: false }),
  };
  context.direct(unit.main, []);
  for (const version of versions.all())
    define(version.callee, version.name, (fn) =>
      "given" in version
        ? directBody(context, fn, version.given, () => [])
        : liftedBody(context, fn, version.varying, threads),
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

function liftedBody(
  context: Context,
  { name, block }: CoreFn,
  varying: readonly boolean[],
  threads?: ThreadCalls,
): VcodeBlock {
  const { e } = context;
  const [count, wait, depth] = ["count", "wait", "depth"].map((one) => variable(one, "i32"));
  const level = { space: flat(count), nonEmpty: true };
  const args = block.params.map((param, k) =>
    (varying[k] ? freshColumn : freshValue)(param.name, param.type),
  );
  const flattened = (first: readonly Atom[]): Atom[] => {
    const own: Context["lifted"] = (callee, ...rest) => ({
      ...context.lifted(callee, ...rest),
      ...(callee === name && { first }),
    });
    const lifted = new Lifted({ ...context, lifted: own }, closed);
    block.params.forEach((param, k) => lifted.bind(param, args[k], varying[k] ? level : undefined));
    return leaves(lifted.block(block, level));
  };
  const op = threads?.of(name);
  if (!threads || !op) return e.block([count, ...parameters(args)], () => flattened([]));
  return e.block([count, wait, depth, ...parameters(args)], () =>
    threads.attempt(e, op, { count, wait, depth, args, varying }, flattened),
  );
}
