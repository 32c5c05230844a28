/**
 * Gives each outermost loop of host code a function of its own.
 *
 *   main:                                main:                     main_loop(x):
 *     x = ...                              x = ...                   loop:
 *     loop:                                y = main_loop(x)            if ...: y = x
 *       if ...: y = x                      echo y                      else: continue(x / 2)
 *       else: continue(x / 2)                                        return y
 *     echo y
 *
 * What is left runs once, and so can be compiled quickly while the loop is optimised. A recursive
 * function is left alone, since all of it repeats.
 */
import { freshLike } from "../../ir/syntax.ts";
import type { ImpFn, ImpProgram, ImpStmt } from "../imp/ir.ts";
import { allExprs, allStmts, assignedIn, declaredIn } from "../imp/traverse.ts";

export function outlineLoops(program: ImpProgram): ImpProgram {
  return { ...program, functions: program.functions.flatMap(withLoopsOutlined) };
}

function withLoopsOutlined(fn: ImpFn): ImpFn[] {
  if (fn.role !== "host" || fn.recursionSite !== undefined) return [fn];
  const loops: ImpFn[] = [];
  // The results of a loop or a conditional, which have no value before it.
  const blank = new Set(
    allStmts(fn.body).flatMap((s) => (s.kind === "let" && !s.value ? s.variable : [])),
  );
  const rewrite = (stmt: ImpStmt): ImpStmt[] => {
    if (stmt.kind === "if")
      return [{ ...stmt, yes: stmt.yes.flatMap(rewrite), no: stmt.no.flatMap(rewrite) }];
    if (stmt.kind !== "loop") return [stmt];
    const local = new Set(declaredIn([stmt]));
    const free = [...new Set(allExprs([stmt]))]
      .filter((expr) => expr.kind === "var")
      .filter((v) => !local.has(v));
    const assigned = assignedIn([stmt]);
    const params = free.filter((v) => !blank.has(v) || !assigned.has(v));
    const outputs = free.filter((v) => assigned.has(v));
    const name = `${fn.name} loop ${loops.length + 1}`;
    const body: ImpStmt[] = [
      ...outputs
        .filter((v) => blank.has(v))
        .map((variable) => ({ kind: "let", variable }) as const),
      stmt,
      { kind: "return", values: outputs },
    ];
    loops.push({ name, role: "host", params, results: outputs.map((v) => v.type), body });
    const results = outputs.map(freshLike);
    return [
      { kind: "call", results, callee: name, args: params },
      ...outputs.map((variable, k) => ({ kind: "set", variable, value: results[k] }) as const),
    ];
  };
  const body = fn.body.flatMap(rewrite);
  return [...loops, { ...fn, body }];
}
