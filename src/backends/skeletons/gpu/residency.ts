/**
 * Decides which side does short work, and when a vector moves to the host for it.
 *
 *   y = kernel(x)      if on_host(work, limit, remote_elements(x)):
 *                        download(x); return the kernel's loop
 *                      dispatch
 *
 * Short work stays on the host if its inputs are there. If they are not, it is a trip to the device
 * for next to nothing, and so is reading one element. The inputs move once such trips have cost as
 * much as moving them would (ski rental). The runtimes only keep the count of those trips.
 */
import { bool, int, scalarTypeOf, variable, type Atom, type Var } from "../../../ir/syntax.ts";
import { add, and, div, eq, le, lt, ne, or, select, sub } from "../../imp/arithmetic.ts";
import { runtime, type ImpBuilder } from "../../imp/builder.ts";
import type { Expr, ImpFn } from "../../imp/ir.ts";

/** The most work that stays on the host, if the thunk is a plain one. */
export const MOST_ON_HOST = 4096;
/** Moving this many elements costs about as much as one trip to the device. */
const ELEMENTS_PER_TRIP = 16384;
/** So many short kernels in a row show that the program has left its parallel part. */
const SHORT_KERNELS_IN_A_ROW = 32;

export class Residency {
  private readonly functions = new Map<string, ImpFn>();

  constructor(
    private readonly b: ImpBuilder,
    readonly shortcuts: boolean,
  ) {}

  /** Returns what `fill` gives, if there is no work, or at most `limit` and the host should do it. */
  returnOnHost(work: Expr, limit: number, inputs: readonly Var[], fill: () => Expr[]): void {
    const { b } = this;
    const remote = inputs.length > 0 ? b.let("remote", runtime("remote_elements", inputs)) : int(0);
    const [isOnHost] = b.call(this.onHost(), [work, int(this.shortcuts ? limit : 0), remote]);
    b.if(isOnHost, () => {
      if (inputs.length > 0)
        b.if(and(ne(work, 0), ne(remote, 0)), () => b.run("download", ...inputs));
      b.emit({ kind: "return", values: fill() });
    });
  }

  /** The function of a vector and an index with which the host reads one element. */
  read(like: Atom): ImpFn {
    const { b } = this;
    const type = scalarTypeOf(like);
    const [vector, index] = [variable("vector", like.type), variable("index", "i32")];
    return this.once({ name: `read ${type}`, role: "host" }, [vector, index], () => {
      const remote = b.let("remote", runtime("remote_elements", [vector]));
      b.if(ne(remote, 0), () => {
        const [moves] = b.call(this.isWorthMoving(), [remote, int(0)]);
        b.if(moves, () => b.run("download", vector));
      });
      return [runtime("fetch", [vector, index], type)];
    });
  }

  private onHost(): ImpFn {
    const { b } = this;
    const [work, limit, remote] = ["work", "limit", "remote"].map((v) => variable(v, "i32"));
    const answer = (value: boolean): void => b.emit({ kind: "return", values: [bool(value)] });
    return this.once({ name: "on host", role: "inner" }, [work, limit, remote], () => {
      b.if(lt(limit, work), () => {
        b.run("set_round_trips", int(0));
        answer(false);
      });
      b.if(or(eq(work, 0), eq(remote, 0)), () => answer(true));
      return b.call(this.isWorthMoving(), [remote, int(SHORT_KERNELS_IN_A_ROW)]);
    });
  }

  /** Whether the round trips so far have cost as much as the transfer. If not, it counts one more. */
  private isWorthMoving(): ImpFn {
    const { b } = this;
    const [elements, margin] = ["elements", "margin"].map((v) => variable(v, "i32"));
    return this.once({ name: "is worth moving", role: "inner" }, [elements, margin], () => {
      const trips = b.let("trips", runtime("round_trips", []));
      const cost = b.let("cost", div(elements, ELEMENTS_PER_TRIP));
      const isDue = b.let("is_due", le(add(margin, cost), trips));
      b.run("set_round_trips", select(isDue, sub(trips, cost), add(trips, 1)));
      return [isDue];
    });
  }

  private once(...[head, ...rest]: Parameters<ImpBuilder["define"]>): ImpFn {
    const fn = this.functions.get(head.name) ?? this.b.define(head, ...rest);
    this.functions.set(head.name, fn);
    return fn;
  }
}
