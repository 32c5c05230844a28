/**
 * Hindley-Milner inference for expressions, which turns the syntax tree into the typed tree.
 *
 *   function scale(k, v) =        scale : (a, [a]) -> [a] :: a in number
 *     {k * x : x in v};             k : a,  v : [a],  x : a
 *
 * Names are resolved, operators become calls of the library, and default arguments are filled in.
 * Local variables and `=>` are monomorphic, so the only instantiation is at a reference to a global.
 */
import { MAX_LONG, MIN_LONG } from "../../ir/scalar-types.ts";
import { Diagnostic } from "../../source/diagnostic.ts";
import type { Span } from "../../source/span.ts";
import type * as ast from "../syntax/ast.ts";
import { tooLargeForLong } from "../syntax/literals.ts";
import { Slot, type Defaults, type FunctionDefinition, type Scope } from "./definition.ts";
import { expectType, unknownName } from "./errors.ts";
import { Names, type Self } from "./names.ts";
import { writtenType } from "./signature.ts";
import { letExpr, tupleExpr, tuplePattern, valueOf } from "./tree.ts";
import type { Binding, Expr, Local } from "./tree.ts";
import { arrow, BOOL, construct, fresh, instantiate, resolve, sequenceOf, STRING } from "./type.ts";
import type { Type } from "./type.ts";

type Form<Kind> = Extract<ast.Expr, { kind: Kind }>;

export class Inference {
  readonly names: Names;

  constructor(scope: Scope, self?: Self) {
    this.names = new Names(scope, self);
  }

  expr(expr: ast.Expr): Expr {
    const { span } = expr;
    switch (expr.kind) {
      case "literal":
        if (expr.base === "long" && (expr.value > MAX_LONG || expr.value < MIN_LONG))
          throw tooLargeForLong(span);
        return {
          kind: "literal",
          base: expr.base,
          value: expr.value,
          type: construct(expr.base),
          span,
        };
      case "string":
        return { ...expr, type: STRING };
      case "name":
        return this.names.reference(expr);
      case "builtin":
        return this.builtin(expr.name, span);
      case "tuple":
        return tupleExpr(this.all(expr.items), span);
      case "sequence":
        return this.sequence(expr);
      case "apply":
        return this.call(expr);
      case "chain":
        return this.chain(expr);
      case "if":
        return this.conditional(expr);
      case "let":
        return this.let(expr);
      case "each":
        return this.each(expr);
      case "lambda":
        return this.closure(expr);
      case "time":
        return apply("`time`", this.builtin("__time", span), this.closure(expr), span);
      case "arguments":
        throw new Diagnostic("syntax", "`:=` may only stand in a call", expr.keywords[0].span);
    }
  }

  /** Infers an expression that must have a given type. */
  check(subject: string, expected: Type, expr: ast.Expr): Expr {
    const typed = this.expr(expr);
    expectType(subject, expected, typed.type, expr.span);
    return typed;
  }

  /** Leaves the pattern's variables in scope. */
  binding({ pattern: written, value: source }: ast.Binding): Binding {
    const value = this.expr(source);
    const pattern = this.names.bind(written);
    expectType("the value bound to this pattern", pattern.type, value.type, written.span);
    return { pattern, value };
  }

  private all(exprs: readonly ast.Expr[]): Expr[] {
    return exprs.map((expr) => this.expr(expr));
  }

  private builtin(name: string, span: Span): Expr {
    return this.names.global(this.names.scope.builtin(name), span);
  }

  private sequence({ elements, elementType, span }: Form<"sequence">): Expr {
    const element = elementType ? writtenType(elementType, this.names.scope) : fresh();
    const subject = "the elements of a sequence must have one type";
    const typed = elements.map((one) => this.check(subject, element, one));
    return { kind: "sequence", elements: typed, type: sequenceOf(element), span };
  }

  private conditional(expr: Form<"if">): Expr {
    const condition = this.check("the condition of `if`", BOOL, expr.condition);
    const yes = this.expr(expr.yes);
    const no = this.check("the branches of `if` must have one type", yes.type, expr.no);
    return { kind: "if", condition, yes, no, type: yes.type, span: expr.span };
  }

  private let(expr: Form<"let">): Expr {
    return this.names.locals.scoped(() => {
      const bindings = expr.bindings.map((binding) => this.binding(binding));
      return letExpr(bindings, this.expr(expr.body), expr.span);
    });
  }

  /** Names each partial result, so that a long chain does not become a deep tree. */
  private chain({ first, links, span }: Form<"chain">): Expr {
    const bindings: Binding[] = [];
    let left = this.expr(first);
    for (const [i, { operator, operand }] of links.entries()) {
      if (i > 0) left = named(left, bindings);
      const operands = tupleExpr([left, this.expr(operand)], operator.span);
      left = apply(operator.label, this.expr(operator), operands, operator.span);
    }
    return letExpr(bindings, left, span);
  }

