/** The carries of a kernel's shares, combined across the ranks by one reduction or scan. */
import { bool, int, type Var } from "../../../ir/syntax.ts";
import { costOf } from "../../../analysis/cost.ts";
import type { CuStmt } from "../../../lambda-cu/ir/ir.ts";
import { lt, ne, or } from "../../imp/arithmetic.ts";
import { runtime, type ImpBuilder } from "../../imp/builder.ts";
import { scalarOf, type Expr } from "../../imp/ir.ts";
import type { Plan } from "../plan.ts";
import { carriesOf, type Range } from "../range.ts";
import { combineFields, defineCombiner } from "./combiners.ts";

type Values = readonly (readonly Expr[])[];

const CELL_BYTES = 8;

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
  const offsetOf = (total: Var): number => CELL_BYTES * cells.indexOf(total);
  const cell = (side: "left_field" | "right_field", total: Var): Expr =>
    runtime(side, [int(offsetOf(total))], scalarOf(total));
  const combineAll = (): void => {
    const mark = int(CELL_BYTES * cells.length);
    const ended = marksEnds ? b.let("ended", runtime("right_field", [mark], "bool")) : bool(false);
    carries.forEach(({ operator, segmented }, k) =>
      combineFields(b, operator, totals[k].map(offsetOf), segmented ? ended : bool(false)),
    );
    if (marksEnds)
      b.run("set_field", mark, or(ended, b.let("", runtime("left_field", [mark], "bool"))));
  };

  const scans = marksEnds || plan.filters.length > 0 || plan.folds.some((fold) => fold.prefixes);
  // A control network adds and takes extremes. It neither multiplies nor branches.
  const simple = carries.every(
    ({ operator: { laws, block } }) => laws.commutes && block.body.every(isInNetwork),
  );
  b.if(ne(block, 0), () => {
    for (const total of cells) b.run("add_carry", total);
    if (marksEnds) b.run("add_carry", lt(range.firstSegment, range.lastSegment));
    const callback = defineCombiner(
      b,
      plan.name,
      carries.map(({ operator }) => operator),
      combineAll,
    );
    const cross = runtime("combine_ranks", [bool(scans), bool(simple)], "bool");
    const follows = b.let("follows", { ...cross, callback });
    for (const total of cells) b.set([total], [cell("left_field", total)]);
    b.if(scans ? follows : bool(false), () => {
      before.flat().forEach((value, n) => b.set([value], [cell("right_field", cells[n])]));
      correct(before);
    });
  });
  return { totals, before };
}

function isInNetwork({ op }: CuStmt): boolean {
  return op.kind === "scalar" && op.op !== "mul" && costOf(op.op) === 1;
}
