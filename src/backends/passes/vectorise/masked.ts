/**
 * The statements of a loop's body, in vector lanes.
 *
 * A mask says which lanes are alive: it covers the end of the range, the branches of a conditional
 * and the lanes still iterating in an inner loop. Dead lanes compute garbage, which does no harm: they
 * get safe indices and divisors, their checks do not count, and nothing that touches memory or may
 * trap runs unless some lane is alive. Values that are the same in all lanes stay scalars.
 */
import { costOf } from "../../../analysis/cost.ts";
import { MAX_INT } from "../../../ir/scalar-types.ts";
import { bool, type Var, variable } from "../../../ir/syntax.ts";
import { and, le, lt, not, select, sub } from "../../imp/arithmetic.ts";
import type { ImpBuilder } from "../../imp/builder.ts";
import type { Accumulator, Expr, ImpStmt } from "../../imp/ir.ts";
import { allExprs, allStmts, continuesOf } from "../../imp/traverse.ts";
import type { LanePlan } from "./plan.ts";
import { type Mask, Registers } from "./registers.ts";
import { LaneWrites, type Of } from "./writes.ts";

/** An inner loop, while its body is being translated. */
interface Iteration {
  readonly state: readonly Var[];
  readonly next: readonly Var[];
  /** The lanes that have not left the loop. */
  readonly alive: Mask;
  /** Whether all lanes leave it together. */
  readonly isInStep: boolean;
  isFirst: boolean;
}

export class MaskedCode {
  /** Variables not yet assigned, whose first assignment needs no mask unless it is in a loop. */
  private unassigned = new Set<Var>();

  constructor(
    private readonly b: ImpBuilder,
    private readonly plan: LanePlan,
    private readonly r: Registers,
  ) {}

  body(stmts: readonly ImpStmt[], mask: Mask, iteration?: Iteration): void {
    for (let k = 0; k < stmts.length;) {
      const loads = this.gathersAt(stmts, k);
      if (loads.length > 0) this.r.gather(loads, loads[0].index, mask);
      else this.stmt(stmts[k], mask, iteration);
      k += Math.max(1, loads.length);
    }
  }

  /** Applies the operator in all lanes of one register for each component. */
  combine(
    { variables, others, fold }: Accumulator,
    earlier: readonly Expr[],
    later: readonly Expr[],
  ): Var[] {
    const { b, plan } = this;
    const r = new Registers(b, plan, 1);
    const totals = variables.map((v, k) => r.declare(v, [earlier[k]])[0]);
    others.forEach((other, k) => r.declare(other, [later[k]]));
    // Its scalars are declared in a block of their own, since the operator may be applied again.
    const yes = b.collect(() =>
      new MaskedCode(b, plan, r).body(fold, r.hold("alive", r.all(bool(true)))),
    );
    b.emit({ kind: "if", condition: bool(true), yes, no: [] });
    return totals;
  }

  /** The consecutive gathers at one index that begin at statement `first`. */
  private gathersAt(
    stmts: readonly ImpStmt[],
    first: number,
  ): { variable: Var; vector: Var; index: Expr }[] {
    const loads = [];
    for (let stmt = stmts.at(first); stmt?.kind === "let"; stmt = stmts.at(first + loads.length)) {
      const { variable, value } = stmt;
      if (value?.kind !== "load" || !this.plan.varies(value) || !this.plan.isLaneByLane(value))
        break;
      if (loads.length > 0 && value.index !== loads[0].index) break;
      loads.push({ variable, vector: value.vector, index: value.index });
    }
    return loads;
  }

