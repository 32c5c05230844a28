/**
 * Finds the functions that are worth optimising, and which of them to compile together.
 *
 *   main ─ kernel_1 ─┬─ kernel_1_parallel ─ kernel_1_run ─┐           cold
 *      │             └────────────────────────────────────┴─ [kernel_1_range]
 *      └─ [quicksort ─ kernel_2 ─ kernel_2_range]                     [a hot group]
 *
 * A function is hot if it loops or recurs, or a hot one calls it. The rest run once for a statement
 * of the program, for a launch or for a block. A function and those that it alone
 * calls form a group, so that the C compiler can inline and specialise them as it would in one file.
 */
import { lookup } from "../../ir/traverse.ts";
import type { ImpFn, ImpProgram } from "../imp/ir.ts";
import { allExprs, allStmts } from "../imp/traverse.ts";

/** Whether the function repeats work of its own. */
export type Repeats = (fn: ImpFn) => boolean;

/** A `rare` function loops only over a kernel's blocks, and a block's `loop` only finds its bounds. */
export const repeatsOnCpu: Repeats = ({ role, body, recursionSite }) =>
  recursionSite !== undefined ||
  (role !== "rare" &&
    allStmts(body).some(({ kind }) => kind === "for" || (kind === "loop" && role !== "block")));

export interface HotCode {
  readonly groups: readonly (readonly ImpFn[])[];
  readonly cold: readonly ImpFn[];
  /** The functions that each one calls, launches or gives to the runtime. */
  readonly references: ReadonlyMap<ImpFn, readonly ImpFn[]>;
}

export function findHotCode({ functions }: ImpProgram, repeats: Repeats): HotCode {
  const byName = new Map(functions.map((fn) => [fn.name, fn]));
  const references = new Map(
    functions.map((fn) => [fn, namesIn(fn).map((name) => lookup(byName, name))]),
  );
  // What is always inlined can only be compiled with its callers.
  const hot = new Set(
    functions.filter(
      (fn) => repeats(fn) || lookup(references, fn).some(({ role }) => role === "hot"),
    ),
  );
  for (const fn of hot)
    for (const callee of lookup(references, fn)) if (callee.role !== "rare") hot.add(callee);
  const callers = new Map<ImpFn, ImpFn[]>(functions.map((fn) => [fn, []]));
  for (const fn of hot)
    for (const callee of lookup(references, fn)) lookup(callers, callee).push(fn);
  const isPrivate = (fn: ImpFn): boolean => hot.has(fn) && lookup(callers, fn).length === 1;
  const neighbours = (fn: ImpFn): ImpFn[] => [
    ...lookup(references, fn).filter(isPrivate),
    ...(isPrivate(fn) ? lookup(callers, fn) : []),
  ];
  const cold = functions.filter((fn) => !hot.has(fn));
  const groups: ImpFn[][] = [];
  const ungrouped = new Set(hot);
  for (const first of ungrouped) {
    const group = new Set([first]);
    for (const fn of group) {
      ungrouped.delete(fn);
      for (const other of neighbours(fn)) group.add(other);
    }
    groups.push([...group]);
  }
  return { groups, cold, references };
}

function namesIn({ body }: ImpFn): string[] {
  const callees = allStmts(body).flatMap((stmt) => ("callee" in stmt ? stmt.callee : []));
  const callbacks = [...allStmts(body), ...allExprs(body)].flatMap((node) =>
    node.kind === "runtime" ? (node.callback ?? []) : [],
  );
  return [...new Set([...callees, ...callbacks])];
}
