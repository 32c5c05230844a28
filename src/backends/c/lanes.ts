/**
 * Prints a loop as explicit vector code, one iteration per lane.
 *
 * A mask says which lanes are alive: it covers the end of the range, the branches of a conditional
 * and the lanes still iterating in a loop. Dead lanes compute garbage, which does no harm: they get
 * safe indices and divisors, their checks do not count, and nothing that touches memory or may
 * trap runs unless some lane is alive. Values that are the same in all lanes stay scalars.
 */
import { int, scalarTypeOf, variable, type Var } from "../../ir/syntax.ts";
import { scalarOf, type Accumulator, type Expr, type ImpStmt } from "../imp/ir.ts";
import { allExprs, allStmts } from "../imp/traverse.ts";
import { continuesOf } from "./lane-plan.ts";
import { LaneRegisters } from "./lane-registers.ts";
import { declare, STORED } from "./spelling.ts";

interface Iteration {
  readonly state: readonly Var[];
  readonly next: readonly Var[];
  /** The lanes that have not left the loop. */
  readonly alive: Var;
  isFirst: boolean;
}

const SLOW_OR_UNSAFE = new Set(["div", "rem", "sqrt", "exp", "ln", "pow", "sin", "cos", "tan"]);

export class LanePrinter extends LaneRegisters {
  /** Variables not yet assigned, whose first assignment needs no mask unless it is in a loop. */
  private unassigned = new Set<Var>();

  print(): void {
    const { p, plan, width } = this;
    const { from, to } = plan.loop;
    for (const { identity, variables } of plan.lanes.accumulators) {
      variables.forEach((v, k) => this.declare(v, this.value(identity[k])));
    }
    const [end, step] = [p.expr(to), `${plan.copies} * ${width}`];
    p.line(`int64_t strip = ${p.expr(from)};`);
    if (plan.peelsTail) {
      p.braces(`for (; strip + ${step} <= ${end}; strip += ${step})`, () => this.strip(true));
      p.braces(`if (strip < ${end})`, () => this.strip(false));
    } else {
      p.braces(`for (; strip < ${end}; strip += ${step})`, () => this.strip(false));
    }
    plan.lanes.accumulators.forEach((accumulator) => this.foldLanes(accumulator));
  }

  private strip(isFull: boolean): void {
    const { p, width } = this;
    const { index, to, body } = this.plan.loop;
    p.line(`const int32_t ${p.name(index)} = (int32_t)strip;`);
    const first = (copy: number): string => `add_i32(${p.name(index)}, ${copy} * ${width})`;
    this.declare(index, (copy) => this.call("count_from", first(copy)));
    const inRange = (copy: number): string =>
      isFull
        ? this.call("all_bool", "true")
        : this.call("first", `sub_i32(${p.expr(to)}, ${first(copy)})`);
    this.body(body, this.mask(inRange));
  }

  private body(stmts: readonly ImpStmt[], mask: Var, iteration?: Iteration): void {
    for (let k = 0; k < stmts.length;) {
      const row = this.plan.rowAt(stmts, k);
      if (row) this.loadRow(row, mask);
      else this.stmt(stmts[k], mask, iteration);
      k += row?.fields.length ?? 1;
    }
  }

