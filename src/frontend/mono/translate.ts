/** Translates one typed body, under one substitution, to the monomorphic tree. */
import { BYTES, NARROW } from "../../ir/scalar-types.ts";
import { bool, constant, int, isScalar, type Site } from "../../ir/syntax.ts";
import type { Span } from "../../source/span.ts";
import type { Operation, Primitive } from "../primitives.ts";
import type { Family, FunctionDefinition, Slot } from "../types/definition.ts";
import { isStorable } from "../types/storable.ts";
import type * as typed from "../types/tree.ts";
import { isIdentity, STRING, tupleOf, type Type } from "../types/type.ts";
import { EffectSummary } from "./effects.ts";
import { blank, matchFunction } from "./ground.ts";
import type { Ground, GroundTypes, Substitution } from "./ground.ts";
import { tuple, UNIT } from "./ir.ts";
import type { Binding, Expr, Fn, Clause, Pattern, Variable } from "./ir.ts";

/** What a translation needs from the rest of the program. */
export interface ProgramContext {
  readonly types: GroundTypes;
  instance(slot: Slot, definition: FunctionDefinition, type: Ground): Fn;
  global(slot: Slot): Variable;
  /** Notes that the code being built depends on what the slot holds now. */
  consult(slot: Slot): void;
  /** Notes that code with these effects runs under a parallel apply-to-each. */
  runsInParallel(effects: EffectSummary, span?: Span): void;
  /** Refuses the statement, because it can reach `what`. */
  refuseReaching(what: string, span: Span, why: string): never;
  /** Refuses the statement, as one whose types are wrong. */
  refuse(message: string): never;
}

/** The value of a variable that is free in a statement. */
export interface FreeVariable {
  readonly local: typed.Local;
  /** The items of its tuple, whose names the value goes by in dumps and generated code. */
  readonly parts: readonly typed.Local[];
  readonly value: Expr;
}

export class Translation {
  private readonly variables = new Map<typed.Local, Variable>();

  constructor(
    private readonly program: ProgramContext,
    private readonly substitution: Substitution,
    /** Those of the innermost function, sieve or body. */
    private effects: EffectSummary,
    private readonly origin: { readonly inLibrary: boolean },
  ) {}

  /** A function that captures something takes the pair of its captures and its argument. */
  function({ captures, parameter, body }: FunctionDefinition): Binding {
    const own = this.pattern(parameter);
    const captured = tuple(captures.map((local) => this.variable(local)));
    return { pattern: captures.length > 0 ? tuple([captured, own]) : own, value: this.expr(body) };
  }

  statement(value: typed.Expr, free?: FreeVariable): Expr {
    const body = this.expr(value);
    if (!free) return body;
    const parts = tuple(free.parts.map((part) => this.variable(part)));
    const bindings = [
      { pattern: parts, value: free.value },
      { pattern: this.variable(free.local), value: parts },
    ];
    return { kind: "let", bindings, body };
  }

  expr(expr: typed.Expr): Expr {
    switch (expr.kind) {
      case "literal": {
        const { float } = this.program.types;
        if (expr.base === "float") return constant(float, NARROW[float](Number(expr.value)));
        if (expr.base === "long") return constant("i64", expr.value);
        return constant(expr.base === "bool" ? "bool" : "i32", expr.value);
      }
      case "string":
        return this.sequence(
          expr,
          Array.from(expr.bytes, (code) => int(code)),
        );
      case "sequence":
        return this.sequence(expr, this.all(expr.elements));
      case "local":
        return this.variable(expr.local);
      case "global":
        return this.global(expr);
      case "closure":
        return tuple(expr.definition.captures.map((local) => this.variable(local)));
      case "tuple":
        return tuple(this.all(expr.items));
      case "if": {
        const [condition, yes, no] = this.all([expr.condition, expr.yes, expr.no]);
        return { kind: "if", condition, yes, no, site: this.site(expr.span) };
      }
      case "let":
        return { kind: "let", bindings: this.bindings(expr.bindings), body: this.expr(expr.body) };
      case "each":
        return this.each(expr);
      case "apply":
        return this.apply(expr);
      case "unsupported":
        return this.unsupported(`\`${expr.name}\` cannot run`, expr);
    }
  }

