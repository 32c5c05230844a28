/**
 * Prints a program as translation units, for a build that is parallel and optimises only what repeats.
 *
 *   runtime   the runtime's NOINLINE functions, and `main`; the same for many programs, and so cached
 *   hot       declarations and inline functions of the runtime, then some groups of hot functions
 *   cold      the same, then functions that run once; the last has the program's tables
 */
import { lookup } from "../../ir/traverse.ts";
import type { ImpFn, ImpProgram } from "../imp/ir.ts";
import { allStmts } from "../imp/traverse.ts";
import { findHotCode } from "./hot-code.ts";
import { includes, selfContained } from "./includes.ts";
import { CPU, type CTarget } from "./program.ts";
import { ALL_CPU_HEADERS, mainText, settingsText } from "./runtime-text.ts";

export interface Unit {
  readonly text: string;
  readonly isHot: boolean;
}

export interface Units {
  readonly runtime: string;
  readonly units: readonly Unit[];
}

/**
 * A unit has about this many statements at most. Either is about a second of gcc's time, of which
 * the headers that every unit repeats take a tenth.
 */
const UNIT_STATEMENTS = { hot: 2500, cold: 8000 };

/** How the program is run: what the runtime's unit includes besides, and any function that wraps the program. */
export const RUN_ONCE = { header: "c/program/caller.h", wrapper: "" };
export const RUN_BATCHES = { header: "c/program/batches.h", wrapper: "in_batches" };
export type Driver = typeof RUN_ONCE;

/** The process that loads the programs of `printServed`. It is all runtime. */
export function printServer(): Units {
  const headers = includes(...ALL_CPU_HEADERS, "c/program/server.h");
  return { runtime: selfContained(`#define RUNTIME_UNIT\n${headers}`), units: [] };
}

/** A program without a runtime, whose `unit` points to it. */
export function printServed(program: ImpProgram): Units {
  const entry =
    'extern const char whole[];\n__attribute__((visibility("default"))) const void *unit = whole;\n';
  return { runtime: entry, units: printUnits(program, CPU).units };
}

export function printUnits(
  program: ImpProgram,
  target: CTarget,
  { header, wrapper } = RUN_ONCE,
): Units {
  const { groups, cold, references } = findHotCode(program, target.repeats);
  const outsiders = (fns: readonly ImpFn[]): ImpFn[] => {
    const inside = new Set(fns);
    return fns.flatMap((fn) => lookup(references, fn)).filter((fn) => !inside.has(fn));
  };
  /** What is always inlined is repeated in each unit that calls it. */
  const withInlined = (fns: readonly ImpFn[]): ImpFn[] => {
    const all = new Set(fns);
    for (const fn of all)
      for (const callee of lookup(references, fn)) if (callee.role === "hot") all.add(callee);
    return [...all];
  };
  const hotUnits = pack(groups, UNIT_STATEMENTS.hot).map(withInlined);
  const main = program.functions.filter((fn) => fn.name === program.main);
  const external = new Set([...main, ...cold, ...[cold, ...hotUnits].flatMap(outsiders)]);
  const printer = new target.Printer(program, external);
  const definitions = new Map(program.functions.map((fn) => [fn, printer.definitionText(fn)]));
  const code = (fns: readonly ImpFn[], declared: readonly ImpFn[] = []): string =>
    [
      printer.prototypesText([...new Set([...fns, ...outsiders(fns), ...declared])]),
      ...fns.map((fn) => lookup(definitions, fn)),
    ].join("\n");

  const hotCode = hotUnits.map((fns) => code(fns));
  const [first = [], ...rest] = pack(
    cold.map((fn) => [fn]),
    UNIT_STATEMENTS.cold,
  );
  const coldCode = [
    ...rest.map((fns) => code(fns)),
    `${code(first, main)}\n${printer.tablesText()}`,
  ];
  const unit = ({ text, isHot }: Unit): Unit => {
    const runtime = declarationsOf(selfContained(target.runtimeFor(program, text)));
    return {
      text: `#define ${isHot ? "HOT" : "COLD"}_UNIT\n${settingsText(program)}${runtime}\n${text}`,
      isHot,
    };
  };
  const runtime = [
    "#define RUNTIME_UNIT",
    target.runtimeFor(program, [...hotCode, ...coldCode].join(""), { lanes: false }),
    includes(target.start, header),
    "extern const Program whole;",
    mainText(wrapper),
  ];
  return {
    runtime: selfContained(runtime.join("\n")),
    units: [
      ...hotCode.map((text) => unit({ text, isHot: true })),
      ...coldCode.map((text) => unit({ text, isHot: false })),
    ],
  };
}

/** Joins the groups into as few lists of about equal size as keep to the limit, the largest first. */
function pack(groups: readonly (readonly ImpFn[])[], limit: number): ImpFn[][] {
  const sized = groups.map((fns) => ({
    fns,
    size: fns.reduce((sum, fn) => sum + allStmts(fn.body).length, 0),
  }));
  const total = sized.reduce((sum, { size }) => sum + size, 0);
  const bins = Array.from({ length: Math.min(groups.length, Math.ceil(total / limit)) }, () => ({
    fns: [] as ImpFn[],
    size: 0,
  }));
  for (const { fns, size } of sized.sort((a, b) => b.size - a.size)) {
    const emptiest = bins.reduce((a, b) => (b.size < a.size ? b : a));
    for (const fn of fns) emptiest.fns.push(fn);
    emptiest.size += size;
  }
  return bins.map(({ fns }) => fns);
}

/** Leaves a prototype of each NOINLINE function. Its body is one line, or ends in the first column. */
function declarationsOf(headers: string): string {
  return headers.replace(/^(NOINLINE[^{;]*) \{(?:.*\}|[^]*?\n\})$/gm, "$1;");
}
