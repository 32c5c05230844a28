/**
 * From the monomorphic program to core, where every step has a name and tuples are spread out.
 *
 *     {x * y : (x, y) in ps}             n = length (ps)
 *                                        each (n) { i =>
 *                                          x, y = ps[i]
 *                                          x * y
 *                                        }
 *
 * Each top-level statement becomes an opaque function, and `main` calls them in order, handing on the
 * globals and the generator's state that later ones need.
 */
import { int, variable } from "../../ir/syntax.ts";
import type { CoreFn, CoreUnit } from "../core/ir.ts";
import { tuple, UNIT, variablesOf } from "../mono/ir.ts";
import type { Expr, Fn, Program, Statement, Variable } from "../mono/ir.ts";
import { PART_PORT } from "../../../runtime/js/ports.ts";
import { imported } from "../units.ts";
import { lower } from "./expressions.ts";
import { Frame, freshVars, namesOf } from "./frame.ts";
import { UnitBuilder } from "./unit.ts";

export function specialise(program: Program): CoreUnit {
  const { statements, laterParts = [], generator } = program;
  const parts = [statements, ...laterParts];
  const all = parts.flat();
  const unit = new UnitBuilder(literalGlobals(all), generator);
  const functions: CoreFn[] = [];
  const main = unit.uniqueName("main");
  const frame = new Frame(unit);
  const seed = variable("seed", "i32");
  const block = frame.block([seed], () => {
    if (generator && all.length > 0)
      frame.state = frame.call(generator.seeded, [seed], { span: all[0].span });
    if (parts.length === 1) callStatements(frame, statements, functions);
    else chooseAmong(frame, parts, functions);
    return [];
  });
  for (const [fn, name] of unit.called) functions.push(ordinaryFunction(unit, fn, name));
  functions.push({ name: main, block, opaque: true });
  return { functions, main, sites: unit.sites };
}

/** Adds the function of each statement to `functions`, and calls it. */
function callStatements(frame: Frame, statements: readonly Statement[], functions: CoreFn[]): void {
  const exports = liveExports(statements, frame.unit);
  for (const [i, statement] of statements.entries()) {
    const isIdle = statement.value.kind === "constant" && !statement.display;
    if (isIdle && exports[i].length === 0) continue;
    const fn = statementFunction(frame.unit, statement, exports[i]);
    functions.push(fn);
    const exported = tuple(exports[i]);
    const layout = exports[i].flatMap((global) => global.layout);
    const results = freshVars(layout, namesOf(exported));
    frame.span = statement.span;
    frame.invoke(fn.name, statement.effects, [], results);
    frame.bind(exported, results);
  }
}

/** Runs the part that the caller has asked for. */
function chooseAmong(
  frame: Frame,
  parts: readonly (readonly Statement[])[],
  functions: CoreFn[],
): void {
  const { state } = frame;
  const [chosen] = lower(frame, imported(PART_PORT, ["i32"]), ["part"]);
  parts.forEach((part, k) => {
    frame.state = state;
    const isChosen = frame.add(
      { kind: "scalar", op: "eq" },
      [chosen, int(k)],
      [variable("", "bool")],
    );
    const arms = [part, []].map((statements) =>
      frame.block([], () => (callStatements(frame, statements, functions), [])),
    );
    frame.add({ kind: "if" }, isChosen, [], arms);
  });
}

function statementFunction(
  unit: UnitBuilder,
  { pattern, value, display, effects, span }: Statement,
  exported: readonly Variable[],
): CoreFn {
  const frame = new Frame(unit);
  const block = frame.function({ pattern: UNIT, effects, inLibrary: false }, () => {
    const atoms = lower(frame, value, display ? [] : namesOf(pattern));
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

/** The globals that are only ever bound to one scalar literal. Their uses are the literal. */
function literalGlobals(statements: readonly Statement[]): Map<Variable, Expr> {
  const literals = new Map<Variable, Expr>();
  const seen = new Set<Variable>();
  for (const { pattern, value } of statements) {
    for (const global of variablesOf(pattern)) {
      if (value.kind === "constant" && !seen.has(global)) literals.set(global, value);
      else if (literals.get(global) !== value) literals.delete(global);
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