  private all(exprs: readonly typed.Expr[]): Expr[] {
    return exprs.map((expr) => this.expr(expr));
  }

  private ground(type: Type): Ground {
    return this.program.types.ground(type, this.substitution);
  }

  private site(span: Span, callee?: string): Site | undefined {
    return this.origin.inLibrary ? undefined : { span, callee };
  }

  private variable(local: typed.Local): Variable {
    const variable = this.variables.get(local) ?? localOf(local.name, this.ground(local.type));
    this.variables.set(local, variable);
    return variable;
  }

  private pattern(pattern: typed.Pattern): Pattern {
    if (pattern.kind === "local") return this.variable(pattern);
    return tuple(pattern.items.map((item) => this.pattern(item)));
  }

  private bindings(bindings: readonly typed.Binding[]): Binding[] {
    return bindings.map(({ pattern, value }) => {
      return { pattern: this.pattern(pattern), value: this.expr(value) };
    });
  }

  private sequence({ type, span }: typed.Expr, elements: readonly Expr[]): Expr {
    return { kind: "sequence", elements, layout: this.ground(type).layout, site: this.site(span) };
  }

  /** Stands for a value that comes from the window functions, and fails when it is evaluated. */
  private unsupported(what: string, { type, span }: typed.Expr): Expr {
    const message = `${what}: the low-level X11 functions are not supported`;
    const elements = Array.from(new TextEncoder().encode(message), (code) => int(code));
    const { layout } = this.ground(STRING);
    this.effects.add("error");
    this.effects.add("unsupported");
    const failure: Expr = {
      kind: "primitive",
      operation: { kind: "error" },
      args: [{ kind: "sequence", elements, layout }],
      parameter: layout,
      result: [],
      site: this.site(span),
    };
    return after(failure, blank(this.ground(type)));
  }

  private global(expr: typed.Global): Expr {
    const { slot, type } = expr;
    const { definition } = slot;
    this.program.consult(slot);
    if (definition.kind === "constant") return this.expr(definition.value);
    if (definition.kind === "variable") {
      if (!isStorable(definition.type))
        return this.unsupported(`\`${slot.name}\` has no value`, expr);
      const variable = this.program.global(slot);
      this.effects.add(variable);
      return variable;
    }
    const isFunction = definition.type.kind === "constructed" && definition.type.head === "arrow";
    if (isFunction || definition.kind !== "primitive") return UNIT;
    return this.primitive(definition.primitive, UNIT, this.ground(tupleOf([])), this.ground(type));
  }

  private each(expr: typed.Each): Expr {
    const bindings = this.bindings(expr.bindings);
    const site = this.site(expr.span);
    const inTurn = isInTurn(expr.bindings[0].value);
    const clause = (value: typed.Expr): Clause => {
      const translated = this.clause(() => this.expr(value));
      if (!inTurn) this.program.runsInParallel(translated.effects, site && value.span);
      return translated;
    };
    const sieve = expr.sieve && clause(expr.sieve);
    return { kind: "each", bindings, sieve, body: clause(expr.body), inTurn, site };
  }

  private apply({ callee, argument, span }: typed.Apply): Expr {
    const type = this.ground(callee.type);
    const logic = type.args[1].head === "bool" && !this.origin.inLibrary && logicOf(callee);
    if (logic && argument.kind === "tuple") return this.guardedLogic(logic, argument.items, span);
    const { head } = type.args[2];
    const site = this.site(span, isIdentity(head) ? blamedName(head, callee) : undefined);
    return this.applyValue(type, this.expr(callee), this.expr(argument), site);
  }

