/** Which functions call which, and which are recursive. */
import type { Fn, Operation, Unit } from "../ir/syntax.ts";
import { forEachStmt, lookup } from "../ir/traverse.ts";

/** The function that an operation calls, if it calls one. */
export function calleeOf(op: Operation): string | undefined {
  return "callee" in op && typeof op.callee === "string" ? op.callee : undefined;
}

export class CallGraph<Op extends Operation> {
  readonly functions: ReadonlyMap<string, Fn<Op>>;
  /** The functions that `main` reaches, each after its callees except along a cycle. */
  readonly bottomUp: Fn<Op>[] = [];
  /** Every cycle of calls passes through one of these. */
  readonly loopBreakers = new Set<string>();
  readonly callSites = new Map<string, number>();
  readonly callees = new Map<string, string[]>();

  constructor(unit: Unit<Op>) {
    this.functions = new Map(unit.functions.map((fn) => [fn.name, fn]));
    // An explicit stack, because a program may be a chain of thousands of functions.
    const stack = [this.enter(unit.main)];
    const open = new Set([unit.main]);
    while (stack.length > 0) {
      const top = stack[stack.length - 1];
      const callee = top.callees.at(top.next++);
      if (callee === undefined) {
        stack.pop();
        open.delete(top.fn.name);
        this.bottomUp.push(top.fn);
      } else if (open.has(callee)) {
        this.loopBreakers.add(callee);
      } else if (!this.callees.has(callee)) {
        open.add(callee);
        stack.push(this.enter(callee));
      }
    }
  }

  /** The functions that pass the test, and those that call one of them however indirectly. */
  reaching(test: (fn: Fn<Op>) => boolean): Set<string> {
    const found = new Set(this.bottomUp.filter(test).map((fn) => fn.name));
    for (let size = -1; size !== found.size;) {
      size = found.size;
      for (const { name } of this.bottomUp) {
        if (lookup(this.callees, name).some((callee) => found.has(callee))) found.add(name);
      }
    }
    return found;
  }

  private enter(name: string): { fn: Fn<Op>; callees: string[]; next: number } {
    const fn = lookup(this.functions, name);
    const callees: string[] = [];
    forEachStmt(fn.block.body, ({ op }) => {
      const callee = calleeOf(op);
      if (callee === undefined) return;
      callees.push(callee);
      this.callSites.set(callee, (this.callSites.get(callee) ?? 0) + 1);
    });
    this.callees.set(name, callees);
    return { fn, callees, next: 0 };
  }
}