  private stmt(stmt: ImpStmt, mask: Mask, iteration?: Iteration): void {
    const { b, plan, r } = this;
    const writes = new LaneWrites(b, plan, r);
    switch (stmt.kind) {
      case "let": {
        const { variable: v, value } = stmt;
        // The scalar of a variable that steps is its first lane.
        if (!plan.varies(v) || plan.steps(v)) b.emit(stmt);
        if (!value) this.unassigned.add(v);
        if (plan.varies(v)) r.declare(v, value && r.value(value, mask));
        return;
      }
      case "set":
        return r.assign(
          r.of(stmt.variable),
          r.value(stmt.value, mask),
          this.unassigned.delete(stmt.variable) ? undefined : mask,
        );
      case "store":
        return writes.elements(stmt, mask);
      case "prefix":
        return writes.prefix(stmt, mask, (earlier, later) =>
          this.combine(stmt.totals, earlier, later),
        );
      case "compress":
        return writes.compress(stmt, mask);
      case "if":
        if (stmt.inTurn) return writes.inTurn(stmt, mask);
        return stmt.yes.length === 1 && stmt.yes[0].kind === "fail" && stmt.no.length === 0
          ? this.check(stmt, mask)
          : this.conditional(stmt, mask, iteration);
      case "loop":
        return this.loop(stmt, mask);
      case "continue":
        return iteration && this.continue(stmt.values, mask, iteration);
      case "fail":
        return this.fail(stmt, mask);
      case "runtime":
        if (stmt.name !== "prefetch") throw new Error(`${stmt.name} cannot run in lanes`);
        // Its position is that of the first lane. Several copies overlap their gathers enough.
        if (plan.copies === 1) b.run("prefetch", ...stmt.args.slice(0, -1), r.width);
        return;
      default:
        throw new Error(`${stmt.kind} cannot run in lanes`);
    }
  }

  /** Bounds on a value that steps are checked for the whole strip at once, and in lanes only if that fails. */
  private check(stmt: Of<"if">, mask: Mask): void {
    const { b, plan, r } = this;
    const holds = (expr: Expr): Expr | undefined => {
      if (!plan.varies(expr)) return expr;
      const value = expr.kind === "var" ? plan.values.get(expr) : expr;
      if (value?.kind !== "apply") return undefined;
      const [x, y] = value.args;
      if (value.op === "and") return [holds(x), holds(y)].reduce((p, q) => p && q && and(p, q));
      if (value.op === "le" && !plan.varies(x) && plan.steps(y))
        return and(le(x, y), le(y, sub(MAX_INT, r.span)));
      if (value.op === "lt" && plan.steps(x) && !plan.varies(y))
        return and(and(le(0, x), lt(x, y)), le(r.span, sub(y, x)));
      return undefined;
    };
    const { condition } = stmt;
    const isSafe =
      plan.varies(condition) &&
      condition.kind === "apply" &&
      condition.op === "not" &&
      holds(condition.args[0]);
    if (!isSafe) return this.conditional(stmt, mask);
    b.emit({
      kind: "if",
      condition: isSafe,
      yes: [],
      no: b.collect(() => this.conditional(stmt, mask)),
      isLikely: true,
    });
  }

  private conditional(stmt: Of<"if">, mask: Mask, around?: Iteration): void {
    const { b, r } = this;
    const { condition, yes, no } = stmt;
    const iteration = continuesOf([stmt]).length > 0 ? around : undefined;
    const leaves = (branch: readonly ImpStmt[]): boolean =>
      iteration !== undefined && continuesOf(branch).length === 0;
    const run = (branch: readonly ImpStmt[], taken: Mask) => (): void => {
      this.body(branch, taken, iteration);
      if (iteration && leaves(branch)) this.leave(taken, iteration);
    };
    if (!this.plan.varies(condition)) {
      const unassigned = [...this.unassigned];
      return b.if(condition, run(yes, mask), () => {
        const afterYes = this.unassigned;
        this.unassigned = new Set(unassigned);
        run(no, mask)();
        for (const v of unassigned) if (!afterYes.has(v)) this.unassigned.delete(v);
      });
    }
    const test = r.hold("", r.value(condition, mask));
    const masks = [test, test.map((flags) => not(flags))].map((side) =>
      r.hold(
        "alive",
        mask.map((alive, copy) => and(alive, side[copy])),
      ),
    );
    const isWholeLoop = mask === iteration?.alive;
    [yes, no].forEach((branch, k) => {
      if (branch.length === 0 && !iteration) return;
      // Lanes leave far less often than they go round, and once the last has left the loop has ended.
      const isSure = isWholeLoop && k === 1 && leaves(yes);
      const isTested = leaves(branch) || (needsLiveLane(branch) && !isSure);
      const any = (isWholeLoop && k === 0 && this.anyOfEither(condition, mask)) || r.any(masks[k]);
      b.if(isTested ? any : bool(true), run(branch, masks[k]));
    });
  }

