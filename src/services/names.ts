/**
 * Finds every name that a program's text spells, and what it refers to.
 *
 *   function g(x) = {x + 1 : x in x};        the parameter: the first `x` and the last
 *                                            the element: the other two
 *
 * It reads the syntax tree alone, so it works where types do not. All top-level definitions of one
 * name are one entity, since a later one may replace an earlier one in the functions that call it.
 */
import type * as ast from "../frontend/syntax/ast.ts";
import type { Span } from "../source/span.ts";
import { placeOf } from "./places.ts";
import type { Kind, Place } from "./types.ts";

/** Something that the program names. */
export interface Entity {
  readonly definitions: Occurrence[];
  /** Of a local variable: where it can be used. */
  readonly scope?: Place;
}

export interface Occurrence {
  readonly name: string;
  readonly place: Place;
  readonly statement: ast.Statement;
  /** The library's names and unknown ones have none. */
  readonly entity?: Entity;
  /** For a use: the latest definition before it. */
  readonly target?: Occurrence;
  /** For a definition. */
  readonly defines?: Kind;
}

interface Named {
  readonly name: string;
  readonly span: Span;
}

/** In the order of evaluation. */
export function findNames(statements: readonly ast.Statement[]): Occurrence[] {
  const globals: Globals = { values: new Map(), datatypes: new Map(), keywords: new Map() };
  return statements.flatMap((statement) => new Resolver(statement, globals).resolve());
}

interface Globals {
  readonly values: Map<string, Entity>;
  readonly datatypes: Map<string, Entity>;
  /** The parameters that have defaults, for each function. */
  readonly keywords: Map<Entity | undefined, ReadonlyMap<string, Entity | undefined>>;
}

class Resolver {
  private readonly found: Occurrence[] = [];
  private readonly locals = new Map<string, Entity | undefined>();
  private readonly hidden: [string, Entity | undefined][] = [];

  constructor(
    private readonly statement: ast.Statement,
    private readonly globals: Globals,
  ) {}

  resolve(): Occurrence[] {
    const { statement, globals } = this;
    switch (statement.kind) {
      case "function":
        this.function(statement);
        break;
      case "declaration":
        this.signature(statement.signature);
        this.defineGlobal(statement, "function");
        break;
      case "datatype":
        this.signature(statement.signature);
        globals.datatypes.set(statement.name, this.defineGlobal(statement, "datatype"));
        break;
      case "binding":
        this.expr(statement.value);
        this.pattern(statement.pattern, (name) => this.defineGlobal(name, "variable"));
        break;
      case "expression":
        this.expr(statement.value);
        globals.values.delete("it");
        break;
      case "load":
        this.expr(statement.path);
        break;
      case "exit":
    }
    return this.found;
  }

  private function(statement: ast.FunctionStatement): void {
    const { parameters, defaults, signature, body, span } = statement;
    for (const { value } of defaults) this.expr(value);
    if (signature) this.signature(signature);
    const entity = this.defineGlobal(statement, "function");
    const keywords = defaults.map(({ name, span }) => ({ kind: "name", name, span }) as const);
    this.bind([...parameters, ...keywords], { ...span, end: body.span.end });
    this.globals.keywords.set(
      entity,
      new Map(defaults.map(({ name }) => [name, this.lookUp(name)])),
    );
    this.expr(body);
  }

  private expr(expr: ast.Expr | undefined): void {
    const outer = this.hidden.length;
    switch (expr?.kind) {
      case "name":
        return this.use(expr, this.lookUp(expr.name));
      case "tuple":
        return this.all(expr.items);
      case "arguments":
        return this.all([...expr.items, ...expr.keywords.map(({ value }) => value)]);
      case "sequence":
        if (expr.elementType) this.type(expr.elementType, []);
        return this.all(expr.elements);
      case "apply":
        this.keywords(expr.callee, expr.argument);
        return this.all([expr.callee, expr.argument]);
      case "chain":
        return this.all([expr.first, ...expr.links.map(({ operand }) => operand)]);
      case "if":
        return this.all([expr.condition, expr.yes, expr.no]);
      case "time":
        return this.expr(expr.operand);
      case "let":
        for (const { pattern, value } of expr.bindings) {
          this.expr(value);
          this.bind([pattern], { ...expr.span, start: value.span.end + 1 });
        }
        this.expr(expr.body);
        break;
      case "each":
        this.all(expr.bindings.map(({ value }) => value));
        this.bind(
          expr.bindings.map(({ pattern }) => pattern),
          expr.span,
        );
        this.all([expr.sieve, expr.body]);
        break;
      case "lambda":
        this.bind([expr.parameter], expr.span);
        this.expr(expr.body);
        break;
      default:
    }
    for (const [name, entity] of this.hidden.splice(outer).reverse()) this.locals.set(name, entity);
  }

