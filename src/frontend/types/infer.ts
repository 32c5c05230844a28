/**
 * Hindley-Milner inference for expressions, which turns the syntax tree into the typed tree.
 *
 *   function scale(k, v) =        scale : (a, [a]) -> [a] :: a in number
 *     {k * x : x in v};             k : a,  v : [a],  x : a
 *
 * Names are resolved, operators become calls of the library, and default arguments are filled in.
 * Local variables and `=>` are monomorphic, so the only instantiation is at a reference to a global.
 * An expression with an error gets an unknown type, which fits anywhere, and inference goes on.
 */
import { MAX_LONG, MIN_LONG } from "../../ir/scalar-types.ts";
import { Diagnostic } from "../../source/diagnostic.ts";
import type * as ast from "../syntax/ast.ts";
import { tooLargeForLong } from "../syntax/literals.ts";
import { apply, labelOf, type Written } from "./apply.ts";
import { Slot, type Defaults, type FunctionDefinition, type Scope } from "./definition.ts";
import { report } from "./faults.ts";
import { expectType, type Site } from "./mismatch.ts";
import { Names, type Self } from "./names.ts";
import { writtenType } from "./signature.ts";
import { letExpr, tupleExpr, tuplePattern, valueOf } from "./tree.ts";
import type { Binding, Expr, Local } from "./tree.ts";
import { arrow, construct, fresh, instantiate, itemsOf, sequenceOf, STRING } from "./type.ts";
import type { Type } from "./type.ts";
import { unknownName } from "./unknown-names.ts";

type Form<Kind> = Extract<ast.Expr, { kind: Kind }>;

export class Inference {
  readonly names: Names;

  constructor(scope: Scope, self?: Self) {
    this.names = new Names(scope, self);
  }

  expr(expr: ast.Expr): Expr {
    const { names } = this;
    const { span } = expr;
    switch (expr.kind) {
      case "literal":
        if (expr.base === "long" && (expr.value > MAX_LONG || expr.value < MIN_LONG))
          report(names.scope, tooLargeForLong(span));
        return {
          kind: "literal",
          base: expr.base,
          value: expr.value,
          type: construct(expr.base, [], names.origin("this literal", span)),
          span,
        };
      case "string":
        return { ...expr, type: instantiate(STRING, new Map(), names.origin("this string", span)) };
      case "name":
        return names.reference(expr);
      case "builtin":
        return this.builtin(expr);
      case "tuple":
        return tupleExpr(this.all(expr.items), span, names.origin("this tuple", span));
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
      case "time": {
        const callee = { kind: "builtin", name: "__time", label: "`time`", span } as const;
        return apply(names.scope, this.builtin(callee), this.closure(expr), { callee, span });
      }
      case "arguments": {
        const message = "`:=` may only stand in a call";
        report(names.scope, new Diagnostic("syntax", message, expr.keywords[0].span));
        return { ...this.allArguments(expr), type: fresh() };
      }
    }
  }

  /** Infers an expression that must have a given type. */
  check(site: Omit<Site, "span">, expected: Type, expr: ast.Expr): Expr {
    const typed = this.expr(expr);
    expectType(this.names.scope, expected, typed.type, { ...site, span: resultOf(expr).span });
    return typed;
  }

  /** Leaves the pattern's variables in scope. */
  binding({ pattern: written, value: source }: ast.Binding): Binding {
    const { scope } = this.names;
    // What is bound to an unknown constructor is likely to be the body of a function.
    if (written.kind === "constructor" && !scope.datatype(written.name))
      return { pattern: this.names.bind(written), value: this.expr(source) };
    const value = this.expr(source);
    const pattern = this.names.bind(written);
    const site = { subject: "the value bound to this pattern", topic: "=", span: written.span };
    expectType(scope, pattern.type, value.type, site);
    return { pattern, value };
  }

  private all(exprs: readonly ast.Expr[]): Expr[] {
    return exprs.map((expr) => this.expr(expr));
  }

  private allArguments({ items, keywords, span }: Form<"arguments">): Expr {
    return tupleExpr(this.all([...items, ...keywords.map(({ value }) => value)]), span);
  }

  private builtin({ name, label, span }: ast.Builtin): Expr {
    return this.names.global(this.names.scope.builtin(name), span, { what: label });
  }

  private test(subject: string, expr: ast.Expr): Expr {
    const bool = construct("bool", [], this.names.origin("this condition", expr.span));
    return this.check({ subject, topic: "if" }, bool, expr);
  }

  private sequence({ elements, elementType, span }: Form<"sequence">): Expr {
    const { names } = this;
    const element = elementType ? writtenType(elementType, names.scope) : fresh();
    const subject = "the elements of a sequence must have one type";
    const model = elements[0] && { what: "the first element", span: elements[0].span };
    const errors = names.scope.faults?.mismatches;
    const typed = elements.map((one) => this.check({ subject, topic: ",", model }, element, one));
    const agreed = errors === names.scope.faults?.mismatches ? element : fresh();
    const type = sequenceOf(agreed, names.origin("this sequence", span));
    return { kind: "sequence", elements: typed, type, span };
  }

