/**
 * Makes a piece of code a function of the variables that it uses, and calls or launches it.
 *
 *   for i in 0..n: out[i] = i       function fill(n, out): for i in 0..n: out[i] = i
 *                                   fill(n, out)
 *
 * Pieces that differ in nothing but names share one function.
 */
import { variable, type Var } from "../../ir/syntax.ts";
import type { ImpBuilder } from "../imp/builder.ts";
import { typeOf, type Expr, type ImpFn, type ImpStmt } from "../imp/ir.ts";
import { allExprs, declaredIn } from "../imp/traverse.ts";

export type Head = Pick<ImpFn, "name" | "team" | "span">;

/** Runs `fill` for each of `count` blocks: on the device if it has a team, and else on threads. */
export function launch(b: ImpBuilder, head: Head, count: Expr, fill: (block: Var) => void): void {
  new Outliner(b, { shares: false }).launch(head, count, fill);
}

export class Outliner {
  private readonly functions = new Map<string, ImpFn>();

  constructor(
    readonly b: ImpBuilder,
    private readonly options = { shares: true },
  ) {}

  launch(
    head: Head,
    count: Expr,
    fill: (block: Var) => void,
    block = variable("block", "i32"),
  ): void {
    const role = head.team ? "device" : "block";
    const body = this.b.collect(() => fill(block));
    const [fn, args] = this.outline({ ...head, role, params: [block], results: [], body });
    this.b.emit({ kind: "launch", callee: fn.name, count, args });
  }

  /** Runs `fill` on the calling thread, and gives its results. It cannot assign outer variables. */
  call(name: string, fill: () => readonly Expr[]): Var[] {
    let values: readonly Expr[] = [];
    const body = this.b.collect(() => {
      values = fill();
      if (values.length > 0) this.b.emit({ kind: "return", values });
    });
    const results = values.map(typeOf);
    return this.b.call(...this.outline({ name, role: "inner", params: [], results, body }));
  }

  /** Gives the function with its free variables as further parameters, and those variables. */
  private outline(open: ImpFn): [ImpFn, Var[]] {
    const own = new Set([...open.params, ...declaredIn(open.body)]);
    const used = allExprs(open.body).filter((expr) => expr.kind === "var");
    const args = [...new Set(used)].filter((v) => !own.has(v));
    const params = [...open.params, ...args];
    const key = this.options.shares
      ? (open.team ?? open.role) + structureOf(params, open.body)
      : open.name;
    const fn = this.functions.get(key) ?? { ...open, params };
    if (!this.functions.has(key)) this.b.functions.push(fn);
    this.functions.set(key, fn);
    return [fn, args];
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
