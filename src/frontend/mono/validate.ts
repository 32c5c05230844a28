/**
 * Checks the monomorphic program: variables are in scope, layouts agree, and each summary of effects
 * covers the globals and the callees of its code.
 */
import { isScalar, sequenceOf, typeText } from "../../ir/syntax.ts";
import type { EffectSummary } from "./effects.ts";
import { layoutOf, UNIT, variablesOf } from "./ir.ts";
import type { Binding, Each, Expr, Layout, Program, Statement, Variable } from "./ir.ts";
import { functionsOf, partsOf } from "./traverse.ts";

export function validateMono(program: Program): void {
  partsOf(program).forEach(validateStatements);
  for (const { name, code, result, effects } of functionsOf(program)) {
    const checker = new Checker(name, effects, new Set(variablesOf(code.pattern)));
    checker.expect("the result", result, checker.layout(code.value));
  }
}

function validateStatements(statements: readonly Statement[]): void {
  const bound = new Set<Variable>();
  for (const statement of statements) {
    const checker: Checker = new Checker(
      `line_${statement.span.line}`,
      statement.effects,
      new Set(),
    );
    const unbound = statement.effects.globals.find((global) => !bound.has(global));
    if (unbound) checker.fail(`no earlier statement binds the global ${unbound.name}`);
    checker.match(statement);
    for (const global of variablesOf(statement.pattern)) bound.add(global);
  }
}

class Checker {
  constructor(
    private readonly owner: string,
    /** Those of the innermost statement, function, sieve or body. */
    private readonly effects: EffectSummary,
    private readonly scope: Set<Variable>,
  ) {}

  fail(message: string): never {
    throw new Error(`in ${this.owner}: ${message}`);
  }

  expect(what: string, expected: Layout, found: Layout): void {
    const [a, b] = [expected, found].map((layout) => layout.map(typeText).join(", "));
    if (a !== b) this.fail(`${what}: expected (${a}), found (${b})`);
  }

  match({ pattern, value }: Binding): void {
    const found = this.layout(value);
    if (pattern !== UNIT) this.expect("a binding", layoutOf(pattern), found);
  }

  layout(expr: Expr): Layout {
    switch (expr.kind) {
      case "constant":
        return [expr.type];
      case "property":
        return ["bool"];
      case "variable":
        if (expr.isGlobal && !this.effects.has(expr)) this.fail(`the effects omit ${expr.name}`);
        if (!expr.isGlobal && !this.scope.has(expr)) this.fail(`${expr.name} is out of scope`);
        return expr.layout;
      case "tuple":
        return this.layouts(expr.items);
      case "sequence": {
        const elements = this.elementsOf(expr.layout);
        for (const one of expr.elements) this.expect("an element", elements, this.layout(one));
        return expr.layout;
      }
      case "primitive":
        this.expect(expr.operation.kind, expr.parameter, this.layouts(expr.args));
        if (expr.operator) {
          this.enter(expr.operator);
          this.layout(expr.operator.value);
          this.leave([expr.operator]);
        }
        return expr.result;
      case "guard": {
        const [condition, value, ...details] = expr.args.map((arg) => this.layout(arg));
        this.expect("a condition", ["bool"], condition);
        for (const detail of details) this.expect("a detail of a guard", ["i32"], detail);
        return value;
      }
      case "call": {
        const { name, code, result, effects } = expr.callee;
        this.expect(`the argument of ${name}`, layoutOf(code.pattern), this.layout(expr.argument));
        this.requireEffects(name, effects);
        return result;
      }
      case "if": {
        this.expect("a condition", ["bool"], this.layout(expr.condition));
        const result = this.layout(expr.yes);
        this.expect("the else branch", result, this.layout(expr.no));
        return result;
      }
      case "let": {
        for (const binding of expr.bindings) {
          this.match(binding);
          this.enter(binding);
        }
        const result = this.layout(expr.body);
        this.leave(expr.bindings);
        return result;
      }
      case "each":
        return this.each(expr);
    }
  }

  private each({ bindings, sieve, body }: Each): Layout {
    for (const { pattern, value } of bindings)
      this.expect("a binding", layoutOf(pattern), this.elementsOf(this.layout(value)));
    for (const binding of bindings) this.enter(binding);
    const inner = ({ value, effects }: Each["body"]): Layout => {
      this.requireEffects("an apply-to-each", effects);
      return new Checker(this.owner, effects, this.scope).layout(value);
    };
    if (sieve) this.expect("a sieve", ["bool"], inner(sieve));
    const elements = inner(body);
    this.leave(bindings);
    return [sequenceOf(elements)];
  }

  private layouts(exprs: readonly Expr[]): Layout {
    return exprs.flatMap((expr) => this.layout(expr));
  }

  private elementsOf(layout: Layout): Layout {
    const [type] = layout;
    if (layout.length === 1 && !isScalar(type) && type.kind === "sequence") return type.elements;
    return this.fail(`expected a sequence, found (${layout.map(typeText).join(", ")})`);
  }

  private requireEffects(what: string, inner: EffectSummary): void {
    if (!this.effects.covers(inner)) this.fail(`the effects omit those of ${what}`);
  }

  private enter({ pattern }: Binding): void {
    for (const variable of variablesOf(pattern)) {
      if (this.scope.has(variable)) this.fail(`${variable.name} is bound twice`);
      this.scope.add(variable);
    }
  }

  private leave(bindings: readonly Binding[]): void {
    for (const { pattern } of bindings)
      for (const variable of variablesOf(pattern)) this.scope.delete(variable);
  }
}
