/**
 * The loop at the heart of every skeleton: runs a kernel's thunk over a range of positions, and
 * hands each result to its SOAC. Folds start from their identity, and a filter writes from the
 * start of the range, so a range needs nothing from those before it.
 */
import { isTotal } from "../../analysis/effects.ts";
import type { Space } from "../../flatten/vcode/ir.ts";
import { primitiveOf } from "../../ir/operators.ts";
import { isFloat } from "../../ir/scalar-types.ts";
import { int, variable } from "../../ir/syntax.ts";
import { isThunk } from "../../ir/thunk.ts";
import { someStmt } from "../../ir/traverse.ts";
import type { CuOperator, CuStmt } from "../../lambda-cu/ir/ir.ts";
import { apply, load, type ImpBuilder } from "../imp/builder.ts";
import type { Accumulator, Expr, Prefix } from "../imp/ir.ts";
import { accumulate, COUNTING, restart, type Running, startFold, storeRow } from "./operators.ts";
import type { Plan, Scatter } from "./plan.ts";
import { asVar, translateBody, type Translation } from "./statements.ts";

/**
 * Positions `low` to `high`. Segments `firstSegment` to `lastSegment` end in the range, and the
 * range goes on into `lastSegment` itself. It may scribble on its outputs up to `limit`.
 */
export interface Range {
  readonly low: Expr;
  readonly high: Expr;
  readonly firstSegment: Expr;
  readonly lastSegment: Expr;
  readonly limit: Expr;
  /** Of a kernel with an ordered scatter, or made from one: what is added to every place that it writes. */
  readonly base?: Expr;
  /** Of a kernel with a scan in its thunk: the total of the positions before the range, if there are any. */
  readonly before?: readonly Expr[];
}

/** What a range passes to the next: one per fold, then one per filter. */
export interface Carry {
  readonly operator: CuOperator;
  readonly segmented: boolean;
}

export function carriesOf({ folds, filters }: Plan): Carry[] {
  return [...folds, ...filters.map(() => ({ operator: COUNTING, segmented: false }))];
}

export interface RangeResult {
  readonly carries: readonly (readonly Expr[])[];
  /** What the piece of each concatenation has grown to. */
  readonly pieces: readonly Expr[];
}

export function writeScatter(
  b: ImpBuilder,
  { position, writes, operator }: Scatter,
  base: Expr = int(0),
): void {
  const [targets, values] = [writes.map(({ target }) => target), writes.map(({ value }) => value)];
  storeRow(b, targets, apply("add", base, position), values, operator);
}

export function runRange(t: Translation, plan: Plan, range: Range): RangeResult {
  const { b } = t;
  const { kernel, maps, folds, filters, scatters, concats } = plan;
  const {
    space,
    params: [i, s, j],
  } = kernel;
  const running = folds.map(({ operator }) => startFold(b, operator));
  const first = apply("add", range.low, range.base ?? int(0));
  const cursors = filters.map(() => b.let("cursor", first));
  const pieces = concats.map(({ piece }) => piece);

  const inner = plan.prefix && startFold(b, plan.prefix.operator, range.before);
  const scan = ({ args, results }: CuStmt): void =>
    inner && prefix(b, inner, { ...plan.prefix, values: args, results });
  const element = (): void => {
    translateBody({ ...t, remote: undefined, prefix: scan }, kernel.body);
    for (const { vector, value, into } of maps)
      b.store(into?.target ?? vector, into ? apply("add", into.at, i) : i, value);
    folds.forEach((fold, k) => {
      if (!fold.prefixes) return accumulate(b, running[k], fold.values);
      const results = running[k].variables.map(({ type }) => variable("prefix", type));
      prefix(b, running[k], { ...fold, results });
      fold.prefixes.forEach((vector, n) => b.store(vector, i, results[n]));
    });
    filters.forEach(({ flag, writes }, k) =>
      b.emit({ kind: "compress", cursor: cursors[k], flag, writes }),
    );
    for (const each of scatters) {
      const yes = b.collect(() => writeScatter(b, each, range.base));
      b.emit({ kind: "if", condition: each.flag, yes, no: [], inTurn: true });
    }
    b.set(
      pieces,
      concats.map(({ grown }) => grown),
    );
  };
  const isIndependent =
    isThunk(kernel.body) &&
    concats.length === 0 &&
    (!inner || scansInLanes(inner.operator)) &&
    scatters.every(({ operator }) => !operator || isTotalCode(operator.block.body)) &&
    folds.every((fold) =>
      fold.prefixes
        ? scansInLanes(fold.operator)
        : fold.operator.laws.commutes || isTotalCode(fold.operator.block.body),
    );
  const lanes = isIndependent
    ? {
        accumulators: running
          .filter((_, k) => !folds[k].prefixes)
          .map((fold) => accumulatorOf(b, fold)),
        limit: range.limit,
      }
    : undefined;

  if (space.kind === "flat") {
    b.for(i, range.low, range.high, element, lanes);
  } else {
    b.for(
      s,
      range.firstSegment,
      b.let("stop", apply("min", apply("add", range.lastSegment, int(1)), space.count)),
      () => {
        const begin = b.let("begin", segmentStart(space, s));
        const from = b.let("from", apply("max", begin, range.low));
        const to = b.let(
          "to",
          apply("min", apply("add", begin, segmentLength(space, s)), range.high),
        );
        b.for(i, from, to, () => (b.declare(j, apply("sub", i, begin)), element()), lanes);
        if (!folds.some((fold) => fold.segmented)) return;
        b.if(apply("lt", s, range.lastSegment), () =>
          folds.forEach(({ segmented, totals }, k) => {
            if (!segmented) return;
            totals.forEach((vector, n) => b.store(vector, s, running[k].variables[n]));
            restart(b, running[k]);
          }),
        );
      },
    );
  }
  return {
    carries: [
      ...running.map((fold) => fold.variables),
      ...cursors.map((cursor) => [apply("sub", cursor, first)]),
    ],
    pieces,
  };
}

function prefix(
  b: ImpBuilder,
  running: Running,
  { results, values, inclusive }: Omit<Prefix, "kind" | "totals">,
): void {
  b.emit({ kind: "prefix", results, totals: accumulatorOf(b, running), values, inclusive });
}

/** Floats are scanned in order, so that the running sums of positive ones never fall. */
function scansInLanes({ block }: CuOperator): boolean {
  return isTotalCode(block.body) && !block.results.some(({ type }) => isFloat(type));
}

/** Lanes that keep an order also combine values out of order, and throw those away. */
function isTotalCode(body: readonly CuStmt[]): boolean {
  return !someStmt(body, (stmt) => stmt.op.kind !== "if" && !isTotal(stmt));
}

function accumulatorOf(b: ImpBuilder, running: Running): Accumulator {
  const { operator, variables } = running;
  const others = variables.map(({ type }) => variable("other", type));
  const fold = b.collect(() => accumulate(b, running, others));
  const { identity, commutes } = operator.laws;
  return { variables, identity, commutes, op: primitiveOf(operator.block), fold, others };
}

type Segmented = Exclude<Space, { kind: "flat" }>;

function segmentStart(space: Segmented, s: Expr): Expr {
  return space.kind === "uniform" ? apply("mul", s, space.width) : load(asVar(space.offsets), s);
}

function segmentLength(space: Segmented, s: Expr): Expr {
  return space.kind === "uniform" ? space.width : load(asVar(space.lengths), s);
}

export function segmentEnd(space: Segmented, s: Expr): Expr {
  return apply("add", segmentStart(space, s), segmentLength(space, s));
}