  /** Calls a function value of this type, which is the tuple of what it has `captured`. */
  private applyValue(type: Ground, captured: Expr, value: Expr, site?: Site): Expr {
    const { head: slot, args: captures } = type.args[2];
    // No function has this type: the callee is an element of a sequence that is always empty.
    if (!isIdentity(slot)) return after(tuple([captured, value]), blank(type.args[1]));
    if (captures.length > 0) return this.call(slot, type, tuple([captured, value]), site);
    return after(captured, this.call(slot, type, value, site));
  }

  /** The right side of `and` or `or` is skipped where the left decides, unless skipping it would show. */
  private guardedLogic(op: "and" | "or", [first, second]: readonly typed.Expr[], span: Span): Expr {
    const left = localOf("", this.ground(first.type));
    const bindings = [{ pattern: left, value: this.expr(first) }];
    const { value: right, effects } = this.clause(() => this.expr(second));
    const site = this.site(span);
    const both: Expr = {
      kind: "primitive",
      operation: { kind: "scalar", op },
      args: [left, right],
      parameter: ["bool", "bool"],
      result: ["bool"],
      site,
    };
    const decided = bool(op === "or");
    const isObservable = { kind: "property", effects, name: "isObservable" } as const;
    const condition: Expr = {
      kind: "if",
      condition: isObservable,
      yes: bool(op === "and"),
      no: left,
    };
    const [yes, no] = op === "and" ? [both, decided] : [decided, both];
    return { kind: "let", bindings, body: { kind: "if", condition, yes, no, site } };
  }

  private withOperator(
    operation: Operation,
    argument: Expr,
    parameter: Ground,
    result: Ground,
    site?: Site,
  ): Expr {
    const [type, ...others] = parameter.head === "pair" ? parameter.args : [parameter];
    const [captured, operands] = [localOf("", type), localOf("", type.args[0])];
    const rest = others.map((other) => localOf("", other));
    const operator = {
      pattern: operands,
      ...this.clause(() => this.applyValue(type, captured, operands, site)),
    };
    const layouts = { parameter: rest.flatMap(({ layout }) => layout), result: result.layout };
    const body: Expr = { kind: "primitive", operation, args: rest, ...layouts, operator, site };
    return {
      kind: "let",
      bindings: [{ pattern: tuple([captured, ...rest]), value: argument }],
      body,
    };
  }

  /** Some code, with a summary of its own effects. */
  private clause(translate: () => Expr): Clause {
    const outer = this.effects;
    const effects = (this.effects = new EffectSummary());
    const translated = translate();
    this.effects = outer;
    outer.include(effects);
    return { value: translated, effects };
  }

  private call(slot: Slot, type: Ground, argument: Expr, site?: Site): Expr {
    const { callable } = slot;
    this.program.consult(slot);
    switch (callable.kind) {
      case "function": {
        const callee = this.program.instance(slot, callable, type);
        this.effects.include(callee.effects);
        return { kind: "call", callee, argument, site };
      }
      case "constructor":
        return argument;
      case "primitive":
        return this.primitive(callable.primitive, argument, type.args[0], type.args[1], site);
      case "family":
        return this.call(...this.chooseCase(callable, type), argument, site);
      case "declared": {
        const why = "is declared but has no definition of that type yet";
        return this.program.refuseReaching(`\`${slot.name}\``, callable.span, why);
      }
    }
  }

  /** A datatype or a function that no case fits is treated as its representation. */
  private chooseCase(family: Family, type: Ground): [Slot, Ground] {
    const chosen = family.cases.find((one) => matchFunction(one.type, type));
    if (chosen) return [chosen.slot(), type];
    const [[variable, { representation }]] = matchFunction(family.type, type) ?? [];
    if (!representation) throw new Error("a family of the library lacks a case");
    const unwrapped = this.program.types.ground(family.type, new Map([[variable, representation]]));
    return this.chooseCase(family, unwrapped);
  }

