/** Decides whether a loop is worth running in vector lanes, and which of its values vary by lane. */
import { isFloat } from "../../ir/scalar-types.ts";
import type { ScalarOp } from "../../ir/scalars.ts";
import type { Var } from "../../ir/syntax.ts";
import { scalarOf } from "../imp/ir.ts";
import type { Expr, For, ImpStmt, Lanes, Records } from "../imp/ir.ts";
import { allExprs, allStmts, declaredIn, subexpressions, writtenVectors } from "../imp/traverse.ts";

/** Registers side by side, to hide the latency of each step of an inner loop or of a series. */
const COPIES = { iterating: 4, series: 2 };
const SERIES: readonly ScalarOp[] = ["exp", "ln"];
/** For loops that iterate or gather, whose dead lanes cost as much as live ones. */
const SHORTEST_IN_LANES = 16;
/** A scalar filter stores where its last gather has told it to, and so overlaps few of them. */
const SHORTEST_GATHERING_FILTER = 4;
const MOST_PEELED = 20;
/** Lanes pay if there is this much arithmetic for each call that goes lane by lane. */
const ARITHMETIC_PER_CALL = 3;
/** What operations are worth, in float additions. Scalar code gets the others almost free. */
const WORTH: Partial<Record<ScalarOp, number>> = {
  mul: 1,
  select: 1,
  div: 4,
  rem: 4,
  sqrt: 4,
  exp: 20,
  ln: 20,
};

const LANE_BY_LANE: readonly ScalarOp[] = [
  ...([
    "sin",
    "cos",
    "tan",
    "asin",
    "acos",
    "atan",
    "sinh",
    "cosh",
    "tanh",
    "pow",
    "float_bits",
  ] as const),
];
const NOT_IN_LANES: readonly ScalarOp[] = [
  "low_bits",
  "high_bits",
  "decimal_digits",
  "decimal_exponent",
  "decimal_to_f32",
  "decimal_to_f64",
];

/** Consecutive gathers at one index. */
export interface Row {
  readonly index: Expr;
  readonly fields: readonly { readonly variable: Var; readonly vector: Var }[];
  readonly records?: Records;
}

/** Such a division is multiplications and shifts. */
export function dividesByConstant(expr: Expr): boolean {
  if (expr.kind !== "apply" || (expr.op !== "div" && expr.op !== "rem")) return false;
  const [, divisor] = expr.args;
  return divisor.kind === "constant" && divisor.type === "i32" && divisor.value > 0;
}

export class LanePlan {
  private readonly varying = new Set<Expr>();
  /** The variables that go up by one from lane to lane. */
  private readonly stepping = new Set<Expr>();
  /** The state of loops. */
  private readonly changing: ReadonlySet<Expr>;
  /** The prefix of the family of lane types; see `runtime/c/lanes/registers.h`. */
  readonly family: "n" | "w";
  readonly copies: number;
  /** Whether its only use of memory is to read from left to right. */
  readonly onlyStreams: boolean;
  /** Whether full strips get a loop without a mask: worth a second copy of a short float reduction. */
  readonly peelsTail: boolean;
  /** Ranges shorter than this run as scalar code. */
  readonly shortest: number;

  constructor(
    readonly loop: For,
    readonly lanes: Lanes,
  ) {
    const stmts = allStmts(loop.body);
    const cursors = stmts.flatMap((stmt) => (stmt.kind === "compress" ? [stmt.cursor] : []));
    for (const v of [
      loop.index,
      ...lanes.accumulators.flatMap((a) => [...a.others, ...declaredIn(a.fold)]),
    ])
      this.varying.add(v);
    for (let size = 0; size !== this.varying.size;) {
      size = this.varying.size;
      stmts.forEach((stmt) => this.propagate(stmt));
    }
    this.changing = new Set(stmts.flatMap((stmt) => (stmt.kind === "loop" ? stmt.state : [])));
    this.stepping.add(loop.index);
    for (const stmt of stmts) {
      if (
        stmt.kind === "let" &&
        stmt.value &&
        !this.changing.has(stmt.variable) &&
        this.steps(stmt.value)
      ) {
        this.stepping.add(stmt.variable);
      }
    }
    this.family = allExprs(loop.body).some((expr) => scalarOf(expr) === "f64") ? "w" : "n";
    const iterates = stmts.some((stmt) => stmt.kind === "loop");
    const foldsFloats = lanes.accumulators.some(({ variables }) => isFloat(variables[0].type));
    this.peelsTail = foldsFloats && !iterates && stmts.length <= MOST_PEELED;
    const isSeries = (expr: Expr): boolean =>
      expr.kind === "apply" &&
      SERIES.includes(expr.op) &&
      this.varies(expr) &&
      !this.isLaneByLane(expr);
    const copies = iterates
      ? COPIES.iterating
      : allExprs(loop.body).some(isSeries)
        ? COPIES.series
        : 1;
    this.copies = cursors.length > 0 ? 1 : copies;
    const isSlow = (expr: Expr): boolean => this.varies(expr) && this.isLaneByLane(expr);
    const slow = allExprs(loop.body).filter(isSlow);
    const onlyGathers = !iterates && slow.every(({ kind }) => kind === "load");
    const shortest =
      onlyGathers && cursors.length > 0 ? SHORTEST_GATHERING_FILTER : SHORTEST_IN_LANES;
    this.shortest = iterates || slow.length > 0 ? shortest : 0;
    this.onlyStreams = slow.length === 0 && writtenVectors(loop.body).size === 0;
  }

