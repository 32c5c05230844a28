/** The carries of all blocks, in one vector per type with a slot per block, and their scan. */
import type { ScalarType } from "../../ir/scalar-types.ts";
import { bool, int, variable, vectorOf, type Var } from "../../ir/syntax.ts";
import { lookup } from "../../ir/traverse.ts";
import { apply, load, type ImpBuilder } from "../imp/builder.ts";
import { scalarOf, type Expr } from "../imp/ir.ts";
import { accumulate, startFold } from "./operators.ts";
import type { Carry } from "./range.ts";

type Values = readonly (readonly Expr[])[];

export class Partials {
  private readonly columns = new Map<ScalarType, { vector: Var; width: number }>();
  /** For each component of each carry, its type and its place among those of that type. */
  private readonly places: (readonly [ScalarType, number])[][];
  /** Whether a slot also records that a segment ends in its block, which stops segmented carries. */
  private readonly marksEnds: boolean;

  constructor(
    private readonly b: ImpBuilder,
    readonly carries: readonly Carry[],
    slots: Expr,
    /** So many more ints follow the carries in each slot, as if they were one more. */
    { extra } = { extra: 0 },
  ) {
    this.marksEnds = carries.some((carry) => carry.segmented);
    const components = [
      ...carries.map((carry) => carry.operator.laws.identity),
      Array.from({ length: extra + Number(this.marksEnds) }, () => int(0)),
    ];
    this.places = components.map((values) =>
      values.map(scalarOf).map((type) => {
        const column = this.columns.get(type) ?? {
          vector: variable("partials", vectorOf(type)),
          width: 0,
        };
        this.columns.set(type, column);
        return [type, column.width++];
      }),
    );
    for (const { vector, width } of this.columns.values())
      b.allocate(vector, apply("mul", slots, int(width)));
  }

  get vectors(): Var[] {
    return [...this.columns.values()].map((column) => column.vector);
  }

  /** Where component `n` of carry `k` is. */
  place(slot: Expr, k: number, n: number): [Var, Expr] {
    const [type, offset] = this.places[k][n];
    const { vector, width } = lookup(this.columns, type);
    return [vector, apply("add", width === 1 ? slot : apply("mul", slot, int(width)), int(offset))];
  }

  read(slot: Expr): Values {
    return this.carries.map(({ operator }, k) =>
      operator.laws.identity.map((_, n) => load(...this.place(slot, k, n))),
    );
  }

  write(slot: Expr, values: Values, ended?: Expr): void {
    values.forEach((carry, k) =>
      carry.forEach((value, n) => this.b.store(...this.place(slot, k, n), value)),
    );
    if (!ended || !this.marksEnds) return;
    this.b.store(
      ...this.place(slot, this.carries.length, 0),
      apply("select", ended, int(1), int(0)),
    );
  }

  /** Gives each of the first `count` slots the fold of those before it, and the next one the total. */
  scan(count: Expr): void {
    const { b, carries } = this;
    const running = carries.map(({ operator }) => startFold(b, operator));
    const totals = running.map((fold) => fold.variables);
    const slot = variable("slot", "i32");
    b.for(slot, int(0), count, () => {
      const own = this.read(slot).map((values) => values.map((value) => b.let("own", value)));
      this.write(slot, totals);
      carries.forEach(({ segmented }, k) => {
        const ended = segmented
          ? apply("ne", load(...this.place(slot, carries.length, 0)), int(0))
          : bool(false);
        b.if(
          ended,
          () => b.set(totals[k], own[k]),
          () => accumulate(b, running[k], own[k]),
        );
      });
    });
    this.write(count, totals);
  }
}
