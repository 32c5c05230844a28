/**
 * The cost model: what code takes, in the time of one addition, and the decisions that rest on that.
 * The cost of each scalar operation is in its row of `../ir/scalars.ts`.
 */
import { isFloat, type ScalarType } from "../ir/scalar-types.ts";
import { COSTS, SCALAR_PRIMITIVES, type ScalarOp } from "../ir/scalars.ts";
import { isControl, type Operation, type Stmt } from "../ir/syntax.ts";
import { isThunk } from "../ir/thunk.ts";
import { sizeOf, someStmt } from "../ir/traverse.ts";
import { isTotal } from "./effects.ts";

/**
 * Storing a value costs a write and a read, and memory is slow enough to hide four additions behind
 * those. A mispredicted branch costs more than four.
 */
const STORING = { accesses: 2, arithmetic: 4 };

const READS = new Set(["load", "at"]);

export function costOf(op: ScalarOp): number {
  return SCALAR_PRIMITIVES[op].cost ?? 1;
}

/** A test that ends an `and` or `or` early is seldom foreseen, and a wrong guess costs about this much. */
const MISPREDICTION = 16;

/** Whether the statements are so cheap and harmless that they may run where they were not asked to. */
export function isWorthSpeculating(
  body: readonly Stmt<Operation>[],
  { isLogic } = { isLogic: false },
): boolean {
  const cost = (stmt: Stmt<Operation>): number => {
    if (isControl(stmt.op, "scalar") && isTotal(stmt)) return costOf(stmt.op.op);
    return isLogic && stmt.op.kind === "length" ? 0 : Infinity;
  };
  if (isLogic) return body.reduce((sum, stmt) => sum + cost(stmt), 0) <= MISPREDICTION;
  return body.length <= STORING.arithmetic && body.every((stmt) => cost(stmt) === 1);
}

/** No formula that is worth repeating has more statements. */
export const LONGEST_FORMULA = STORING.accesses + STORING.arithmetic;

/**
 * Whether to work a value out again wherever it is read, in place of storing it. The formula may read
 * vectors only if the caller has made sure that nothing writes to them meanwhile.
 */
export function isWorthRepeating(
  formula: readonly Stmt<Operation>[],
  { mayRead }: { mayRead: boolean },
): boolean {
  const arithmetic = formula.filter(({ op }) => !READS.has(op.kind));
  const reads = formula.length - arithmetic.length;
  return reads <= (mayRead ? STORING.accesses : 0) && isWorthSpeculating(arithmetic);
}

/** Whether a statement of core costs more than a few scalar operations, leaving its blocks aside. */
export function isBulk({ op }: Stmt<Operation>): boolean {
  return !["scalar", "guard", "if", "length", "at", "slice"].includes(op.kind);
}

/** Whether the statements loop, so that their cost depends on the data. */
export function iterates(body: readonly Stmt<Operation>[]): boolean {
  return someStmt(body, ({ op }) => op.kind === "loop");
}

/** About how many statements make a block worth handing to another thread. */
export const STATEMENTS_PER_BLOCK = 65536;
/** What a loop in a thunk is taken to run, and what even the shortest thunk costs in loads and stores. */
const STATEMENTS_PER_ELEMENT = { iterating: 1024, least: 4 };
/** Blocks of plain thunks are no shorter, so that several cache lines go to each. */
const LEAST_GRAIN = 256;

/** The fewest elements worth a block, of a kernel with this body. */
export function grainOf(body: readonly Stmt<Operation>[]): number {
  if (!isThunk(body)) return 1;
  if (iterates(body)) return STATEMENTS_PER_BLOCK / STATEMENTS_PER_ELEMENT.iterating;
  const elements = STATEMENTS_PER_BLOCK / Math.max(STATEMENTS_PER_ELEMENT.least, sizeOf(body));
  return Math.max(LEAST_GRAIN, 2 ** Math.floor(Math.log2(elements)));
}

/** Vector lanes pay if there is this much arithmetic for each operation that goes lane by lane. */
const ARITHMETIC_PER_CALL = 3;

/** What a scatter loses by taking its operands out of lanes, unless that saves it a branch on a flag. */
export const SCATTER_FROM_LANES = 2 * ARITHMETIC_PER_CALL;

/** What an operation gains by running in lanes. Scalar code gets most integer work almost free. */
export function gainInLanes(op: ScalarOp, result: ScalarType, hasVectorForm: boolean): number {
  const cost = costOf(op);
  if (!hasVectorForm) return cost > COSTS.routine ? -Infinity : -ARITHMETIC_PER_CALL;
  return cost > 1 || isFloat(result) || op === "mul" || op === "select" ? cost : 0;
}
