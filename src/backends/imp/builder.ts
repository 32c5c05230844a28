/** Builds imp functions by emitting statements in order. */
import type { Shift } from "../../analysis/access.ts";
import type { ScalarOp } from "../../ir/scalars.ts";
import { int, isConstant, variable, type Atom, type Type, type Var } from "../../ir/syntax.ts";
import type { Span } from "../../source/span.ts";
import { typeOf } from "./ir.ts";
import type { Expr, ImpFn, ImpStmt, Lanes, Role, RuntimeCall, RuntimeFunction } from "./ir.ts";

export function apply(op: ScalarOp, ...args: Expr[]): Expr {
  const isZero = (expr: Expr): boolean =>
    expr.kind === "constant" && expr.type === "i32" && isConstant(expr, 0);
  if ((op === "add" || op === "sub") && isZero(args[1])) return args[0];
  return op === "add" && isZero(args[0]) ? args[1] : { kind: "apply", op, args };
}

/** The shift of an access pattern, as one expression. */
export function sumOf(shift: Shift<Expr>): Expr {
  return shift.reduce<Expr>((sum, [op, term]) => apply(op, sum, term), int(0));
}

export function load(vector: Var, index: Expr): Expr {
  return { kind: "load", vector, index };
}

export function runtime(name: RuntimeFunction, args: readonly Expr[], type?: Type): RuntimeCall {
  return { kind: "runtime", name, args, type };
}

export class ImpBuilder {
  readonly functions: ImpFn[] = [];
  readonly messages: string[] = [];
  /** How many functions have been made of the branches of forks. */
  branches = 0;
  private body: ImpStmt[] = [];

  emit(stmt: ImpStmt): void {
    this.body.push(stmt);
  }

  collect(fill: () => void): ImpStmt[] {
    const outer = this.body;
    const body = (this.body = []);
    fill();
    this.body = outer;
    return body;
  }

  /** Adds a function that returns what `fill` gives. */
  define(
    head: { name: string; role: Role; span?: Span; recursionSite?: number; positions?: Atom },
    params: readonly Var[],
    fill: () => readonly Expr[],
  ): ImpFn {
    let values: readonly Expr[] = [];
    const body = this.collect(() => {
      values = fill();
      if (values.length > 0) this.emit({ kind: "return", values });
    });
    const fn = { ...head, params, results: values.map(typeOf), body };
    this.functions.push(fn);
    return fn;
  }

  declare(target: Var, value?: Expr): Var {
    this.emit({ kind: "let", variable: target, value });
    return target;
  }

  let(name: string, value: Expr): Var {
    return this.declare(variable(name, typeOf(value)), value);
  }

  /** Assigns all at once: no value sees another variable's new one. */
  set(variables: readonly Var[], values: readonly Expr[]): void {
    const held = values.map((value, k) => {
      const isSafe =
        k === 0 ||
        value.kind === "constant" ||
        (value.kind === "var" && !variables.includes(value));
      return isSafe ? value : this.let("", value);
    });
    variables.forEach((target, k) => this.emit({ kind: "set", variable: target, value: held[k] }));
  }

  store(vector: Var, index: Expr, value: Expr): void {
    this.emit({ kind: "store", vector, index, value });
  }

  run(name: RuntimeFunction, ...args: Expr[]): void {
    this.emit(runtime(name, args));
  }

  allocate(vector: Var, length: Expr): Var {
    return this.declare(vector, runtime("allocate", [length], vector.type));
  }

  if(condition: Expr, yes: () => void, no: () => void = () => undefined): void {
    if (condition.kind === "constant") (condition.value ? yes : no)();
    else this.emit({ kind: "if", condition, yes: this.collect(yes), no: this.collect(no) });
  }

  for(index: Var, from: Expr, to: Expr, fill: () => void, lanes?: Lanes): void {
    this.emit({ kind: "for", index, from, to, body: this.collect(fill), lanes });
  }

  /** A plain loop over a new index. */
  each(from: Expr, to: Expr, fill: (index: Var) => void, step?: Expr): void {
    const index = variable("i", "i32");
    this.emit({ kind: "for", index, from, to, step, body: this.collect(() => fill(index)) });
  }

  /** A loop that is best written out in full, so that arrays indexed by its counter can be registers. */
  unrolled(count: number, fill: (index: Var) => void): void {
    const index = variable("k", "i32");
    const body = this.collect(() => fill(index));
    this.emit({ kind: "for", index, from: int(0), to: int(count), body, unrolled: true });
  }

  loop(state: readonly Var[], fill: () => void): void {
    this.emit({ kind: "loop", state, body: this.collect(fill) });
  }

  call(fn: ImpFn, args: readonly Expr[]): Var[] {
    const results = fn.results.map((type) => variable("", type));
    this.emit({ kind: "call", results, callee: fn.name, args });
    return results;
  }

  /** Stops the program unless the condition holds. The message is like that of a `guard`. */
  check(condition: Expr, site: Expr, message: string, details: readonly Expr[]): void {
    const text = ["{0}", "{1}", "{long}"]
      .slice(0, details.length === 2 ? 3 : details.length)
      .reduce((m, field, k) => m.replaceAll(field, String.fromCharCode(k + 1)), message);
    if (!this.messages.includes(text)) this.messages.push(text);
    const failure = { kind: "fail", site, message: this.messages.indexOf(text), details } as const;
    this.if(apply("not", condition), () => this.emit(failure));
  }
}