  private all(exprs: readonly (ast.Expr | undefined)[]): void {
    for (const expr of exprs) this.expr(expr);
  }

  private keywords(callee: ast.Expr, argument: ast.Expr): void {
    if (callee.kind !== "name" || argument.kind !== "arguments") return;
    const known = this.globals.keywords.get(this.lookUp(callee.name));
    if (known) for (const keyword of argument.keywords) this.use(keyword, known.get(keyword.name));
  }

  private signature({ type, context }: ast.Signature): void {
    this.type(
      type,
      context.map(({ variable }) => variable.name),
    );
  }

  private type(type: ast.TypeExpr, variables: readonly string[]): void {
    const datatype =
      type.kind === "named" &&
      !variables.includes(type.name) &&
      this.globals.datatypes.get(type.name);
    if (datatype) this.use(type, datatype);
    for (const part of partsOfType(type)) this.type(part, variables);
  }

  private pattern(pattern: ast.Pattern, define: (name: ast.Name) => void): void {
    if (pattern.kind === "name") return define(pattern);
    if (pattern.kind === "tuple")
      return pattern.items.forEach((item) => this.pattern(item, define));
    this.use(pattern, this.globals.datatypes.get(pattern.name));
    this.pattern(pattern.inner, define);
  }

  private bind(patterns: readonly ast.Pattern[], scope: Span): void {
    const define = (named: Named): void => {
      const entity: Entity = { definitions: [], scope: placeOf(scope) };
      this.hidden.push([named.name, this.locals.get(named.name)]);
      this.locals.set(named.name, entity);
      this.note(named, { entity, defines: "variable" });
    };
    for (const pattern of patterns) this.pattern(pattern, define);
  }

  private defineGlobal({ name, span }: Named, defines: Kind): Entity {
    const entity = this.globals.values.get(name) ?? { definitions: [] };
    this.globals.values.set(name, entity);
    // The span of a function or a datatype begins with its keyword.
    const start = Math.max(span.start, span.end - name.length - 1);
    this.note({ name, span: { ...span, start } }, { entity, defines });
    return entity;
  }

  private lookUp(name: string): Entity | undefined {
    return this.locals.get(name) ?? this.globals.values.get(name);
  }

  private use(named: Named, entity: Entity | undefined): void {
    this.note(named, { entity, target: entity?.definitions.at(-1) });
  }

  /** Passes over the names that sugar makes up, which the text does not spell. */
  private note(
    { name, span }: Named,
    role: Pick<Occurrence, "entity" | "target" | "defines">,
  ): void {
    const text = span.file.text.slice(span.start, span.end);
    const [, before, mark] = /^((?:[(\s]|%[^%]*%|%)*)(!?)/.exec(text) ?? ["", "", ""];
    const start = span.start + before.length;
    const end = start + mark.length + name.length;
    if (span.file.text.slice(end - name.length, end).toLowerCase() !== name) return;
    const occurrence = {
      name,
      place: { file: span.file.name, start, end },
      statement: this.statement,
      ...role,
    };
    this.found.push(occurrence);
    if (role.defines) role.entity?.definitions.push(occurrence);
  }
}

function partsOfType(type: ast.TypeExpr): readonly ast.TypeExpr[] {
  switch (type.kind) {
    case "named":
      return type.args;
    case "tuple":
      return type.items;
    case "sequence":
      return [type.element];
    case "arrow":
      return [type.parameter, type.result];
  }
}
