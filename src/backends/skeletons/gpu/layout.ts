/** The device memory through which the two passes of a kernel talk to each other and to the host. */
import { flat } from "../../../flatten/vcode/ir.ts";
import type { ScalarType } from "../../../ir/scalar-types.ts";
import { int, isScalar, scalarTypeOf, variable, vectorOf, type Var } from "../../../ir/syntax.ts";
import { lookup } from "../../../ir/traverse.ts";
import { load, type ImpBuilder } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import { rangeOf } from "../blocks.ts";
import { Partials } from "../partials.ts";
import { buffersOf, type Plan } from "../plan.ts";
import { carriesOf, type Range } from "../range.ts";
import { IS_LEADER } from "./team.ts";
import type { Tiling } from "./walk.ts";

export const FLAGS_PER_WORD = 32;

/** A kernel's scalar results, by type. Those of one type reach the host in one vector. */
export function scalarColumns(outputs: readonly Var[]): Var[][] {
  const columns = new Map<ScalarType, Var[]>();
  for (const output of outputs) {
    const { type } = output;
    if (isScalar(type)) columns.set(type, [...(columns.get(type) ?? []), output]);
  }
  return [...columns.values()];
}

export function vectorFor([first]: readonly Var[]): Var {
  return variable("totals", vectorOf(scalarTypeOf(first)));
}

export class Layout {
  /** For each block, what it adds to each fold and then to each filter. */
  readonly partials: Partials;
  /** For each element, a bit per filter. */
  readonly flags: Var[] = [];
  /** Each value that a filter may keep, at every element. */
  readonly candidates = new Map<Expr, Var>();
  /** One per list of `scalarColumns`. */
  readonly totals: Var[];
  private readonly endsAt: number | undefined;
  private readonly homes = new Map<Var, [Var, Expr]>();

  /** Emits the allocations. What a filter keeps has room for everything, until it is counted. */
  constructor(
    private readonly b: ImpBuilder,
    plan: Plan,
    private readonly tiling: Tiling,
  ) {
    const { kernel, folds, filters, outputs } = plan;
    const perElement = (name: string, type: Var["type"]): Var =>
      b.allocate(variable(name, type), kernel.space.size);
    for (const [vector, length] of buffersOf(plan)) b.allocate(vector, length);
    const carries = carriesOf(plan).map((carry) => ({ ...carry, segmented: false }));
    // The two ends of a block's range travel with its carries, so they need no binding of their own.
    this.endsAt = tiling.path && carries.length > 0 ? carries.length : undefined;
    this.partials = new Partials(b, carries, tiling.blocks, this.endsAt === undefined ? 0 : 2);
    for (let k = 0; k < filters.length; k += FLAGS_PER_WORD)
      this.flags.push(perElement("flags", vectorOf("i32")));
    for (const { vector, value } of filters.flatMap((filter) => filter.writes)) {
      if (value !== kernel.params[0] && !this.candidates.has(value))
        this.candidates.set(value, perElement("candidates", vector.type));
    }
    this.totals = scalarColumns(outputs).map((column) => {
      const vector = b.allocate(vectorFor(column), int(column.length));
      column.forEach((total, k) => this.homes.set(total, [vector, int(k)]));
      return vector;
    });
    for (const total of folds.flatMap((fold) => (fold.segmented ? [] : fold.totals)))
      if (!isScalar(total.type)) this.homes.set(total, [b.allocate(total, int(1)), int(0)]);
  }

  /** Saves the second pass from searching the path again. */
  keepRange(block: Var, { firstSegment, lastSegment }: Range): void {
    const { b, endsAt, partials } = this;
    if (endsAt === undefined) return;
    b.if(IS_LEADER, () =>
      [firstSegment, lastSegment].forEach((s, n) =>
        b.store(...partials.place(block, endsAt, n), s),
      ),
    );
  }

  keptRange(block: Var): Range {
    const { b, endsAt = 0, partials } = this;
    const { space, path, size } = this.tiling;
    return rangeOf(b, path ?? flat(space.size), block, size, () =>
      [0, 1].map((n) => b.let("segment", load(...partials.place(block, endsAt, n)))),
    );
  }

  storeTotal(total: Var, value: Expr): void {
    this.b.store(...lookup(this.homes, total), value);
  }

  releaseScratch(): void {
    for (const vector of [...this.partials.vectors, ...this.flags, ...this.candidates.values()])
      this.b.run("release", vector);
  }
}
