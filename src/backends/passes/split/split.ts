/**
 * Splits a loop into pieces, in each of which every test of its index has one outcome.
 *
 *   for i in 0..n:                   for first in 0..n step count:
 *     if i == 0: x = a[i]              isEdge = first == 0
 *     else:                            count = isEdge ? 1 : n - first
 *       check i - 1 < m                if not isEdge: check first - 1 < m; count = min(count, m - (first - 1))
 *       x = a[i - 1]                   for i in first..first + count: x = isEdge ? a[i] : a[i - 1]
 *
 * So the interior of a stencil has no masks and no checks, `rotate`, `mod` and `min` of an index are
 * plain streams, and what a row does not change is worked out once. The pieces are found at run time and
 * share one copy of the body. A loop is left alone if that would take no test or check out of it.
 */
import { MIN_INT } from "../../../ir/scalar-types.ts";
import type { ScalarOp } from "../../../ir/scalars.ts";
import { bool, constant, int, scalarTypeOf, type Var, variable } from "../../../ir/syntax.ts";
import { lookup } from "../../../ir/traverse.ts";
import { add, and, eq, le, lt, select, sub } from "../../imp/arithmetic.ts";
import { apply, ImpBuilder, load } from "../../imp/builder.ts";
import { type Expr, type For, type ImpProgram, type ImpStmt, scalarOf } from "../../imp/ir.ts";
import { allExprs, allStmts, rewriteBody, rewriteLoops } from "../../imp/traverse.ts";
import { Evolutions } from "../../imp/analysis/induction.ts";

const PLAIN = new Set([
  "let",
  "set",
  "store",
  "prefix",
  "compress",
  "if",
  "loop",
  "continue",
  "fail",
  "runtime",
]);

export function splitLoops(program: ImpProgram): ImpProgram {
  return rewriteLoops(program, (loop) => {
    const evolutions = isPlain(loop) ? new Evolutions(loop) : undefined;
    return evolutions && evolutions.cuts.size + evolutions.checks.size > 0
      ? new Pieces(loop, evolutions).emit()
      : [loop];
  });
}

function isPlain({ step, body }: For): boolean {
  const stmts = allStmts(body);
  return (
    !step &&
    stmts.every(({ kind }) => PLAIN.has(kind)) &&
    [...stmts, ...allExprs(body)].every(
      (node) => node.kind !== "runtime" || node.name === "length" || node.name === "prefetch",
    )
  );
}

class Pieces {
  private readonly b = new ImpBuilder();
  private readonly first = variable("first", "i32");
  private readonly count = variable("count", "i32");
  /** What a piece's first position works out for the others. */
  private readonly held: Var[] = [];
  /** Of each variable that steps: what it is at the first position, and whether it steps in this piece. */
  private readonly courses = new Map<Var, { start: Var; steps: Expr }>();

  constructor(
    private readonly loop: For,
    private readonly evolutions: Evolutions,
  ) {}

  emit(): ImpStmt[] {
    const { b, loop, first, count } = this;
    const lead = b.collect(() => (b.declare(loop.index, first), this.lead(loop.body)));
    const body = b.collect(() => {
      b.set([count], [sub(loop.to, first)]);
      for (const v of this.held) b.declare(v, constant(scalarTypeOf(v), 0));
      b.emit({ kind: "if", condition: bool(true), yes: lead, no: [] });
      const to = b.let("end", add(first, count));
      b.emit({ ...loop, from: first, to, body: rewriteBody(loop.body, (stmt) => this.rest(stmt)) });
    });
    return [
      { kind: "let", variable: count, value: int(0) },
      { kind: "for", index: first, from: loop.from, to: loop.to, step: count, body },
    ];
  }

