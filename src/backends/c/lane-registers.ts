/** Values in vector lanes: how they are declared, computed, loaded and stored. See `lanes.ts`. */
import { operandType, type ScalarType } from "../../frontend/anf/scalars.ts";
import { scalarTypeOf, variable, type Var } from "../../frontend/anf/syntax.ts";
import { scalarOf, type Expr } from "../imp/ir.ts";
import { OPERATORS, type ImpPrinter } from "../imp/printer.ts";
import type { LanePlan } from "./lane-plan.ts";
import { ELEMENTS } from "./spelling.ts";

/** The text of a register, given which of the side-by-side copies is meant. */
type Registers = (copy: number) => string;

export class LaneRegisters {
  protected readonly copies: number[];
  protected readonly width: string;

  constructor(
    protected readonly p: ImpPrinter,
    protected readonly plan: LanePlan,
  ) {
    this.copies = Array.from({ length: plan.copies }, (_, copy) => copy);
    this.width = `${plan.family}_WIDTH`;
  }

  protected call(name: string, ...args: string[]): string {
    return `${this.plan.family}_${name}(${args.join(", ")})`;
  }

  protected register(v: Var): Registers {
    return (copy) => this.p.name(v) + "abcdefgh"[copy];
  }

  protected declare(v: Var, value: Registers): void {
    const type = `${this.plan.family}_${scalarTypeOf(v)}`;
    for (const copy of this.copies)
      this.p.line(`${type} ${this.register(v)(copy)} = ${value(copy)};`);
  }

  protected mask(value: Registers): Var {
    const mask = variable("alive", "bool");
    this.declare(mask, value);
    return mask;
  }

  protected anyOf(mask: Var): string {
    return this.call("bits", this.copies.map(this.register(mask)).join(" | "));
  }

  /** Assigns in the lanes of the mask, or without one in all. */
  protected assign(v: Var, value: Registers, mask?: Var): void {
    for (const copy of this.copies) {
      const old = this.register(v)(copy);
      const merged =
        mask && this.call(`select_${scalarTypeOf(v)}`, this.register(mask)(copy), value(copy), old);
      this.p.line(`${old} = ${merged ?? value(copy)};`);
    }
  }

  /** Without a mask, all lanes are alive. */
  protected value(expr: Expr, mask?: Var): Registers {
    const { p, plan } = this;
    const type = scalarOf(expr);
    if (!plan.varies(expr)) return () => this.call(`all_${type}`, p.expr(expr));
    if (expr.kind === "var") return this.register(expr);
    if (expr.kind === "load") return this.load(expr.vector, expr.index, mask);
    if (expr.kind !== "apply") throw new Error(`${expr.kind} cannot run in lanes`);
    const { op } = expr;
    const operand = operandType(op, expr.args.map(scalarOf));
    const args = expr.args.map((arg) => this.value(arg, mask));
    const isDivision = operand === "int" && (op === "div" || op === "rem");
    if (plan.isLaneByLane(expr)) {
      if (isDivision) args[1] = this.safe(args[1], 1, mask);
      const held = args.map((arg, k) => this.inLane(scalarOf(expr.args[k]), arg));
      return this.eachLane(
        type,
        (copy) => `${op}_${operand}(${held.map((arg) => arg(copy)).join(", ")})`,
      );
    }
    return (copy) => {
      const texts = args.map((arg) => arg(copy));
      if (isDivision) return `(${texts[0]} ${op === "div" ? "/" : "%"} ${p.expr(expr.args[1])})`;
      if (!(op in OPERATORS) || (operand === "int" && ["add", "sub", "mul"].includes(op))) {
        return this.call(`${op}_${operand}`, ...texts);
      }
      const text = `(${texts.join(` ${OPERATORS[op]} `)})`;
      return type === "bool" && operand !== "bool" ? `(${plan.family}_bool)${text}` : text;
    };
  }

  protected hold(type: ScalarType, value: Registers): Registers {
    const held = variable("", type);
    this.declare(held, value);
    return this.register(held);
  }

  /** The value in the lane called `lane`. */
  private inLane(type: ScalarType, value: Registers): Registers {
    const held = this.hold(type, value);
    return (copy) => this.call(`lane_${type}`, held(copy), "lane");
  }

  private safe(value: Registers, otherwise: number, mask?: Var): Registers {
    if (!mask) return value;
    return (copy) =>
      this.call(
        "select_int",
        this.register(mask)(copy),
        value(copy),
        this.call("all_int", `${otherwise}`),
      );
  }

  private eachLane(type: ScalarType, value: Registers): Registers {
    return (copy) => `EACH_LANE(${this.plan.family}, ${type}, ${value(copy)})`;
  }

  private elements(vector: Var): string {
    return `${ELEMENTS[scalarTypeOf(vector)]}(${this.p.name(vector)})`;
  }

  private load(vector: Var, index: Expr, mask?: Var): Registers {
    const type = scalarTypeOf(vector);
    // With several copies, one may be wholly dead and far outside the vector.
    if (this.plan.steps(index) && this.plan.copies === 1) {
      return () => this.call(`load_${type}`, `${this.elements(vector)} + ${this.p.expr(index)}`);
    }
    const indices = this.inLane("int", this.safe(this.value(index, mask), 0, mask));
    return this.eachLane(type, (copy) => `${this.elements(vector)}[${indices(copy)}]`);
  }

  protected store(vector: Var, at: string, value: string): string {
    const room = `${this.p.expr(this.plan.lanes.limit)} - ${at}`;
    return `${this.call(`store_${scalarTypeOf(vector)}`, `${this.elements(vector)} + ${at}`, value, room)};`;
  }
}
