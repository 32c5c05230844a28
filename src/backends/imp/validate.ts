/** Checks that imp variables are declared before use, and that calls and assignments fit. */
import { typeText, type Type, type Var } from "../../ir/syntax.ts";
import { lookup } from "../../ir/traverse.ts";
import { scalarOf, typeOf, type Expr, type ImpFn, type ImpProgram, type ImpStmt } from "./ir.ts";
import { exprsOf } from "./traverse.ts";

export function validateImp(program: ImpProgram): void {
  const functions = new Map(program.functions.map((fn) => [fn.name, fn]));
  for (const fn of program.functions) validateFunction(fn, functions);
}

function validateFunction(fn: ImpFn, functions: ReadonlyMap<string, ImpFn>): void {
  const expect = (exprs: readonly Expr[], types: readonly Type[]): void => {
    const [found, wanted] = [exprs.map(typeOf), types].map((list) => list.map(typeText).join());
    if (found !== wanted) throw new Error(`${fn.name}: expected (${wanted}), found (${found})`);
  };
  const scope = new Set<Var>(fn.params);
  const block = (
    body: readonly ImpStmt[],
    state: readonly Var[],
    bound: readonly Var[] = [],
  ): void => {
    const declared = bound.filter((v) => !scope.has(v));
    bound.forEach((v) => scope.add(v));
    for (const stmt of body) {
      for (const expr of exprsOf(stmt)) {
        if (expr.kind === "var" && !scope.has(expr))
          throw new Error(`${fn.name}: ${expr.name} is not declared`);
      }
      for (const v of statement(stmt, state)) {
        if (!scope.has(v)) declared.push(v);
        scope.add(v);
      }
    }
    declared.forEach((v) => scope.delete(v));
  };
  /** Gives the variables that the statement declares. */
  const statement = (stmt: ImpStmt, state: readonly Var[]): readonly Var[] => {
    switch (stmt.kind) {
      case "let":
      case "set":
        if (stmt.value) expect([stmt.value], [stmt.variable.type]);
        return stmt.kind === "let" ? [stmt.variable] : [];
      case "literal":
        return [stmt.variable];
      case "prefix":
        expect(stmt.values, stmt.results.map(typeOf));
        return stmt.results;
      case "store":
        expect([stmt.index, stmt.value], ["i32", scalarOf(stmt.vector)]);
        return [];
      case "if":
        expect([stmt.condition], ["bool"]);
        [stmt.yes, stmt.no].forEach((branch) => block(branch, state));
        return [];
      case "for":
        block(stmt.body, [], [stmt.index]);
        return [];
      case "loop":
        block(stmt.body, stmt.state);
        return [];
      case "continue":
        expect(stmt.values, state.map(typeOf));
        return [];
      case "call":
        expect(stmt.args, lookup(functions, stmt.callee).params.map(typeOf));
        expect(stmt.results, lookup(functions, stmt.callee).results);
        return stmt.results;
      case "fork":
        return stmt.calls.flatMap((call) => statement(call, state));
      case "launch":
        expect([stmt.count, ...stmt.args], lookup(functions, stmt.callee).params.map(typeOf));
        return [];
      case "return":
        expect(stmt.values, fn.results);
        return [];
      default:
        return [];
    }
  };
  block(fn.body, []);
}