  /** Runs, for the first position, all that does not vary. */
  private lead(body: readonly ImpStmt[]): void {
    const { b, evolutions } = this;
    for (const stmt of body) {
      if (evolutions.checks.has(stmt)) b.emit(stmt);
      if (stmt.kind === "if" && evolutions.of(stmt.condition) !== "invariant")
        this.lead([...stmt.yes, ...stmt.no]);
      else if (stmt.kind === "if")
        b.if(
          stmt.condition,
          () => this.lead(stmt.yes),
          () => this.lead(stmt.no),
        );
      if (stmt.kind !== "let" && stmt.kind !== "set") continue;
      const { variable: v, value } = stmt;
      const evolution = evolutions.of(v);
      if (evolution === "varying") continue;
      if (evolution === "invariant" && stmt.kind === "let") this.held.push(v);
      if (!value) continue;
      if (evolution === "invariant") b.set([v], [value]);
      else {
        const steps =
          evolution === "induction" ? bool(true) : this.hold("induction", this.steps(value));
        this.courses.set(v, { start: this.hold(v.name, b.declare(v, value)), steps });
      }
      if (evolutions.cuts.has(stmt) && value.kind === "apply") this.cut(value.op, value.args, v);
    }
  }

  private hold(name: string, value: Expr): Var {
    const v = variable(name, scalarOf(value));
    this.held.push(v);
    this.b.set([v], [value]);
    return v;
  }

  /** Whether an expression that does not vary steps in this piece. */
  private steps(expr: Expr): Expr {
    const evolution = this.evolutions.of(expr);
    if (evolution === "invariant" || evolution === "induction")
      return bool(evolution === "induction");
    if (expr.kind !== "apply") return lookup(this.courses, expr as Var).steps;
    const [x, y] = expr.args.slice(-2);
    if (expr.op === "select") return select(expr.args[0], this.steps(x), this.steps(y));
    const [moving, fixed] = this.evolutions.of(x) === "invariant" ? [y, x] : [x, y];
    const isChosen =
      expr.op === "min" ? lt(moving, fixed) : expr.op === "max" ? le(fixed, moving) : bool(true);
    return and(isChosen, this.steps(moving));
  }

  /** Ends the piece where the `result` would leave its course. Ints wrap, so the least is a boundary too. */
  private cut(op: ScalarOp, [x, y]: readonly Expr[], result: Var): void {
    const { b, count } = this;
    const isLeft = this.evolutions.of(x) !== "invariant";
    const [moving, fixed] = isLeft ? [x, y] : [y, x];
    const within = (distance: Expr): void => {
      const d = b.let("distance", distance);
      b.set([count], [select(and(this.steps(moving), and(lt(0, d), lt(d, count))), d, count)]);
    };
    // If both sides step, the outcome changes only where one of them wraps round.
    if (this.evolutions.of(fixed) !== "invariant")
      return [x, y].forEach((side) => within(sub(MIN_INT, side)));
    if (op === "eq" || op === "ne") return within(select(eq(x, y), 1, sub(fixed, moving)));
    if (op === "rem" || op === "div") {
      const rest = op === "rem" ? result : sub(x, apply("mul", result, y));
      within(sub(select(lt(x, 0), 1, apply("abs", y)), rest));
      return within(sub(MIN_INT, x));
    }
    const bound = op === (isLeft ? "le" : "lt") ? add(fixed, 1) : fixed;
    within(sub(select(lt(moving, bound), bound, MIN_INT), moving));
  }

  /** What is left of a statement for each position. */
  private rest(stmt: ImpStmt): ImpStmt[] {
    const { b, evolutions } = this;
    if (evolutions.checks.has(stmt)) return [];
    if (stmt.kind === "if") return stmt.yes.length + stmt.no.length > 0 ? [stmt] : [];
    if (stmt.kind !== "let" && stmt.kind !== "set") return [stmt];
    const { variable: v, value } = stmt;
    if (evolutions.of(v) === "invariant") return [];
    const stepping = (start: Var): Expr => add(this.loop.index, sub(start, this.first));
    const own = this.courses.get(v);
    if (own) return [{ ...stmt, value: select(own.steps, stepping(own.start), own.start) }];
    const place =
      value?.kind === "load" && value.index.kind === "var" && this.courses.get(value.index);
    if (!place || place.steps.kind === "constant" || stmt.kind !== "let") return [stmt];
    const readAt = (index: Expr) => (): void => b.set([v], [load(value.vector, index)]);
    return b.collect(
      () => (b.declare(v), b.if(place.steps, readAt(stepping(place.start)), readAt(place.start))),
    );
  }
}