  private primitive(
    { operation, effect }: Omit<Primitive, "signature">,
    argument: Expr,
    parameter: Ground,
    result: Ground,
    site?: Site,
  ): Expr {
    if (effect) this.effects.add(effect);
    switch (operation.kind) {
      case "retype":
      case "in_turn":
        return argument;
      case "float_width":
        return int(8 * BYTES[this.program.types.float]);
      case "to_float": {
        const op = operation[this.program.types.float];
        return this.primitive(
          { operation: { kind: "scalar", op } },
          argument,
          parameter,
          result,
          site,
        );
      }
      case "blank":
        return blank(result);
      case "is_flat":
        return bool(parameter.args[0].layout.every(isScalar));
      case "refuse":
        return this.program.refuse(textOf(argument));
      case "with_operator":
        return this.withOperator(operation, argument, parameter, result, site);
      case "guard":
        return guard(argument, operation.kept);
      case "is_ordered": {
        const effects = new EffectSummary();
        const { head } = parameter.args[2];
        const probe = new Translation(this.program, this.substitution, effects, {
          inLibrary: true,
        });
        if (isIdentity(head)) probe.call(head, parameter, UNIT);
        return { kind: "property", effects, name: "isOrdered" };
      }
      default: {
        const common = { operation, parameter: parameter.layout, result: result.layout, site };
        return spread(argument, parameter, (args) => ({ kind: "primitive", args, ...common }));
      }
    }
  }
}

function localOf(name: string, { layout }: Ground): Variable {
  return { kind: "variable", name, layout, isGlobal: false };
}

/** Evaluates `first` for its effects only. */
function after(first: Expr, body: Expr): Expr {
  if (first === UNIT || first.kind === "variable") return body;
  return { kind: "let", bindings: [{ pattern: UNIT, value: first }], body };
}

/** The library function that a run-time error names. The message of `error` speaks for itself. */
function blamedName({ name, inLibrary }: Slot, callee: typed.Expr): string | undefined {
  const isSyntax = name.startsWith("__") || (callee.kind === "global" && callee.implicit);
  return inLibrary && !isSyntax && name !== "error" ? name : undefined;
}

function logicOf(callee: typed.Expr): "and" | "or" | undefined {
  const name = callee.kind === "global" && callee.slot.inLibrary && callee.slot.name;
  return name === "__and" ? "and" : name === "__or" ? "or" : undefined;
}

function isInTurn(source: typed.Expr): boolean {
  if (source.kind !== "apply" || source.callee.kind !== "global") return false;
  const { slot } = source.callee;
  return slot.inLibrary && slot.name === "__in_turn";
}

/** Passes `use` the items of a tuple, naming them first unless the tuple is written out. */
function spread(argument: Expr, type: Ground, use: (items: readonly Expr[]) => Expr): Expr {
  const types: Ground[] = [];
  let rest = type;
  for (; rest.head === "pair"; rest = rest.args[1]) types.push(rest.args[0]);
  if (rest.head !== "unit") types.push(rest);
  if (types.length === 1) return use([argument]);
  if (argument.kind === "tuple" && argument.items.length === types.length) {
    return use(argument.items);
  }
  const items = types.map((item) => localOf("", item));
  return { kind: "let", bindings: [{ pattern: tuple(items), value: argument }], body: use(items) };
}

function guard(argument: Expr, kept: boolean): Expr {
  const [condition, value, text, ...details] = argument.kind === "tuple" ? argument.items : [];
  return { kind: "guard", args: [condition, value, ...details], message: textOf(text), kept };
}

function textOf(text: Expr | undefined): string {
  if (text?.kind !== "sequence") throw new Error("a message of the library must be a literal");
  return String.fromCharCode(
    ...text.elements.flatMap((code) => (code.kind === "constant" ? [code.value] : [])),
  );
}