  private each(expr: ast.Each): Expr {
    const { names } = this;
    const values = this.all(expr.bindings.map(({ value }) => value));
    return names.locals.scoped(() => {
      const bindings = values.map((value, i): Binding => {
        const [written, element] = [expr.bindings[i].pattern, fresh()];
        expectType("what follows `in`", sequenceOf(element), value.type, value.span);
        const pattern = names.bind(written);
        expectType("the elements bound to this pattern", pattern.type, element, written.span);
        return { pattern, value };
      });
      const { parallel } = names;
      names.parallel = true;
      const sieve = expr.sieve && this.check("the sieve", BOOL, expr.sieve);
      const body = expr.body ? this.expr(expr.body) : valueOf(bindings[0].pattern, expr.span);
      names.parallel = parallel;
      return { kind: "each", bindings, sieve, body, type: sequenceOf(body.type), span: expr.span };
    });
  }

  private call({ callee: written, argument, span }: Form<"apply">): Expr {
    const callee = this.expr(written);
    const label = labelOf(written);
    const defaults = this.names.defaultsOf(callee);
    if (defaults) return this.callWithDefaults(label, callee, defaults, argument, span);
    if (argument.kind === "arguments" && callee.kind === "unsupported") {
      const items = [...argument.items, ...argument.keywords.map(({ value }) => value)];
      return apply(label, callee, tupleExpr(this.all(items), argument.span), span);
    }
    if (argument.kind === "arguments") {
      const [keyword] = argument.keywords;
      throw new Diagnostic("name", `${label} has no keyword \`${keyword.name}\``, keyword.span);
    }
    return apply(label, callee, this.expr(argument), span);
  }

  /** Evaluates the arguments as written, then the missing defaults, and passes the full tuple. */
  private callWithDefaults(
    label: string,
    callee: Expr,
    { positional, keywords }: Defaults,
    argument: ast.Expr,
    span: Span,
  ): Expr {
    const written = argument.kind === "arguments" ? argument : { items: [argument], keywords: [] };
    const value = tupleExpr(this.all(written.items), argument.span);
    const plain = Array.from({ length: positional }, () => temporary(fresh()));
    const pattern = tuplePattern(plain);
    expectType(`the arguments of ${label}`, pattern.type, value.type, span);
    const bindings: Binding[] = [{ pattern, value }];
    const given = new Map<string, Expr>();
    for (const keyword of written.keywords) {
      const { name } = keyword;
      if (!keywords.has(name)) throw unknownName("keyword", keyword, keywords.keys());
      if (given.has(name)) throw new Diagnostic("name", `\`${name}\` is given twice`, keyword.span);
      given.set(name, named(this.expr(keyword.value), bindings));
    }
    const rest = [...keywords].map(
      ([name, slot]) =>
        given.get(name) ?? apply(label, this.names.global(slot, span), tupleExpr([], span), span),
    );
    const full = tupleExpr([...plain.map((local) => valueOf(local, span)), ...rest], span);
    return letExpr(bindings, apply(label, callee, full, span), span);
  }

  private closure(expr: Form<"lambda" | "time">): Expr {
    const { scope, locals } = this.names;
    const owner = locals.frames.at(0)?.slot.name ?? `line_${expr.span.line}`;
    const slot = scope.lambdas.get(expr) ?? new Slot(`${owner}_${expr.kind}`, scope);
    scope.lambdas.set(expr, slot);
    const definition = this.lambda(slot, expr);
    slot.define(definition);
    return { kind: "closure", definition, type: definition.type, span: expr.span };
  }

  private lambda(slot: Slot, expr: Form<"lambda" | "time">): FunctionDefinition {
    const { scope, locals, self } = this.names;
    const [{ parameter, body }, frame] = locals.inFunction(slot, () =>
      expr.kind === "lambda"
        ? { parameter: this.names.bind(expr.parameter), body: this.expr(expr.body) }
        : { parameter: tuplePattern([]), body: this.expr(expr.operand) },
    );
    const captures = [...frame.captures];
    const captured = captures.map(({ type }) => type);
    return {
      kind: "function",
      type: arrow(parameter.type, body.type, construct(slot, captured)),
      captures,
      parameter,
      body,
      span: expr.span,
      serial: frame.serial,
      timed: expr.kind === "time",
      // A stored closure outlives the code that made it, so it is revised on its own.
      revise: () => {
        const owner = self && { ...self, type: instantiate(self.slot.definition.type) };
        const alone = new Inference(scope, owner);
        for (const { name } of captures) alone.names.locals.bind(name, fresh());
        return alone.lambda(slot, expr);
      },
    };
  }
}

function labelOf(callee: ast.Expr): string {
  if (callee.kind === "builtin") return callee.label;
  return callee.kind === "name" ? `\`${callee.name}\`` : "this expression";
}

function apply(label: string, callee: Expr, argument: Expr, span: Span): Expr {
  const known = resolve(callee.type);
  const isArrow = known.kind === "constructed" && known.head === "arrow";
  const signature = isArrow ? known : arrow(fresh(), fresh());
  expectType(`${label} is applied to an argument`, signature, known, callee.span);
  const [parameter, type] = signature.args;
  expectType(`the argument of ${label}`, parameter, argument.type, span);
  return { kind: "apply", callee, argument, type, span };
}

function temporary(type: Type): Local {
  return { kind: "local", name: "", type };
}

/** Adds a binding of the value, and returns a reference to it. */
function named(value: Expr, bindings: Binding[]): Expr {
  const pattern = temporary(value.type);
  bindings.push({ pattern, value });
  return valueOf(pattern, value.span);
}
