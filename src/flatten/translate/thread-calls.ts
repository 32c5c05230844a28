/**
 * Lets a GPU finish a flattened recursion with a thread for each call, once all the calls are small (CuNesl).
 *
 *     function sort^v (count, keys):             function sort^v (count, wait, depth, keys):
 *       ... sort^v (...) ...                       if wait == 0 and no row of keys is long:
 *                                                    ok, sorted = threads (count, keys)
 *                                                  if ok then sorted else ... sort^v (..., wait', depth + 1, ...) ...
 *
 * Threads may give up, since neither their time nor their memory can be foreseen. The flattened code then goes on.
 * Measuring costs a read-back, so a call says for how many levels it would be in vain.
 */
import { CallGraph } from "../../analysis/call-graph.ts";
import type { CoreFn, CoreStmt, CoreUnit } from "../../frontend/core/ir.ts";
import { Builder } from "../../ir/builder.ts";
import { builtIn } from "../../ir/operators.ts";
import { type Atom, freshLike, int, type Var } from "../../ir/syntax.ts";
import { lookup, sizeOf, someStmt } from "../../ir/traverse.ts";
import type { Tuning } from "../../ir/tuning.ts";
import type { Emitter } from "../layout/emitter.ts";
import { freshColumn, leaves, type Tree } from "../layout/trees.ts";
import { flat, type ThreadsOp } from "../vcode/ir.ts";
import { tailCalls } from "./bodies.ts";

/** In statements of core. The shader has about ten times as many, and beyond that takes seconds to compile. */
const LARGEST_IN_A_THREAD = 300;
/** A thread copies what it updates once, where flattened code would at every step. So that may be this long. */
const LONGEST_UPDATED = 1 << 19;

/** A call may have the tuning's full length only beside so many times that in all, or too few threads would work. */
const SHARES = 8;

const HOST_ONLY = ["print", "system", "clock", "echo", "import", "export"];

export class ThreadCalls {
  private readonly graph: CallGraph<CoreStmt["op"]>;
  private readonly ops = new Map<string, ThreadsOp | undefined>();

  constructor(
    private readonly unit: CoreUnit,
    private readonly tuning: Tuning,
  ) {
    this.graph = new CallGraph(unit);
  }

  /** The operation that runs the function in threads, if it is recursive and they can. */
  of(callee: string): ThreadsOp | undefined {
    if (!this.ops.has(callee))
      this.ops.set(callee, this.describe(lookup(this.graph.functions, callee)));
    return this.ops.get(callee);
  }

  /** Emits the attempt. `otherwise` is given the `wait` and `depth` of the next level. */
  attempt(
    e: Emitter,
    op: ThreadsOp,
    {
      count,
      wait,
      depth,
      args,
      varying,
    }: Record<"count" | "wait" | "depth", Atom> & {
      args: readonly Tree[];
      varying: readonly boolean[];
    },
    otherwise: (next: readonly Atom[]) => readonly Atom[],
  ): Var[] {
    const { name, block } = lookup(this.graph.functions, op.function);
    const isPassedOn = (k: number): boolean =>
      !someStmt(
        block.body,
        ({ op, args }) => op.kind === "call" && op.callee === name && args[k] !== block.params[k],
      );
    const lengthsAt = (i: Atom): Atom[] =>
      args.flatMap((arg, k) =>
        arg.kind !== "view"
          ? []
          : varying[k]
            ? e.load(arg.length, i)
            : isPassedOn(k)
              ? []
              : arg.length,
      );
    const shape = block.results.map(({ type }) => freshColumn("", type));
    const [most, total] = e.onlyIf(e.scalar("le", wait, int(0)), () => {
      if (args.every((arg) => arg.kind !== "view")) return [int(0), int(0)];
      const sizes = e.vector(flat(count), ({ i }) =>
        lengthsAt(i).reduce((a, b) => e.scalar("add_sizes", a, b), int(0)),
      );
      return [
        e.fold({ kind: "reduce" }, builtIn("max", "i32"), flat(count), [sizes])[0],
        e.sumOf(flat(count), sizes),
      ];
    }) as Atom[];
    const { threadCall } = this.tuning;
    const share = e.scalar("div", e.scalar("max", total, int(threadCall)), int(SHARES));
    const longest = op.updates ? int(LONGEST_UPDATED) : e.scalar("min", share, int(threadCall));
    const isSmall = e.scalar("and", e.scalar("le", most, longest), e.scalar("le", int(0), total));
    const isTried = e.scalar("and", e.scalar("le", wait, int(0)), isSmall);
    const [ok, ...results] = leaves(
      e.onlyIf(isTried, () =>
        e.emit(op, [count, most, total, ...leaves(args)], ["bool", ...leaves(shape)]),
      ),
    );
    return e.branch(
      ok,
      () => results,
      () => {
        // Calls are taken to shrink to no less than a quarter at a level. After a failure, the depth doubles first.
        const excess = e.scalar(
          "sub",
          e.scalar("leading_zeros", longest),
          e.scalar("leading_zeros", most),
        );
        const measured = e.scalar("select", isTried, depth, e.scalar("shr", excess, int(1)));
        const next = e.scalar(
          "select",
          e.scalar("le", wait, int(0)),
          measured,
          e.scalar("sub", wait, int(1)),
        );
        return otherwise([next, e.scalar("add", depth, int(1))]);
      },
    );
  }

  private describe({ name, block }: CoreFn): ThreadsOp | undefined {
    if (!this.graph.loopBreakers.has(name)) return undefined;
    const { bottomUp } = new CallGraph({ ...this.unit, main: name });
    const all = bottomUp.flatMap((fn) => fn.block.body);
    const needsHost =
      bottomUp.some((fn) => fn.opaque) || someStmt(all, ({ op }) => HOST_ONLY.includes(op.kind));
    if (needsHost || sizeOf(all) > LARGEST_IN_A_THREAD) return undefined;
    const [b, params, main] = [
      new Builder<CoreStmt["op"]>(),
      block.params.map(freshLike),
      `${name} in a thread`,
    ];
    const entry = b.block(params, () =>
      b.emit({ kind: "call", callee: name }, params, block.results),
    );
    const loops =
      tailCalls(name, block).length > 0 &&
      !someStmt(
        block.body,
        (stmt) =>
          stmt.op.kind === "call" &&
          stmt.op.callee === name &&
          !tailCalls(name, block).includes(stmt),
      );
    return {
      kind: "threads",
      function: name,
      unit: {
        ...this.unit,
        main,
        functions: [...bottomUp, { name: main, block: entry, opaque: true }],
      },
      updates: loops && someStmt(all, ({ op }) => op.kind === "write"),
    };
  }
}
