/** The carries of a kernel's shares, combined across the ranks by one reduction or scan. */
import { bool, int, type Var } from "../../../ir/syntax.ts";
import { costOf } from "../../../analysis/cost.ts";
import type { CuStmt } from "../../../lambda-cu/ir/ir.ts";
import { lt, ne, or } from "../../imp/arithmetic.ts";
import { runtime, type ImpBuilder } from "../../imp/builder.ts";
import { scalarOf, type Expr } from "../../imp/ir.ts";
import { combine } from "../operators.ts";
import type { Plan } from "../plan.ts";
import { carriesOf, type Range } from "../range.ts";

type Values = readonly (readonly Expr[])[];

export interface Combined {
  /** For each carry, the combination of all ranks' and that of the lower ranks'. */
  readonly totals: Values;
  readonly before: Values;
}

/**
 * `own` are this rank's carries. If the kernel's `block` is 0, it has had all the elements.
 * `correct` is emitted for the ranks that have others before them.
 */
export function combineRanks(
  b: ImpBuilder,
  plan: Plan,
  { block, range, own }: { block: Var; range: Range; own: Values },
  correct: (before: Values) => void,
): Combined {
  const carries = carriesOf(plan);
  const totals = own.map((values) => values.map((value) => b.let("total", value)));
  const before = carries.map(({ operator }) =>
    operator.laws.identity.map((value) => b.let("before", value)),
  );
  if (carries.length === 0) return { totals, before };

  // A last cell says that a segment has ended, which stops the segmented carries.
  const marksEnds = carries.some((carry) => carry.segmented);
  const cells = totals.flat();
  const cell = (side: "left_carry" | "right_carry", total: Var): Expr =>
    runtime(side, [int(cells.indexOf(total))], scalarOf(total));
  const combiner = b.define({ name: `${plan.name}_combine`, role: "rare" }, [], () => {
    const mark = int(cells.length);
    const ended = marksEnds ? b.let("ended", runtime("right_carry", [mark], "bool")) : bool(false);
    carries.forEach(({ operator, segmented }, k) => {
      const [left, right] = (["left_carry", "right_carry"] as const).map((side) =>
        totals[k].map((total) => b.let(side, cell(side, total))),
      );
      const keep = (values: readonly Expr[]): void =>
        values.forEach((value, n) => b.run("set_carry", int(cells.indexOf(totals[k][n])), value));
      b.if(
        segmented ? ended : bool(false),
        () => keep(right),
        () => keep(combine(b, operator, left, right)),
      );
    });
    if (marksEnds)
      b.run("set_carry", mark, or(ended, b.let("", runtime("left_carry", [mark], "bool"))));
    return [];
  });

  const scans = marksEnds || plan.filters.length > 0 || plan.folds.some((fold) => fold.prefixes);
  // A control network adds and takes extremes. It neither multiplies nor branches.
  const simple = carries.every(
    ({ operator: { laws, block } }) => laws.commutes && block.body.every(isInNetwork),
  );
  b.if(ne(block, 0), () => {
    for (const total of cells) b.run("add_carry", total);
    if (marksEnds) b.run("add_carry", lt(range.firstSegment, range.lastSegment));
    const cross = runtime("combine_ranks", [bool(scans), bool(simple)], "bool");
    const follows = b.let("follows", { ...cross, callback: combiner.name });
    for (const total of cells) b.set([total], [cell("left_carry", total)]);
    b.if(scans ? follows : bool(false), () => {
      before.flat().forEach((value, n) => b.set([value], [cell("right_carry", cells[n])]));
      correct(before);
    });
  });
  return { totals, before };
}

function isInNetwork({ op }: CuStmt): boolean {
  return op.kind === "scalar" && op.op !== "mul" && costOf(op.op) === 1;
}