  private stmt(stmt: ImpStmt, mask: Var, iteration?: Iteration): void {
    const { p, plan } = this;
    switch (stmt.kind) {
      case "let": {
        const { variable: v, value } = stmt;
        // The scalar of a variable that steps is its first lane.
        if (!plan.varies(v) || plan.steps(v)) p.body([stmt]);
        if (!value) this.unassigned.add(v);
        return plan.varies(v)
          ? this.declare(v, value ? this.value(value, mask) : () => "{0}")
          : undefined;
      }
      case "set":
        return this.assign(
          stmt.variable,
          this.value(stmt.value, mask),
          this.unassigned.delete(stmt.variable) ? undefined : mask,
        );
      case "store": {
        const value = this.value(stmt.value, mask);
        for (const copy of this.copies) {
          const offset = `${copy} * ${this.width}`;
          const at = copy === 0 ? p.expr(stmt.index) : `(${p.expr(stmt.index)} + ${offset})`;
          p.line(
            (copy === 0 ? "" : `if (strip + ${offset} < ${p.expr(plan.loop.to)}) `) +
              this.store(stmt.vector, at, value(copy), `(strip + ${offset})`),
          );
        }
        return;
      }
      case "compress":
        return p.braces("", () => {
          const flags = this.value(stmt.flag, mask)(0);
          p.line(`uint32_t kept = ${this.call("bits", `${flags} & ${this.register(mask)(0)}`)};`);
          for (const { vector, value } of stmt.writes) {
            const kept = this.call(
              `keep_${scalarTypeOf(vector)}`,
              this.value(value, mask)(0),
              "kept",
            );
            p.line(this.store(vector, p.name(stmt.cursor), kept, p.name(stmt.cursor)));
          }
          p.line(`${p.name(stmt.cursor)} += __builtin_popcount(kept);`);
        });
      case "if":
        return this.conditional(stmt, mask, iteration);
      case "loop":
        return this.loop(stmt, mask);
      case "continue":
        return iteration && this.continue(stmt.values, mask, iteration);
      case "fail":
        return this.fail(stmt, mask);
      case "runtime": {
        // A prefetch, whose position is that of the first lane. Several copies overlap enough.
        const args = stmt.args.map((arg) => p.bare(arg)).join(", ");
        const size = `sizeof(${STORED[scalarOf(stmt.args[0])]})`;
        return plan.copies > 1 ? undefined : p.line(`prefetch(${args}, ${size}, ${this.width});`);
      }
      default:
        throw new Error(`${stmt.kind} cannot run in lanes`);
    }
  }

  private conditional(stmt: Extract<ImpStmt, { kind: "if" }>, mask: Var, around?: Iteration): void {
    const { p } = this;
    const { condition, yes, no } = stmt;
    const iteration = continuesOf([stmt]).length > 0 ? around : undefined;
    const leaves = (branch: readonly ImpStmt[]): boolean =>
      iteration !== undefined && continuesOf(branch).length === 0;
    const run = (branch: readonly ImpStmt[], taken: Var): void => {
      this.body(branch, taken, iteration);
      if (iteration && leaves(branch)) this.leave(taken, iteration);
    };
    if (!this.plan.varies(condition)) {
      p.braces(`if (${p.expr(condition)})`, () => run(yes, mask));
      return no.length > 0 || iteration ? p.braces("else", () => run(no, mask)) : undefined;
    }
    const test = this.hold("bool", this.value(condition, mask));
    const masks = ["", "~"].map((sign) =>
      this.mask((copy) => `${this.register(mask)(copy)} & ${sign}${test(copy)}`),
    );
    [yes, no].forEach((branch, k) => {
      if (branch.length === 0 && !iteration) return;
      const isWholeLoop = mask === iteration?.alive;
      // Lanes leave far less often than they go round, and once the last has left the loop has ended.
      const isSure = isWholeLoop && k === 1 && leaves(yes);
      const any =
        (isWholeLoop && k === 0 && this.anyOfEither(condition, mask)) || this.anyOf(masks[k]);
      p.braces(leaves(branch) || (needsLiveLane(branch) && !isSure) ? `if (${any})` : "", () =>
        run(branch, masks[k]),
      );
    });
  }

  /** For `uniform or varying` under a mask that is not empty, a test that keeps the two apart. */
  private anyOfEither(condition: Expr, mask: Var): string | undefined {
    const sides = this.plan.alternatives(condition);
    const [uniform, varying] = [false, true].map((varies) =>
      sides.find((side) => this.plan.varies(side) === varies),
    );
    if (!uniform || !varying) return undefined;
    const lanes = this.copies.map(
      (copy) => `(${this.register(mask)(copy)} & ${this.value(varying, mask)(copy)})`,
    );
    return `${this.p.expr(uniform)} || ${this.call("bits", lanes.join(" | "))}`;
  }

