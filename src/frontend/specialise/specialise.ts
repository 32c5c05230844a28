/**
 * From the monomorphic program to core. Each top-level statement becomes an opaque function, and
 * `main` calls them in order, handing on the globals and the generator's state that later ones need.
 */
import { variable } from "../anf/syntax.ts";
import type { CoreFn, CoreUnit } from "../core/ir.ts";
import { tuple, UNIT, variablesOf } from "../mono/ir.ts";
import type { Expr, Fn, Statement, Variable } from "../mono/ir.ts";
import type { TypedProgram } from "../program.ts";
import { lower } from "./expressions.ts";
import { Frame, freshVars, namesOf } from "./frame.ts";
import { UnitBuilder } from "./unit.ts";

export function specialise(
  program: TypedProgram,
  { floatBits }: { readonly floatBits: 32 | 64 },
): CoreUnit {
  const { statements, generator } = program.monomorphic;
  const unit = new UnitBuilder(floatBits, literalGlobals(statements), generator);
  const exports = liveExports(statements, unit);
  const functions: CoreFn[] = [];
  const main = unit.uniqueName("main");
  const frame = new Frame(unit);
  const seed = variable("seed", "int");
  const block = frame.block([seed], () => {
    if (generator) frame.state = frame.call(generator.seeded, [seed], { span: statements[0].span });
    for (const [i, statement] of statements.entries()) {
      const isIdle = statement.value.kind === "constant" && !statement.display;
      if (isIdle && exports[i].length === 0) continue;
      const fn = statementFunction(unit, statement, exports[i]);
      functions.push(fn);
      const exported = tuple(exports[i]);
      const layout = exports[i].flatMap((global) => global.layout);
      const results = freshVars(layout, namesOf(exported));
      frame.span = statement.span;
      frame.invoke(fn.name, statement.effects, [], results);
      frame.bind(exported, results);
    }
    return [];
  });
  for (const [fn, name] of unit.called) functions.push(ordinaryFunction(unit, fn, name));
  functions.push({ name: main, block, opaque: true });
  return { functions, main, sites: unit.sites, floatBits };
}

function statementFunction(
  unit: UnitBuilder,
  { pattern, value, display, effects, span }: Statement,
  exported: readonly Variable[],
): CoreFn {
  const frame = new Frame(unit);
  const block = frame.function({ pattern: UNIT, effects, inLibrary: false }, () => {
    const atoms = lower(frame, value, namesOf(pattern));
    frame.span = span;
    if (display) frame.add({ kind: "echo", display }, atoms, []);
    frame.bind(pattern, atoms);
    return exported.flatMap((global) => frame.read(global));
  });
  const name = unit.uniqueName(`line_${span.line}`);
  return { name, block, opaque: true, site: unit.addSite({ span }) };
}

function ordinaryFunction(unit: UnitBuilder, fn: Fn, name: string): CoreFn {
  const { code, effects, span, timed } = fn;
  const frame = new Frame(unit);
  const inputs = { pattern: code.pattern, effects, inLibrary: !span };
  const block = frame.function(inputs, () => lower(frame, code.value));
  return { name, block, opaque: timed, site: span && unit.addSite({ span }) };
}

/** The globals that are bound only once, and to a scalar literal. Their uses are the literal. */
function literalGlobals(statements: readonly Statement[]): Map<Variable, Expr> {
  const literals = new Map<Variable, Expr>();
  const seen = new Set<Variable>();
  for (const { pattern, value } of statements) {
    for (const global of variablesOf(pattern)) {
      if (value.kind === "constant" && !seen.has(global)) literals.set(global, value);
      else literals.delete(global);
      seen.add(global);
    }
  }
  return literals;
}

/** For each statement, the globals that it binds and a later one reads. */
function liveExports(statements: readonly Statement[], unit: UnitBuilder): Variable[][] {
  const live = new Set<Variable>();
  const backwards = statements.toReversed().map(({ pattern, effects }) => {
    const exported = variablesOf(pattern).filter((global) => live.delete(global));
    for (const global of unit.passedGlobals(effects)) live.add(global);
    return exported;
  });
  return backwards.reverse();
}
