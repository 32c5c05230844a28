/** Makes device functions and launches them. Launches of the same code share one function. */
import { variable, type Var } from "../../../ir/syntax.ts";
import type { Span } from "../../../source/span.ts";
import type { ImpBuilder } from "../../imp/builder.ts";
import type { Expr, ImpStmt, Team } from "../../imp/ir.ts";
import { allExprs, declaredIn } from "../../imp/traverse.ts";

export class Launcher {
  private readonly names = new Map<string, string>();

  constructor(readonly b: ImpBuilder) {}

  /** Runs `fill` for each of `count` blocks. The host's variables that it uses are its arguments. */
  launch(
    head: { name: string; team: Team; span?: Span },
    count: Expr,
    fill: (block: Var) => void,
    block = variable("block", "i32"),
  ): void {
    const { b, names } = this;
    const body = b.collect(() => fill(block));
    const own = new Set([block, ...declaredIn(body)]);
    const used = allExprs(body).filter((expr) => expr.kind === "var");
    const args = [...new Set(used)].filter((v) => !own.has(v));
    const params = [block, ...args];
    const key = head.team + structureOf(params, body);
    const callee = names.get(key) ?? head.name;
    if (!names.has(key)) b.functions.push({ ...head, role: "device", params, results: [], body });
    names.set(key, callee);
    b.emit({ kind: "launch", callee, count, args });
  }
}

/** The same for two functions just if they differ in nothing but names. */
function structureOf(params: readonly Var[], body: readonly ImpStmt[]): string {
  const numbers = new Map<Var, number>();
  return JSON.stringify([params, body], (_, value: Expr | number | undefined) => {
    // JSON has no infinities, and only one zero.
    if (typeof value === "number") return Object.is(value, -0) ? "-0" : String(value);
    if (value?.kind !== "var") return value;
    if (!numbers.has(value)) numbers.set(value, numbers.size);
    return [numbers.get(value), value.type];
  });
}