  private loop({ state, body }: Extract<ImpStmt, { kind: "loop" }>, mask: Var): void {
    const { p, plan } = this;
    const alive = this.mask(this.register(mask));
    const next = state.map((v) => variable(`next_${v.name}`, v.type));
    this.unassigned = new Set();
    p.braces("for (;;)", () => {
      state.forEach((v, k) =>
        plan.varies(v)
          ? this.declare(next[k], this.register(v))
          : p.body([{ kind: "let", variable: next[k], value: v }]),
      );
      this.body(body, alive, { state, next, alive, isFirst: true });
      if (continuesOf(body).length === 0) p.line("break;");
      state.forEach((v, k) =>
        plan.varies(v)
          ? this.assign(v, this.register(next[k]))
          : p.body([{ kind: "set", variable: v, value: next[k] }]),
      );
    });
  }

  private leave(mask: Var, { alive }: Iteration): void {
    this.assign(alive, (copy) => `${this.register(alive)(copy)} & ~${this.register(mask)(copy)}`);
    this.p.line(`if (!${this.anyOf(alive)}) break;`);
  }

  /** Lanes that leave the loop no longer need its state, so the first `continue` needs no mask. */
  private continue(values: readonly Expr[], mask: Var, iteration: Iteration): void {
    const { state, next, isFirst } = iteration;
    iteration.isFirst = false;
    values.forEach((value, k) => {
      if (this.plan.varies(state[k]))
        this.assign(next[k], this.value(value, mask), isFirst ? undefined : mask);
      else this.p.body([{ kind: "set", variable: next[k], value }]);
    });
  }

  private fail({ site, message, details }: Extract<ImpStmt, { kind: "fail" }>, mask: Var): void {
    const [first = int(0), second = int(0)] = details;
    const args = [site, int(message), first, second];
    for (const copy of this.copies) {
      const bits = this.call("bits", this.register(mask)(copy));
      const texts = args.map((arg) =>
        this.plan.varies(arg)
          ? this.call("lane_i32", this.value(arg, mask)(copy), `__builtin_ctz(${bits})`)
          : this.p.expr(arg),
      );
      this.p.line(`if (${bits}) fail(${texts.join(", ")});`);
    }
  }

  private foldLanes({ variables, others, fold }: Accumulator): void {
    const { p } = this;
    p.line("#pragma GCC unroll 4");
    p.braces(`for (int distance = 1; distance < ${this.width}; distance *= 2)`, () => {
      variables.forEach((v, k) =>
        this.declare(others[k], (copy) => {
          const swap = (type: string, x: string): string =>
            this.call(`swap_${type}`, x, "distance");
          const x = this.register(v)(copy);
          return v.type === "bool"
            ? this.call("to_bool_i32", swap("i32", this.call("to_i32_bool", x)))
            : swap(scalarTypeOf(v), x);
        }),
      );
      this.body(
        fold,
        this.mask(() => this.call("all_bool", "true")),
      );
    });
    for (const copy of this.copies)
      p.braces("", () => {
        variables.forEach((v, k) => {
          const x = this.register(v)(copy);
          const value =
            v.type === "bool"
              ? `${this.call("bits", x)} & 1`
              : this.call(`lane_${scalarTypeOf(v)}`, x, "0");
          p.line(`${declare(v.type, p.name(others[k]))} = ${value};`);
        });
        p.body(fold);
      });
  }
}

/** Whether the statements must, or had better, be skipped when no lane takes them. */
function needsLiveLane(stmts: readonly ImpStmt[]): boolean {
  return (
    allStmts(stmts).some((stmt) => stmt.kind === "fail" || stmt.kind === "loop") ||
    allExprs(stmts).some(
      (expr) => expr.kind === "load" || (expr.kind === "apply" && SLOW_OR_UNSAFE.has(expr.op)),
    )
  );
}
