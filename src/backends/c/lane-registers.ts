/** Values in vector lanes: how they are declared, computed, loaded and stored. See `lanes.ts`. */
import { BYTES, isFloat, type ScalarType } from "../../ir/scalar-types.ts";
import { operandType, type ScalarOp } from "../../ir/scalars.ts";
import { scalarTypeOf, variable, type Var } from "../../ir/syntax.ts";
import { scalarOf, type Expr, type Records } from "../imp/ir.ts";
import { OPERATORS, type ImpPrinter } from "../imp/printer.ts";
import { dividesByConstant, type LanePlan, type Row } from "./lane-plan.ts";
import { ELEMENTS, primitiveCall, primitiveName } from "./spelling.ts";

/** The text of a register, given which of the side-by-side copies is meant. */
type Registers = (copy: number) => string;

/** What C's own operators do rightly to a whole register. */
function isInfix(op: ScalarOp, type: ScalarType): boolean {
  return (isFloat(type) ? ["add", "sub", "mul", "div"] : ["and", "or", "xor"]).includes(op);
}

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
    if (plan.isLaneByLane(expr)) {
      const held = args.map((arg, k) => this.hold(scalarOf(expr.args[k]), arg));
      const inLane = (copy: number): string[] =>
        held.map((arg, k) => this.call(`lane_${scalarOf(expr.args[k])}`, arg(copy), "lane"));
      return (copy) =>
        `EACH_LANE(${plan.family}, ${type}, ${primitiveCall(op, operand, inLane(copy))})`;
    }
    return (copy) => {
      const texts = args.map((arg) => arg(copy));
      if (dividesByConstant(expr))
        return `(${texts[0]} ${op === "div" ? "/" : "%"} ${p.expr(expr.args[1])})`;
      return isInfix(op, operand)
        ? `(${texts.join(` ${OPERATORS[op]} `)})`
        : this.call(primitiveName(op, operand), ...texts);
    };
  }

  protected hold(type: ScalarType, value: Registers): Registers {
    const held = variable("", type);
    this.declare(held, value);
    return this.register(held);
  }

  /** Declares the indices of one copy as places in memory. Dead lanes get place 0. */
  private places(indices: Registers, copy: number, mask?: Var): string {
    const name = this.p.name(variable("at", "i32"));
    const zero = this.call("all_i32", "0");
    const safe = mask && this.call("select_i32", this.register(mask)(copy), indices(copy), zero);
    const places = this.call("to_places", safe ?? indices(copy));
    this.p.line(`${this.plan.family}_places ${name} = ${places};`);
    return name;
  }

  private gather(vector: Var, places: string): string {
    return this.call(`gather_${scalarTypeOf(vector)}`, this.elements(vector), places);
  }

  private elements(vector: Var): string {
    return `${ELEMENTS[scalarTypeOf(vector)]}(${this.p.name(vector)})`;
  }

  private load(vector: Var, index: Expr, mask?: Var): Registers {
    if (!this.plan.steps(index)) {
      const indices = this.value(index, mask);
      const places = this.copies.map((copy) => this.places(indices, copy, mask));
      return (copy) => this.gather(vector, places[copy]);
    }
    const type = scalarTypeOf(vector);
    const first = `${this.elements(vector)} + ${this.p.expr(index)}`;
    const loadFrom = (address: string): string =>
      this.call(`load_${type}`, this.plan.onlyStreams ? address : `streamed(${address})`);
    if (!mask || this.plan.copies === 1) return () => loadFrom(first);
    // One of several copies may be wholly dead, and far outside the vector.
    return (copy) => {
      const isAlive = this.call("bits", this.register(mask)(copy));
      const from = `${first} + ${copy} * ${this.width}`;
      return loadFrom(`${isAlive} ? ${from} : ${this.elements(vector)}`);
    };
  }

  /** Declares the fields, which come from the records if there are any. */
  protected loadRow({ index, fields, records }: Row, mask: Var): void {
    const { p } = this;
    const indices = this.value(index, mask);
    fields.forEach((field) => this.declare(field.variable, () => "{0}"));
    // Copy by copy, which takes the fewest registers.
    const readBy = (read: (vector: Var, places: string) => string) => (): void =>
      this.copies.forEach((copy) => {
        const places = this.places(indices, copy, mask);
        for (const { variable: v, vector } of fields)
          p.line(`${this.register(v)(copy)} = ${read(vector, places)};`);
      });
    const gatherAll = readBy((vector, places) => this.gather(vector, places));
    if (!records) return gatherAll();
    const hasRecords = `LIKELY(length(${p.name(records.table)}) > 0)`;
    p.braces(
      `if (${hasRecords})`,
      readBy((vector, places) => this.field(records, vector, places)),
    );
    p.braces("else", gatherAll);
  }

  private field({ table, columns }: Records, vector: Var, places: string): string {
    const sizes = columns.map((c) => Math.max(4, BYTES[scalarOf(c)]));
    const [bytes, offset] = [sizes.length, columns.indexOf(vector)].map((count) =>
      String(sizes.slice(0, count).reduce((a, b) => a + b, 0)),
    );
    return this.call(`field_${scalarTypeOf(vector)}`, this.p.name(table), bytes, places, offset);
  }

  /** `position` is what the place `at` counts as against the loop's limit. */
  protected store(vector: Var, at: string, value: string, position: string): string {
    const room = `${this.p.expr(this.plan.lanes.limit)} - ${position}`;
    return `${this.call(`store_${scalarTypeOf(vector)}`, `${this.elements(vector)} + ${at}`, value, room)};`;
  }
}
