/**
 * All that a stretch of a kernel passes on to the next, as one list of scalars: the totals of its folds, the
 * counts of its filters, and whether a segment has ended in it, which stops the segmented totals.
 */
import type { ScalarType } from "../../../ir/scalar-types.ts";
import { bool, type Constant, type Var } from "../../../ir/syntax.ts";
import { or } from "../../imp/arithmetic.ts";
import type { ImpBuilder } from "../../imp/builder.ts";
import type { Expr } from "../../imp/ir.ts";
import { accumulate, COUNTING, type Running } from "../operators.ts";
import type { Plan } from "../plan.ts";
import { carriesOf } from "../range.ts";

export type Carry = readonly Expr[];

export class Carries {
  /** A count is never negative. */
  readonly components: readonly { type: ScalarType; isCount: boolean }[];
  private readonly parts: ReturnType<typeof carriesOf>;
  private readonly identity: readonly Constant[];
  private readonly hasEnds: boolean;

  constructor(
    private readonly b: ImpBuilder,
    plan: Plan,
  ) {
    this.parts = carriesOf(plan);
    this.hasEnds = this.parts.some(({ segmented }) => segmented);
    const ended = this.hasEnds ? [bool(false)] : [];
    this.identity = [...this.parts.flatMap(({ operator }) => operator.laws.identity), ...ended];
    const counts = this.parts.flatMap(({ operator }) =>
      operator.laws.identity.map(() => operator === COUNTING),
    );
    this.components = this.identity.map(({ type }, k) => ({
      type,
      isCount: counts.at(k) ?? false,
    }));
  }

  start(from: Carry = this.identity): Var[] {
    return from.map((value) => this.b.let("total", value));
  }

  /** One for each fold, and then for each filter. */
  folds(carry: readonly Var[]): Running[] {
    const rest = [...carry];
    return this.parts.map(({ operator }) => ({
      operator,
      variables: rest.splice(0, operator.laws.identity.length),
    }));
  }

  /** Adds a later stretch to the carry. */
  join(carry: readonly Var[], values: Carry): void {
    const { b } = this;
    const later = this.start(values);
    const [own, others] = [this.folds(carry), this.folds(later)];
    const ended = later[later.length - 1];
    own.forEach((fold, k) =>
      b.if(
        this.parts[k].segmented ? ended : bool(false),
        () => b.set(fold.variables, others[k].variables),
        () => accumulate(b, fold, others[k].variables),
      ),
    );
    if (this.hasEnds) b.set(carry.slice(-1), [or(carry[carry.length - 1], ended)]);
  }

  endSegment(carry: readonly Var[]): void {
    this.folds(carry).forEach(({ operator, variables }, k) => {
      if (this.parts[k].segmented) this.b.set(variables, operator.laws.identity);
    });
    if (this.hasEnds) this.b.set(carry.slice(-1), [bool(true)]);
  }
}