  private conditional(expr: Form<"if">): Expr {
    const condition = this.test("the condition of `if`", expr.condition);
    const [yes, no] = this.all([expr.yes, expr.no]);
    const agree = expectType(this.names.scope, yes.type, no.type, {
      subject: "the branches of `if` must have one type",
      topic: hasBareComma(expr.no) && itemsOf(yes.type).length === 1 ? "else," : "else",
      model: { what: "the other branch", span: resultOf(expr.yes).span },
      span: resultOf(expr.no).span,
    });
    return { kind: "if", condition, yes, no, type: agree ? yes.type : fresh(), span: expr.span };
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
      const places = [{ ...span, end: operator.span.start }, operand.span];
      const written = { callee: operator, places, span: operator.span };
      left = apply(this.names.scope, this.expr(operator), operands, written);
    }
    return letExpr(bindings, left, span);
  }

  private each(expr: ast.Each): Expr {
    const { names } = this;
    const { scope, siblings } = names;
    const values = expr.bindings.map(({ value }, i) => {
      names.siblings = expr.bindings.slice(0, i).map(({ pattern }) => pattern);
      return this.expr(value);
    });
    names.siblings = siblings;
    return names.locals.scoped(() => {
      const bindings = values.map((value, i): Binding => {
        const [written, element] = [expr.bindings[i].pattern, fresh()];
        const { span } = expr.bindings[i].value;
        const sequence = sequenceOf(element, names.origin("this `in`", span));
        expectType(scope, sequence, value.type, {
          subject: "what follows `in`",
          topic: written === expr.bindings[i].value && !expr.body && !expr.sieve ? "{}" : "in",
          span,
        });
        const pattern = names.bind(written);
        const subject = "the elements bound to this pattern";
        expectType(scope, pattern.type, element, { subject, topic: "each", span: written.span });
        return { pattern, value };
      });
      const { parallel } = names;
      names.parallel = true;
      const sieve = expr.sieve && this.test("the sieve", expr.sieve);
      const body = expr.body ? this.expr(expr.body) : valueOf(bindings[0].pattern, expr.span);
      names.parallel = parallel;
      const type = sequenceOf(body.type, names.origin("this apply-to-each", expr.span));
      return { kind: "each", bindings, sieve, body, type, span: expr.span };
    });
  }

  private call({ callee: source, argument, span }: Form<"apply">): Expr {
    const { scope } = this.names;
    const callee = this.expr(source);
    const items = "items" in argument ? argument.items : [argument];
    const written = { callee: source, places: items.map((item) => item.span), span };
    const defaults = this.names.defaultsOf(callee);
    if (defaults) return this.callWithDefaults(callee, defaults, argument, written);
    if (argument.kind !== "arguments") {
      const before = scope.faults?.mismatches;
      const typed = this.expr(argument);
      return apply(scope, callee, typed, {
        ...written,
        hasError: before !== scope.faults?.mismatches,
      });
    }
    if (callee.kind !== "unsupported" && !scope.faults?.isUnknown(callee)) {
      const [{ name, span }] = argument.keywords;
      report(scope, new Diagnostic("name", `${labelOf(source)} has no keyword \`${name}\``, span));
    }
    const any = callee.kind === "unsupported" ? callee : { ...callee, type: fresh() };
    return apply(scope, any, this.allArguments(argument), written);
  }

  /** Evaluates the arguments as written, then the missing defaults, and passes the full tuple. */
  private callWithDefaults(
    callee: Expr,
    { positional, keywords }: Defaults,
    argument: ast.Expr,
    written: Written,
  ): Expr {
    const { names } = this;
    const { scope } = names;
    const { span } = written;
    const source = argument.kind === "arguments" ? argument : { items: [argument], keywords: [] };
    const value = tupleExpr(this.all(source.items), argument.span);
    const plain = Array.from({ length: positional }, () => temporary(fresh()));
    const pattern = tuplePattern(plain);
    const subject = `the arguments of ${labelOf(written.callee)}`;
    expectType(scope, pattern.type, value.type, { subject, span });
    const bindings: Binding[] = [{ pattern, value }];
    const given = new Map<string, Expr>();
    for (const keyword of source.keywords) {
      const { name } = keyword;
      if (!keywords.has(name)) report(scope, unknownName("keyword", keyword, keywords.keys()));
      if (given.has(name))
        report(scope, new Diagnostic("name", `\`${name}\` is given twice`, keyword.span));
      given.set(name, named(this.expr(keyword.value), bindings));
    }
    const rest = [...keywords].map(
      ([name, slot]) =>
        given.get(name) ?? apply(scope, names.global(slot, span), tupleExpr([], span), written),
    );
    const full = tupleExpr([...plain.map((local) => valueOf(local, span)), ...rest], span);
    const call = apply(scope, callee, full, { ...written, keywords: [...keywords.keys()] });
    return letExpr(bindings, call, span);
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
      type: arrow(
        parameter.type,
        body.type,
        construct(slot, captured),
        this.names.origin("this function", expr.span),
      ),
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

/** The part of an expression that gives its value. */
function resultOf(expr: ast.Expr): ast.Expr {
  return expr.kind === "let" ? resultOf(expr.body) : expr;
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

function hasBareComma({ kind, span }: ast.Expr): boolean {
  return (
    kind === "tuple" && span.file.text[span.start - 1] !== "(" && span.file.text[span.start] !== "("
  );
}