  /** For `uniform or varying` under a mask that is not empty, a test that keeps the two apart. */
  private anyOfEither(condition: Expr, mask: Mask): Expr | undefined {
    const { plan, r } = this;
    const value = condition.kind === "var" ? plan.values.get(condition) : condition;
    const sides = value?.kind === "apply" && value.op === "or" ? value.args : [];
    const [uniform, varying] = [false, true].map((varies) =>
      sides.find((side) => plan.varies(side) === varies),
    );
    if (!uniform || !varying) return undefined;
    return select(
      uniform,
      bool(true),
      r.any(r.value(varying, mask).map((flags, copy) => and(mask[copy], flags))),
    );
  }

  private loop({ state, body }: Of<"loop">, mask: Mask): void {
    const { b, plan, r } = this;
    const isInStep = choicesIn(body).every((condition) => !plan.varies(condition));
    const alive = isInStep ? mask : r.hold("alive", mask);
    const next = state.map((v) => variable(`next_${v.name}`, v.type));
    this.unassigned = new Set();
    const round = b.collect(() => {
      state.forEach((v, k) =>
        plan.varies(v) ? r.declare(next[k], r.of(v)) : b.declare(next[k], v),
      );
      this.body(body, alive, { state, next, alive, isInStep, isFirst: true });
      if (continuesOf(body).length === 0) return;
      state.forEach((v, k) =>
        plan.varies(v) ? r.assign(r.of(v), r.of(next[k])) : b.set([v], [next[k]]),
      );
      b.emit({ kind: "continue", values: [] });
    });
    b.emit({ kind: "loop", state: [], body: round });
  }

  private leave(mask: Mask, { alive, isInStep }: Iteration): void {
    const { b, r } = this;
    if (isInStep) return b.emit({ kind: "break" });
    r.assign(
      alive,
      alive.map((flags, copy) => and(flags, not(mask[copy]))),
    );
    b.if(not(r.any(alive)), () => b.emit({ kind: "break" }));
  }

  /** Lanes that leave the loop no longer need its state, so the first `continue` needs no mask. */
  private continue(values: readonly Expr[], mask: Mask, iteration: Iteration): void {
    const { b, r } = this;
    const { state, next, isFirst } = iteration;
    iteration.isFirst = false;
    values.forEach((value, k) => {
      if (this.plan.varies(state[k]))
        r.assign(r.of(next[k]), r.value(value, mask), isFirst ? undefined : mask);
      else b.set([next[k]], [value]);
    });
  }

  /** Reports the lowest lane that is alive. */
  private fail(stmt: Of<"fail">, mask: Mask): void {
    const { b, r } = this;
    mask.forEach((alive, copy) => {
      const inLane = (expr: Expr): Expr =>
        r.inLane(expr, mask, copy, r.call("lowest", "i32", r.bits(alive)));
      b.if(r.any([alive]), () =>
        b.emit({ ...stmt, site: inLane(stmt.site), details: stmt.details.map(inLane) }),
      );
    });
  }
}

/** Whether the statements must, or had better, be skipped when no lane takes them. */
function needsLiveLane(stmts: readonly ImpStmt[]): boolean {
  return (
    allStmts(stmts).some(({ kind }) => kind === "fail" || kind === "loop") ||
    allExprs(stmts).some(
      (expr) => expr.kind === "load" || (expr.kind === "apply" && costOf(expr.op) > 1),
    )
  );
}

/** The conditions that decide whether a loop goes round again. */
function choicesIn(body: readonly ImpStmt[]): Expr[] {
  return body.flatMap((stmt) =>
    stmt.kind === "if" && continuesOf([stmt]).length > 0
      ? [stmt.condition, ...choicesIn([...stmt.yes, ...stmt.no])]
      : [],
  );
}
