/**
 * Compilation units: lists of statements that run at different times, and share values through
 * numbered ports in the runtime. A value takes one port per leaf, in the layout of
 * `flatten/layout/trees.ts`. A port that was never set holds 0.
 *
 * A unit imports the globals that earlier ones bound. It exports its own only after its last
 * statement, so a unit that fails changes nothing.
 */
import { FIXED_PORTS, GENERATOR_PORT, KEEP_PORT } from "../../runtime/js/ports.ts";
import { isScalar, type Type } from "../ir/syntax.ts";
import type { Span } from "../source/span.ts";
import type { Display } from "./core/ir.ts";
import type { Operation } from "./primitives.ts";
import { EffectSummary } from "./mono/effects.ts";
import { tuple, UNIT, variablesOf } from "./mono/ir.ts";
import type { Expr, Layout, Pattern, Statement, Variable } from "./mono/ir.ts";

const STATE: Layout = ["i32", "i32"];

/** The most on any target: some hold a long as two words. */
export function leafCount(layout: Layout): number {
  const count = (type: Type): number =>
    type === "i64"
      ? 2
      : isScalar(type) || type.kind === "vector"
        ? 1
        : 2 + leafCount(type.elements);
  return layout.reduce((total, type) => total + count(type), 0);
}

function primitive(
  operation: Operation,
  args: readonly Expr[],
  parameter: Layout,
  result: Layout,
): Expr {
  return { kind: "primitive", operation, args, parameter, result };
}

/** `packed` promises that the rows of every sequence lie end to end from position 0. */
export function imported(port: number, layout: Layout, packed = false): Expr {
  return primitive({ kind: "import", port, packed }, [], [], layout);
}

export function exported(port: number, value: Expr, layout: Layout, packed = false): Expr {
  return primitive({ kind: "export", port, packed }, [value], layout, []);
}

export function local(name: string, layout: Layout): Variable {
  return { kind: "variable", name, layout, isGlobal: false };
}

/** Echoes the value, or leaves it in the ports from `port` on if the caller keeps it. */
export function echoedOrKept(value: Expr, layout: Layout, display: Display, port: number): Expr {
  const result = local("result", layout);
  const yes = exported(port, result, layout, true);
  const no = primitive({ kind: "echo", display }, [result], layout, []);
  const body: Expr = { kind: "if", condition: imported(KEEP_PORT, ["bool"]), yes, no };
  return { kind: "let", bindings: [{ pattern: result, value }], body };
}

export class Linker {
  private readonly ports = new Map<Variable, number>();
  /** The globals that were last bound to a literal. Later units are compiled with it. */
  private readonly literals = new Map<Variable, Expr>();
  private portCount = FIXED_PORTS;

  /** The first of the ports for a new value, which may have any of these layouts. */
  reserve(...layouts: Layout[]): number {
    const first = this.portCount;
    this.portCount += Math.max(...layouts.map(leafCount));
    return first;
  }

  /** Surrounds the statements with their imports and, of the globals that are `wanted`, exports. */
  link(statements: readonly Statement[], wanted: (global: Variable) => boolean): Statement[] {
    if (statements.length === 0) return [];
    const { span } = statements[statements.length - 1];
    const [before, after]: Statement[][] = [[], []];
    const bound = new Set<Variable>();
    const seen = new Set<Variable>();
    for (const { pattern, value, effects } of statements) {
      for (const global of effects.globals.filter((one) => !seen.has(one))) {
        const stored = this.literals.get(global) ?? imported(this.portOf(global), global.layout);
        before.push(statement(global, stored, span));
        seen.add(global);
      }
      for (const global of variablesOf(pattern)) {
        if (value.kind === "constant") this.literals.set(global, value);
        else this.literals.delete(global);
        seen.add(global);
        bound.add(global);
      }
    }
    for (const global of [...bound].filter((one) => wanted(one) && !this.literals.has(one))) {
      after.push(
        statement(UNIT, exported(this.portOf(global), global, global.layout), span, global),
      );
    }
    if (statements.some(({ effects }) => effects.usesGenerator)) {
      before.push(statement(UNIT, restoreGenerator(), span, "seed"));
      after.push(statement(UNIT, saveGenerator(), span, "random"));
    }
    return [...before, ...statements, ...after];
  }

  /** The ports that may hold the global's value. */
  portsOf(global: Variable): number[] {
    const first = this.ports.get(global);
    if (first === undefined) return [];
    return Array.from({ length: leafCount(global.layout) }, (_, k) => first + k);
  }

  /** Gives a function that takes back the units linked since. They must not have exported. */
  checkpoint(): () => void {
    const literals = [...this.literals];
    return () => {
      this.literals.clear();
      for (const [global, value] of literals) this.literals.set(global, value);
    };
  }

  private portOf(global: Variable): number {
    const port = this.ports.get(global) ?? this.reserve(global.layout);
    this.ports.set(global, port);
    return port;
  }
}

function statement(
  pattern: Pattern,
  value: Expr,
  span: Span,
  fact?: Parameters<EffectSummary["add"]>[0],
): Statement {
  const effects = new EffectSummary();
  if (fact) effects.add(fact);
  return { pattern, value, effects, span };
}

function restoreGenerator(): Expr {
  const yes = primitive({ kind: "set_state" }, [imported(GENERATOR_PORT + 1, STATE)], STATE, []);
  return { kind: "if", condition: imported(GENERATOR_PORT, ["bool"]), yes, no: UNIT };
}

function saveGenerator(): Expr {
  const isUsed: Expr = { kind: "constant", type: "bool", value: 1 };
  const state = primitive({ kind: "get_state" }, [], [], STATE);
  return exported(GENERATOR_PORT, tuple([isUsed, state]), ["bool", ...STATE]);
}

/** The `roots`, after those of the `earlier` statements that they depend on or that `mustRun`. */
export function withDependencies(
  roots: readonly Statement[],
  earlier: readonly Statement[],
  mustRun: (statement: Statement) => boolean,
): Statement[] {
  const needed: Statement[] = [];
  const wanted = new Set(roots.flatMap(({ effects }) => effects.globals));
  for (const candidate of earlier.toReversed()) {
    const supplied = variablesOf(candidate.pattern).filter((global) => wanted.delete(global));
    if (supplied.length === 0 && !mustRun(candidate)) continue;
    needed.push({ ...candidate, display: undefined });
    for (const global of candidate.effects.globals) wanted.add(global);
  }
  return [...needed.reverse(), ...roots];
}