  varies(expr: Expr): boolean {
    return subexpressions(expr).some((part) => this.varying.has(part));
  }

  /** Whether the expression is the loop's index plus something uniform. */
  steps(expr: Expr): boolean {
    if (expr.kind !== "apply") return this.stepping.has(expr);
    const [a, b] = expr.args;
    if (expr.op === "add" && !this.varies(a)) return this.steps(b);
    return (expr.op === "add" || expr.op === "sub") && this.steps(a) && !this.varies(b);
  }

  /** Whether the operation at the top of a varying expression has no vector form. */
  isLaneByLane(expr: Expr): boolean {
    if (expr.kind === "load") return !this.steps(expr.index);
    if (expr.kind !== "apply") return false;
    return LANE_BY_LANE.includes(expr.op) || (this.family === "n" && SERIES.includes(expr.op));
  }

  /** The row that begins at statement `first`, if one does. */
  rowAt(body: readonly ImpStmt[], first: number): Row | undefined {
    const fields: { variable: Var; vector: Var }[] = [];
    let index: Expr | undefined;
    for (let stmt = body.at(first); stmt?.kind === "let"; stmt = body.at(first + fields.length)) {
      const { value } = stmt;
      if (value?.kind !== "load" || value.index !== (index ?? value.index)) break;
      index = value.index;
      fields.push({ variable: stmt.variable, vector: value.vector });
    }
    if (!index || fields.length < 2 || !this.varies(index) || this.steps(index)) return undefined;
    const vectors = new Set(fields.map(({ vector }) => vector));
    const records = this.lanes.records?.find(
      ({ columns }) => columns.length === vectors.size && columns.every((c) => vectors.has(c)),
    );
    return { index, fields, records };
  }

  /** The two sides, if the expression is a disjunction or names one. */
  alternatives(expr: Expr): readonly Expr[] {
    const definition = allStmts(this.loop.body).find(
      (stmt) => stmt.kind === "let" && stmt.variable === expr,
    );
    const value = definition?.kind === "let" && !this.changing.has(expr) ? definition.value : expr;
    return value?.kind === "apply" && value.op === "or" ? value.args : [];
  }

  pays(): boolean {
    const { body } = this.loop;
    const loops = allStmts(body).flatMap((stmt) => (stmt.kind === "loop" ? [stmt.body] : []));
    const isPossible = !allExprs(body).some(
      (expr) => expr.kind === "apply" && NOT_IN_LANES.includes(expr.op),
    );
    return (
      isPossible &&
      loops.every(endsInChoice) &&
      [body, ...loops].every((stmts) => this.gain(stmts) >= 0)
    );
  }

  private gain(body: readonly ImpStmt[]): number {
    const worth = (expr: Expr): number => {
      if (expr.kind !== "apply" || !this.varies(expr)) return 0;
      if (this.isLaneByLane(expr)) return -ARITHMETIC_PER_CALL;
      return WORTH[expr.op] ?? Number(isFloat(scalarOf(expr)));
    };
    return allExprs(body).reduce((sum, expr) => sum + worth(expr), 0);
  }

  private propagate(stmt: ImpStmt): void {
    if (stmt.kind === "let" && (!stmt.value || this.varies(stmt.value)))
      this.varying.add(stmt.variable);
    if (stmt.kind === "set") this.varying.add(stmt.variable);
    if (stmt.kind !== "loop") return;
    // If all lanes that go on do so by one `continue`, they agree on what it passes them alike.
    const nexts = continuesOf(stmt.body);
    stmt.state.forEach((v: Var, k) => {
      if (nexts.length > 1 || nexts.some((values) => this.varies(values[k]))) this.varying.add(v);
    });
  }
}

/** The values that each `continue` of the enclosing loop passes. */
export function continuesOf(body: readonly ImpStmt[]): (readonly Expr[])[] {
  return body.flatMap((stmt) => {
    if (stmt.kind === "if") return continuesOf([...stmt.yes, ...stmt.no]);
    return stmt.kind === "continue" ? [stmt.values] : [];
  });
}

/** Whether nothing follows the choice between going round and leaving. */
function endsInChoice(body: readonly ImpStmt[]): boolean {
  const last = body.at(-1);
  if (continuesOf(body.slice(0, -1)).length > 0) return false;
  return last?.kind !== "if" || (endsInChoice(last.yes) && endsInChoice(last.no));
}

export function planLanes(loop: For): LanePlan | undefined {
  const plan = loop.lanes && new LanePlan(loop, loop.lanes);
  return plan?.pays() ? plan : undefined;
}
